// Other people's S3 clients, each held to one endpoint on loopback, with no look-up of credentials.
import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { attempt } from './programs.js';
import { npmReader } from './readers.js';

/** `bucket` has the `endpoint`, the bucket's `name`, and a `key` and a `secret`. `home` takes the clients' own files. */
export function clientEnv({ endpoint, key = 'dummy-key', secret = 'dummy-secret' }, home) {
  const remote = {
    TYPE: 's3',
    PROVIDER: 'Other',
    ENDPOINT: endpoint,
    ACCESS_KEY_ID: key,
    SECRET_ACCESS_KEY: secret,
  };
  return {
    HOME: home,
    AWS_ACCESS_KEY_ID: key,
    AWS_SECRET_ACCESS_KEY: secret,
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CA_BUNDLE: undefined,
    MC_HOST_b: endpoint.replace('//', `//${key}:${secret}@`),
    MC_UPDATE: 'off',
    RCLONE_CONFIG: '/dev/null',
    ...Object.fromEntries(Object.entries(remote).map(([name, value]) => [`RCLONE_CONFIG_B_${name}`, value])),
  };
}

export async function sdkOf({ endpoint, key = 'dummy-key', secret = 'dummy-secret' }, options) {
  const sdk = await npmReader('@aws-sdk/client-s3');
  const credentials = { accessKeyId: key, secretAccessKey: secret };
  return {
    sdk,
    s3: new sdk.S3({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true, ...options }),
  };
}

/** The SDK has no sync, so this is the loop that its users write. */
async function copyWithSdk(bucket, folder, timeoutMs) {
  const { sdk, s3 } = await sdkOf(bucket);
  try {
    for await (const page of sdk.paginateListObjectsV2(
      { client: s3, pageSize: 50 },
      { Bucket: bucket.name },
    )) {
      for (const { Key } of page.Contents) {
        const { Body } = await s3.getObject({ Bucket: bucket.name, Key });
        mkdirSync(dirname(join(folder, Key)), { recursive: true });
        await pipeline(Body, createWriteStream(join(folder, Key)), {
          signal: AbortSignal.timeout(timeoutMs),
        });
      }
    }
    return { code: 0, stdout: '', stderr: '' };
  } catch (error) {
    return { code: error.name === 'AbortError' ? 'SIGKILL' : 1, stdout: '', stderr: String(error) };
  } finally {
    s3.destroy();
  }
}

/** Each syncs a bucket into a folder. Some can be told to give up on a server that is silent for `seconds`. */
const SYNCS = {
  aws: ({ endpoint, name }, folder, seconds) => [
    'aws',
    's3',
    'sync',
    '--endpoint-url',
    endpoint,
    '--cli-read-timeout',
    seconds,
    `s3://${name}`,
    folder,
  ],
  rclone: ({ name }, folder, seconds) => [
    'rclone-current',
    'sync',
    '--timeout',
    `${seconds}s`,
    `b:${name}`,
    folder,
  ],
  s5cmd: ({ endpoint, name }, folder) => [
    's5cmd',
    '--endpoint-url',
    endpoint,
    'sync',
    `s3://${name}/*`,
    `${folder}/`,
  ],
  mc: ({ name }, folder) => ['mc', 'mirror', `b/${name}`, folder],
  s3cmd({ endpoint, name }, folder, seconds, home) {
    const { host } = new URL(endpoint);
    writeFileSync(
      join(home, '.s3cfg'),
      `[default]\nhost_base=${host}\nhost_bucket=${host}\nuse_https=False\nsocket_timeout=${seconds}\n`,
    );
    return ['s3cmd', 'sync', `s3://${name}/`, `${folder}/`];
  },
};

export const CLIENTS = ['sdk', ...Object.keys(SYNCS)];

/** With `expectsSilence`, a client gives up on the server soon, or is killed if it cannot be told to. */
export function sync(client, bucket, folder, home, expectsSilence = false) {
  const timeout = expectsSilence && ['sdk', 's5cmd', 'mc'].includes(client) ? 5000 : 100_000;
  if (client === 'sdk') return copyWithSdk(bucket, folder, timeout);
  const [program, ...args] = SYNCS[client](bucket, folder, expectsSilence ? 2 : 60, home);
  return attempt(program, args, { env: clientEnv(bucket, home), timeout, killSignal: 'SIGKILL' });
}
