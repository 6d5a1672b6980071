// A throwaway engine, cluster and NFS server. Whatever changes cgroups or the firewall runs in the guest. The control
// plane changes neither, so it runs here, at full speed, and the guest's node joins it through a tunnel.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startControlPlane } from '../../support/control-plane.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { kubectlOf } from '../../support/kubernetes.js';
import { freePort, until } from '../../support/programs.js';
import { IMAGE, buildDisks } from './disks.js';
import { boot } from './machine.js';

/** Each claim of a run takes one, and none is used twice. */
const DISKS = 12;

function storageClass(name, isDefault) {
  const annotations = { 'storageclass.kubernetes.io/is-default-class': String(isDefault) };
  return {
    apiVersion: 'storage.k8s.io/v1',
    kind: 'StorageClass',
    metadata: { name, annotations },
    provisioner: 'kubernetes.io/no-provisioner',
  };
}

/** Its stated size lets the chart's default claim bind. */
function persistentVolume(name, spec) {
  return {
    apiVersion: 'v1',
    kind: 'PersistentVolume',
    metadata: { name },
    spec: { capacity: { storage: '10Gi' }, ...spec },
  };
}

async function addStorage(guest, kubectl) {
  const paths = Array.from({ length: DISKS }, (_, i) => `/disks/${i}`);
  const onNode = { key: 'kubernetes.io/hostname', operator: 'In', values: ['localhost'] };
  await guest.run('sh', ['-ec', 'for path; do small-disk $path 100M; done', 'sh', ...paths]);
  await guest.run('small-disk', ['/exports/claim', '200M', 'export']);
  await guest.run('systemctl', ['start', 'nfs-server']);
  await kubectl.apply(
    storageClass('disk', true),
    storageClass('nfs', false),
    ...paths.map((path, i) =>
      persistentVolume(`disk-${i}`, {
        storageClassName: 'disk',
        accessModes: ['ReadWriteOnce'],
        local: { path },
        nodeAffinity: { required: { nodeSelectorTerms: [{ matchExpressions: [onNode] }] } },
      }),
    ),
    persistentVolume('nfs', {
      storageClassName: 'nfs',
      accessModes: ['ReadWriteMany'],
      nfs: { server: '127.0.0.1', path: '/exports/claim' },
    }),
  );
}

/** It gives the settings that the scenarios need, and `stop`, after which nothing of the run is left. */
export async function startLab() {
  const { system, disk } = await buildDisks();
  const folder = temporaryFolder();
  const parts = [];
  const stop = async () => {
    for (const part of parts.reverse()) await part.stop();
    removeFolder(folder);
  };
  try {
    const plane = await startControlPlane();
    parts.push(plane);
    const [kubeletPort, publishedPort] = [await freePort(), await freePort()];
    const socket = join(folder, 'docker.sock');
    const tunnels = [
      ...['-R', `127.0.0.1:${plane.port}:127.0.0.1:${plane.port}`],
      ...['-L', `127.0.0.1:${kubeletPort}:127.0.0.1:${kubeletPort}`],
      ...['-L', `127.0.0.1:${publishedPort}:127.0.0.1:8080`],
      ...['-L', `${socket}:/run/docker.sock`],
    ];
    const guest = await boot({ system, drives: [`file=${disk},format=qcow2,snapshot=on`], folder, tunnels });
    parts.push(guest);
    const kubectl = kubectlOf(plane);
    await guest.run('start-node', [kubeletPort], { input: readFileSync(plane.kubeconfig) });
    await addStorage(guest, kubectl);
    await until(async () => /\sReady\s/.test(await kubectl('get', 'nodes')), 600_000, 1000);
    const settings = {
      image: IMAGE,
      engine: { host: `unix://${socket}`, publishedUrl: `http://127.0.0.1:${publishedPort}` },
      cluster: {
        kubeconfig: plane.kubeconfig,
        context: plane.context,
        smallClass: 'disk',
        sharedClass: 'nfs',
      },
      ssh: guest.ssh,
    };
    return { settings, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
