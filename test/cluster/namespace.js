// A namespace of the cluster under test, with the restricted Pod Security Standard. It goes when its scenario ends.
import { inject, onTestFailed, onTestFinished } from 'vitest';
import { clientOf } from '../support/client.js';
import { restrictedNamespace } from '../support/kubernetes.js';
import { launch, until } from '../support/programs.js';

const { image, cluster } = inject('lab');
const [, repository, tag] = /(.*):(.*)/.exec(image);

export const CHART = 'helm/ballast';
export const IMAGE_VALUES = `image.repository=${repository},image.tag=${tag}`;

export const eventually = (check) => until(check, 600_000, 2000);

export function claim(name, storageClassName, accessMode) {
  const spec = { storageClassName, accessModes: [accessMode], resources: { requests: { storage: '100Mi' } } };
  return { apiVersion: 'v1', kind: 'PersistentVolumeClaim', metadata: { name }, spec };
}

/** A pod that runs a command in Ballast's image, which has Node and a shell. Its claim is at /claim. */
export function pod(name, command, { claimName, user = 1000, fsGroup } = {}) {
  const container = {
    name,
    image,
    imagePullPolicy: 'IfNotPresent',
    command,
    securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
    volumeMounts: claimName && [{ name: 'claim', mountPath: '/claim' }],
  };
  const spec = {
    restartPolicy: 'Never',
    automountServiceAccountToken: false,
    terminationGracePeriodSeconds: 1,
    securityContext: {
      runAsNonRoot: true,
      runAsUser: user,
      runAsGroup: user,
      fsGroup,
      seccompProfile: { type: 'RuntimeDefault' },
    },
    containers: [container],
    volumes: claimName && [{ name: 'claim', persistentVolumeClaim: { claimName } }],
  };
  return { apiVersion: 'v1', kind: 'Pod', metadata: { name, labels: { app: name } }, spec };
}

export async function namespace() {
  const { name, kubectl, helm } = await restrictedNamespace(cluster);
  let lastSeen = '';
  onTestFailed(() => console.error(lastSeen));
  onTestFinished(async () => {
    lastSeen =
      (await kubectl('get', 'pods,events')) +
      (await kubectl.attempt(['logs', '--prefix', '--selector=app.kubernetes.io/name'])).stdout;
    await kubectl('delete', 'namespace', name, '--timeout=5m');
  });
  const podsOf = async (component) =>
    (await kubectl.get('pods', `--selector=app.kubernetes.io/component=${component}`)).items;
  const untilRolledOut = () => kubectl('rollout', 'status', 'deployment/ballast', '--timeout=10m');

  /** A client for the server's pod, once that is ready. */
  async function connect() {
    await untilRolledOut();
    const isServing = ({ metadata, status }) =>
      !metadata.deletionTimestamp && status.containerStatuses?.[0].ready;
    const { metadata } = await eventually(async () => (await podsOf('server')).find(isServing));
    const forward = launch('kubectl', [
      ...kubectl.flags,
      'port-forward',
      '--address=127.0.0.1',
      metadata.name,
      ':8080',
    ]);
    onTestFinished(() => forward.stop());
    const address = await eventually(() => /127\.0\.0\.1:\d+/.exec(forward.output)?.[0]);
    return clientOf(`http://${address}`, atob((await kubectl.get('secret', 'ballast')).data.token));
  }

  return {
    kubectl,
    helm,
    podsOf,
    untilRolledOut,
    connect,
    install: (values = {}, chart = CHART) =>
      helm(['install', 'ballast', chart, '--set', IMAGE_VALUES], values),
    /** Whether a Job is `Complete` or `Failed`, once it is either. */
    outcomeOf: (...job) =>
      eventually(async () => {
        const found = await kubectl.get('jobs', ...job);
        const { conditions = [] } = (found.items?.[0] ?? found).status;
        return conditions.find(({ type }) => ['Complete', 'Failed'].includes(type))?.type;
      }),
  };
}
