// The guest exports small filesystems to itself, with root_squash. One server in a container has them all as its volumes.
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { testConformance } from '../support/conformance.js';
import { takeTheRest } from '../support/full-disk.js';
import { until } from '../support/programs.js';
import { volumeAt } from '../support/volume.js';
import { TOKEN, docker, logsOf, published, tryDocker, uniqueName } from './engine.js';
import { shellOf } from './guest/machine.js';

const { image, ssh } = inject('lab');
const guest = shellOf(ssh);
/** Root is squashed, so the server's files are looked at and changed as its user. */
const asServer = (name, args, options) =>
  guest.run(
    'setpriv',
    ['--reuid=1000', '--regid=1000', '--clear-groups', 'env', '--chdir=/', name, ...args],
    options,
  );
const VERSIONS = ['3', '4.2'];
/**
 * A volume for each reserve that the conformance suite asks for, and its export. Writing is slow here, so the jobs near
 * the limit get a small one. The fills need more than 100 of NFS's blocks of 1 MB, for df to show each percent.
 */
const VOLUMES = [
  { reserve: undefined, size: '140M' },
  { reserve: '3%', size: '140M' },
  { reserve: '0', size: '32M' },
  { reserve: '5MB', size: '32M' },
];
const succeeded = { state: 'succeeded', error: null };

const nameOf = (version, reserve) =>
  `V${version[0]}R${VOLUMES.findIndex((volume) => volume.reserve === reserve)}`;

/** Each mount has a cache of its own, as if it were on another machine. */
async function mountExport(name, version, path) {
  await guest.run('mkdir', ['-p', path]);
  await guest.run('mount', [
    '-t',
    'nfs',
    '-o',
    `vers=${version},nosharecache`,
    `127.0.0.1:/exports/${name}`,
    path,
  ]);
}

describe.skipIf(!ssh)('NFS', () => {
  const server = uniqueName();
  beforeAll(async () => {
    const volumes = [];
    const settings = [`BALLAST_TOKEN=${TOKEN}`];
    for (const version of VERSIONS) {
      for (const { reserve, size } of VOLUMES) {
        const name = nameOf(version, reserve);
        await guest.run('small-disk', [`/exports/${name}`, size, 'export']);
        await mountExport(name, version, `/nfs/${name}`);
        volumes.push(`${name}=/nfs/${name}`);
        settings.push(`BALLAST_VOLUME_${name}_RESERVE=${reserve ?? 0}`);
      }
    }
    const env = [...settings, `BALLAST_VOLUMES=${volumes}`].flatMap((setting) => ['--env', setting]);
    await docker(
      'run',
      '--detach',
      '--name',
      server,
      '--no-healthcheck',
      '-p',
      '8080:8080',
      '-v',
      '/nfs:/nfs',
      ...env,
      image,
    );
  });
  afterAll(() => tryDocker('rm', '--force', '--volumes', server));

  describe.each(VERSIONS)('version %s', (version) => {
    async function setUp({ BALLAST_RESERVE: reserve } = {}) {
      const name = nameOf(version, reserve);
      const api = await published(server, { volume: name });
      onTestFinished(async () => {
        await api.removeAll();
        await asServer('sh', ['-c', `rm -rf /nfs/${name}/*`]);
      });
      const restart = async (signal) => {
        await docker('kill', '--signal', signal, server);
        await docker('wait', server);
        await docker('start', server);
        return published(server, { volume: name });
      };
      return { api, restart, log: () => logsOf(server), volume: volumeAt(`/nfs/${name}`, asServer) };
    }

    testConformance(`NFS ${version}`, setUp);

    test('while the NFS server is down, the volume says so, downloads go on, and a job waits and then ends well', async () => {
      const { api } = await setUp();
      const { id } = await api.start({ files: [{ size: '1MB', count: 8 }], rate: '500KB' });
      await until(async () => (await api.job(id)).filesWritten > 0, 120_000, 200);
      onTestFinished(() => guest.run('systemctl', ['start', 'nfs-server']));
      await guest.run('systemctl', ['stop', 'nfs-server']);
      await until(async () => (await api.job(id)).waitingFor?.includes('has not answered'), 120_000, 500);
      expect((await api.volume()).error).toContain('has not answered');
      expect((await api.post({ files: [{ size: 1 }] })).json.code).toBe('volume_unavailable');
      expect((await api.call('/v1/content/1MB')).body).toHaveLength(2 ** 20);
      await guest.run('systemctl', ['start', 'nfs-server']);
      expect(await api.ended(id)).toMatchObject({ ...succeeded, filesWritten: 8 });
      expect(await api.verify(id)).toMatchObject(succeeded);
    });

    test('squashed root fills a 40 MB export as near to 80% as df shows, and removes that from another mount when it is full', async () => {
      const name = `small-${version}`;
      await guest.run('small-disk', [`/exports/${name}`, '40M', 'export']);
      for (const client of ['a', 'b']) await mountExport(name, version, `/mnt/${name}-${client}`);
      const fill = async (client, ...flags) => {
        const container = [
          '--rm',
          '--no-healthcheck',
          '--user',
          '0',
          '-v',
          `/mnt/${name}-${client}:/nfs`,
          image,
        ];
        return JSON.parse(await docker('run', ...container, 'fill', '--volume', '/nfs', '--json', ...flags));
      };
      const job = await fill('a', '--used-percent', '80');
      const { percent, used, available } = await volumeAt(`/mnt/${name}-a`, guest.run).df();
      expect(job).toMatchObject({ ...succeeded, reached: { usedPercent: percent } });
      expect(job.warnings).toEqual(percent === 80 ? [] : [expect.stringContaining('blocks of 1 MB')]);
      expect(percent).toBeGreaterThanOrEqual(80);
      expect((100 * (used - 2 ** 20)) / (used + available)).toBeLessThan(80);

      await takeTheRest(`/exports/${name}`, guest.run);
      expect(await fill('b', '--remove')).toMatchObject({ filesRemoved: job.filesWritten, filesLeft: 0 });
      expect(
        await guest.run('find', [`/exports/${name}`, '-name', 'file-*', '-o', '-name', '.ballast*']),
      ).toBe('');
    });
  });
});
