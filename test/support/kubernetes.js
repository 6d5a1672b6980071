// kubectl and Helm for one named cluster. Neither ever falls back on a default context.
import { randomBytes } from 'node:crypto';
import { attempt, run } from './programs.js';

/** Runs kubectl, which must succeed. */
export function kubectlOf({ kubeconfig, context }, namespace = 'default') {
  const flags = ['--kubeconfig', kubeconfig, '--context', context, '--namespace', namespace];
  const kubectl = (...args) => run('kubectl', [...flags, ...args]);
  return Object.assign(kubectl, {
    flags,
    attempt: (args, options) => attempt('kubectl', [...flags, ...args], options),
    get: async (...args) => JSON.parse(await kubectl('get', ...args, '--output', 'json')),
    apply: (...items) =>
      run('kubectl', [...flags, 'apply', '--filename', '-'], {
        input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
      }),
  });
}

/** A new namespace that enforces the restricted Pod Security Standard. `helm` takes its values after its arguments. */
export async function restrictedNamespace(cluster) {
  const name = `ballast-test-${randomBytes(4).toString('hex')}`;
  const kubectl = kubectlOf(cluster, name);
  const labels = Object.fromEntries(
    ['enforce', 'warn'].map((mode) => [`pod-security.kubernetes.io/${mode}`, 'restricted']),
  );
  await kubectl.apply({ apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } });
  await kubectl('wait', '--for=create', 'serviceaccount/default');
  const flags = ['--kubeconfig', cluster.kubeconfig, '--kube-context', cluster.context, '--namespace', name];
  const helm = (args, values) =>
    run('helm', [...flags, ...args, ...(values ? ['--values', '-'] : [])], { input: JSON.stringify(values) });
  return { name, kubectl, helm };
}
