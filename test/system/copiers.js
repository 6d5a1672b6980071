// Real tools that copy a folder. Each says how to get its version, and has a script that copies $FROM to the empty folder $TO.
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratch } from '../support/fixtures.js';
import { freePort, launch, run, until } from '../support/programs.js';

/** A Samba server on loopback that shares one folder with guests, and keeps all its own files in another. */
async function samba(share) {
  const [home, port] = [scratch(), await freePort()];
  const folders = [
    'private dir',
    'lock directory',
    'state directory',
    'cache directory',
    'pid directory',
    'ncalrpc dir',
  ];
  const settings = [
    ...[
      '[global]',
      'interfaces = 127.0.0.1',
      'bind interfaces only = yes',
      `smb ports = ${port}`,
      'disable netbios = yes',
    ],
    ...[
      'map to guest = bad user',
      'load printers = no',
      `log file = ${home}/log`,
      ...folders.map((name) => `${name} = ${home}`),
    ],
    ...['[target]', `path = ${share}`, 'guest ok = yes', 'read only = no', 'force user = root'],
  ];
  writeFileSync(join(home, 'smb.conf'), settings.join('\n'));
  // When it ends, it signals its whole process group.
  const server = launch(
    'smbd',
    ['--foreground', '--no-process-group', '--configfile', join(home, 'smb.conf')],
    { detached: true },
  );
  onTestFinished(() => server.stop());
  await until(() => {
    if (server.hasEnded) throw new Error(`smbd ended: ${server.output}`);
    return new Promise((resolve) => {
      const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy())).on('error', () =>
        resolve(false),
      );
    });
  });
  return { PORT: port, CONFIG: join(home, 'smb.conf') };
}

export const COPIERS = {
  'cp -r': { version: 'cp --version', script: 'cp -rT "$FROM" "$TO"' },
  'cp -a': { version: 'cp --version', script: 'cp -aT "$FROM" "$TO"' },
  'rsync -a': { version: 'rsync --version', script: 'rsync -a "$FROM/" "$TO"' },
  'rsync -aHAXS': { version: 'rsync --version', script: 'rsync -aHAXS "$FROM/" "$TO"' },
  tar: { version: 'tar --version', script: 'tar -cC "$FROM" . | tar -xC "$TO"' },
  'tar -S --xattrs --acls': {
    version: 'tar --version',
    script: 'tar -S --xattrs --acls -cC "$FROM" . | tar --xattrs --acls -xC "$TO"',
  },
  'rclone copy': { version: 'rclone version', script: 'rclone --config /dev/null copy "$FROM" "$TO"' },
  restic: {
    version: 'restic version',
    script:
      'export RESTIC_REPOSITORY=$HOME/r RESTIC_PASSWORD=test; restic init; cd "$FROM"; restic backup .; restic restore latest --target "$TO"',
  },
  borg: {
    version: 'borg --version',
    script:
      'borg init -e none $HOME/r; cd "$FROM"; borg create $HOME/r::a .; cd "$TO"; borg extract $HOME/r::a',
  },
  'smbclient mput': {
    version: 'smbd --version',
    setUp: samba,
    // It copies nothing at all from a tree with a link that leads nowhere, so it gets one without those.
    script: `cp -a "$FROM" $HOME/from; cd $HOME/from; rm special/symlinks/{dangling,absolute,loop-?}
      smbclient -s "$CONFIG" -N -p "$PORT" //127.0.0.1/target -c "prompt; recurse; mput *"`,
  },
};

/** The arguments and the environment with which bash runs a script as `COPIERS` has them. */
export function shellFor(script, env) {
  return {
    args: ['-eo', 'pipefail', '-c', `umask 022; ${script}`],
    env: { HOME: scratch(), LC_ALL: 'C.UTF-8', ...env },
  };
}

export function runScript(script, env) {
  const shell = shellFor(script, env);
  return run('bash', shell.args, { env: shell.env });
}

export async function copyWith(name, from, to) {
  const { script, setUp } = COPIERS[name];
  await runScript(script, { FROM: from, TO: to, ...(await setUp?.(to)) });
}
