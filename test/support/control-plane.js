// A real Kubernetes control plane on loopback. Its parts are ordinary programs, and with no node it runs no pod.
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { removeFolder, temporaryFolder } from './folders.js';
import { attempt, freePort, launch, until } from './programs.js';

const flagsOf = (values) => Object.entries(values).map(([name, value]) => `--${name}=${value}`);

function writeKubeconfig(path, server, token) {
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'test', cluster: { server, 'insecure-skip-tls-verify': true } }],
    users: [{ name: 'test', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
    'current-context': 'test',
  };
  writeFileSync(path, JSON.stringify(config), { mode: 0o600 });
}

export async function startControlPlane() {
  const folder = temporaryFolder();
  const [kubeconfig, key, tokens] = ['kubeconfig', 'key.pem', 'tokens.csv'].map((name) => join(folder, name));
  const port = await freePort();
  const etcdUrl = `http://127.0.0.1:${await freePort()}`;
  const token = randomUUID();
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  writeFileSync(key, privateKey.export({ type: 'pkcs1', format: 'pem' }));
  writeFileSync(tokens, `${token},admin,admin,system:masters\n`);
  writeKubeconfig(kubeconfig, `https://127.0.0.1:${port}`, token);

  const programs = [];
  const start = (name, flags) => programs.push(launch(name, flagsOf(flags)));
  const stop = async () => {
    await Promise.all(programs.map((program) => program.stop('SIGKILL')));
    removeFolder(folder);
  };
  const untilThere = (path) =>
    until(
      async () => {
        const ended = programs.find(({ hasEnded }) => hasEnded);
        if (ended) throw new Error(`A part of the control plane ended: ${ended.output.slice(-2000)}`);
        return (await attempt('kubectl', ['--kubeconfig', kubeconfig, 'get', '--raw', path])).code === 0;
      },
      180_000,
      500,
    );
  try {
    start('etcd', {
      'data-dir': join(folder, 'etcd'),
      'listen-client-urls': etcdUrl,
      'advertise-client-urls': etcdUrl,
      'listen-peer-urls': `http://127.0.0.1:${await freePort()}`,
    });
    start('kube-apiserver', {
      'etcd-servers': etcdUrl,
      'bind-address': '127.0.0.1',
      'secure-port': port,
      'cert-dir': folder,
      'token-auth-file': tokens,
      'authorization-mode': 'RBAC',
      'service-account-issuer': 'test',
      'service-account-key-file': key,
      'service-account-signing-key-file': key,
      'service-cluster-ip-range': '10.96.0.0/16',
      // No pod calls the API server, so it publishes no address.
      'advertise-address': '127.0.0.1',
      'endpoint-reconciler-type': 'none',
      'kubelet-preferred-address-types': 'Hostname',
    });
    await untilThere('/readyz');
    const controller = { kubeconfig, 'leader-elect': false, 'secure-port': 0 };
    // A node under emulation may be silent for minutes.
    start('kube-controller-manager', {
      ...controller,
      'node-monitor-grace-period': '10m',
      'pvclaimbinder-sync-period': '2s',
    });
    start('kube-scheduler', controller);
    await untilThere('/api/v1/namespaces/default/serviceaccounts/default');
    return { kubeconfig, context: 'test', port, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
