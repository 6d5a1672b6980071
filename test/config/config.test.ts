import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readConfig } from '../../src/config/config.js';
import { SETTINGS } from '../../src/config/settings.js';
import { scratch } from '../support/fixtures.js';

test('with nothing set, it listens on loopback with one volume that is made on first use', () => {
  expect(readConfig({})).toMatchObject({
    host: '127.0.0.1',
    port: 8080,
    maxBytes: 2 ** 50,
    maxStreams: 4096,
    workers: 1,
    volumes: [{ name: 'default', path: join(process.cwd(), 'ballast-data/default'), onDemand: true }],
  });
});

test('settings work as people write them, beside what Kubernetes injects', () => {
  const folder = scratch();
  writeFileSync(join(folder, 'token'), '\ufeffsecret\r\n');
  const config = readConfig({
    HOST: '[::1]',
    BALLAST_PORT: 'tcp://10.0.0.1:80',
    BALLAST_SERVICE_HOST: '10.0.0.1',
    BALLAST_TOKEN: '',
    BALLAST_TOKEN_FILE: join(folder, 'token'),
    BALLAST_MAX_STREAMS: '4,096',
    BALLAST_WORKERS: 'auto',
    BALLAST_PRIVATE: 'True',
    BALLAST_VOLUMES: `a=${folder}/, fast-disk = ${folder} ,`,
    BALLAST_RESERVE: '1GB',
    BALLAST_VOLUME_FAST_DISK_RESERVE: '0',
    BALLAST_VOLUME_FAST_DISK_QUOTA: '10Gi',
  });
  expect(config).toMatchObject({
    host: '::1',
    port: 8080,
    token: 'secret',
    maxStreams: 4096,
    workers: availableParallelism(),
    isPrivate: true,
  });
  expect(config.volumes).toEqual([
    { name: 'a', path: folder, reserve: { maxBytes: 2 ** 30 } },
    { name: 'fast-disk', path: folder, reserve: { maxBytes: 0 }, quotaBytes: 10 * 2 ** 30 },
  ]);
});

test.each([
  ['PORT', '70000'],
  ['BALLAST_VOLUME_DEFAULT_MOUNTED', 'maybe'],
  ['BALLAST_VOLUME_TYPO_MOUNTED', 'true'],
  ['BALLAST_VOLUMES', '/tmp'],
  ['BALLAST_VOLUMES', 'a=/,A=/'],
  ['BALLAST_RESERVE', 'lots'],
  ['BALLAST_VOLUME_TYPO_QUOTA', '1GB'],
  ['BALLAST_TOKEN_FILE', '/no/such/file'],
  ['BALLAST_WORKERS', '0'],
  ['BALLAST_TLS_CERT', 'package.json'],
  ['BALLAST_LOG_LEVEL', 'loud'],
  ['BALLAST_PRIVATE', 'maybe'],
  ['BALLAST_ASSETS_DIR', '/no/such/folder'],
])('%s=%s is refused by name', (name, value) => expect(() => readConfig({ [name]: value })).toThrow(name));

test('a bad token is not shown', () => {
  expect(() => readConfig({ BALLAST_TOKEN: 'my secret' })).toThrow(/^(?!.*my secret)BALLAST_TOKEN/);
});

test('any value is taken, or refused with the name of its setting', () => {
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(SETTINGS)), fc.string(), (name, value) => {
      try {
        return readConfig({ [name]: value }).port >= 0;
      } catch (error) {
        return error.message.includes(name);
      }
    }),
    { numRuns: 1000 },
  );
});
