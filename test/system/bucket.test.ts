// The recipe that checks a copy in a bucket, against a real S3 server on loopback.
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND } from '../support/ballast.js';
import { scratch, server } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';
import { minio } from '../support/peers.js';
import { attempt, find } from '../support/programs.js';

const [KEY, SECRET] = ['dummy-key', 'dummy-secret'];
const SHARE = { preset: 'share', count: 20, maxSize: '100KB', seed: 's', awkwardNames: ['unicode', 'case'] };

test.each(['rclone', 'rclone-current'])(
  'with %s, the recipe passes a true copy, and fails a damaged object that has no MD5',
  async (program) => {
    const [api, cwd] = [await server(), scratch()];
    const peer = await minio(scratch(), KEY, SECRET);
    onTestFinished(() => peer.stop('SIGKILL'));
    const remote = {
      TYPE: 's3',
      PROVIDER: 'Minio',
      ENDPOINT: peer.url,
      ENV_AUTH: 'false',
      ACCESS_KEY_ID: KEY,
      SECRET_ACCESS_KEY: SECRET,
    };
    const env = {
      ...Object.fromEntries(
        Object.entries(remote).map(([name, value]) => [`RCLONE_CONFIG_S3_${name}`, value]),
      ),
      ...{
        RCLONE_CONFIG: '/dev/null',
        AWS_EC2_METADATA_DISABLED: 'true',
        AWS_CA_BUNDLE: undefined,
        BALLAST_TOKEN: api.token,
      },
      PATH: `${subfolder(cwd, 'bin')}:${dirname(process.execPath)}:${process.env.PATH}`,
    };
    symlinkSync(COMMAND, join(cwd, 'bin/ballast'));
    symlinkSync(find(program), join(cwd, 'bin/rclone'));
    writeFileSync(join(cwd, 'share.yaml'), JSON.stringify(SHARE));
    const shell = (script) => attempt('bash', ['-ec', script], { cwd, env });
    const recipe = /in my bucket complete.*?```sh\n(.*?)\n```/s
      .exec(readFileSync('docs/recipes.md', 'utf8'))[1]
      .replace('localhost:8080', api.url)
      .replaceAll(' bucket', ' s3:bucket');
    expect(await shell(recipe)).toMatchObject({ code: 0, stdout: 'The copy is complete.\n' });

    const object = 's3:bucket/share/awkward/Readme.txt';
    const damage = `head -c 1024 /dev/zero >zeros; rclone copyto -I --s3-upload-cutoff 0 --s3-disable-checksum zeros ${object}`;
    expect(await shell(damage)).toMatchObject({ code: 0 });
    const check = recipe.split('\n').at(-1);
    expect(await shell(check)).toMatchObject({ stdout: '', stderr: expect.stringContaining('Readme.txt') });
    // This is why the recipe downloads.
    expect((await shell(check.replace('--download', ''))).stdout).toBe('The copy is complete.\n');
  },
);
