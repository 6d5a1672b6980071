// A QEMU guest. Its network leads nowhere: the only way in is ssh, from a port on loopback.
import { join } from 'node:path';
import { ROOT, attempt, freePort, launch, run, until } from '../../support/programs.js';

const BOOT_MS = 600_000;
const KERNEL_FLAGS = 'root=/dev/vda rw console=ttyS0 quiet mitigations=off norandmaps';

/** Runs programs in the guest, as `attempt` and `run` do here. `ssh` is the arguments that log in. */
export function shellOf(ssh) {
  const quoted = (words) => words.map((word) => `'${String(word).replaceAll("'", "'\\''")}'`).join(' ');
  return {
    attempt: (name, args = [], options) => attempt('ssh', [...ssh, quoted([name, ...args])], options),
    run: (name, args = [], options) => run('ssh', [...ssh, quoted([name, ...args])], options),
  };
}

/**
 * Boots the kernel in `system` with QEMU's `drives`. The processor is emulated, because that works in any virtual
 * machine too. `tunnels` are ssh's -L and -R flags, and `folder` is for the sockets. The guest gets the scripts in bin/.
 */
export async function boot({ system, drives, folder, tunnels = [] }) {
  const port = await freePort();
  const qemu = launch('qemu-system-x86_64', [
    ...'-nodefaults -display none -serial stdio -no-reboot'.split(' '),
    ...'-accel tcg,thread=multi,tb-size=1024 -cpu Westmere -smp 2 -m 6144 -device virtio-rng-pci'.split(' '),
    ...['-kernel', join(system, 'kernel'), '-initrd', join(system, 'initrd')],
    ...['-append', KERNEL_FLAGS],
    ...drives.flatMap((drive) => ['-drive', `${drive},if=virtio,cache=unsafe`]),
    ...['-nic', `user,model=virtio-net-pci,restrict=on,ipv6=off,hostfwd=tcp:127.0.0.1:${port}-:22`],
  ]);
  const options = {
    BatchMode: 'yes',
    ConnectTimeout: 60,
    ControlPath: join(folder, 'ssh'),
    LogLevel: 'error',
    StrictHostKeyChecking: 'no',
    UserKnownHostsFile: '/dev/null',
  };
  const ssh = [
    ...['-F', '/dev/null', '-i', join(system, 'key'), '-p', String(port)],
    ...Object.entries(options).flatMap(([name, value]) => ['-o', `${name}=${value}`]),
    'root@127.0.0.1',
  ];
  const shell = shellOf(ssh);
  const programs = [qemu];
  const stop = () => Promise.all(programs.map((program) => program.stop('SIGKILL')));
  const untilUp = (check) =>
    until(
      async () => {
        const ended = programs.find(({ hasEnded }) => hasEnded);
        if (ended) throw new Error(`The guest did not start: ${ended.output.slice(-2000)}`);
        return (await check()).code === 0;
      },
      BOOT_MS,
      1000,
    );
  try {
    await untilUp(() => attempt('ssh', ['-o', 'ConnectTimeout=5', ...ssh, 'true']));
    // All later calls share this connection, so that none pays for a login.
    programs.push(launch('ssh', ['-M', '-N', '-o', 'ExitOnForwardFailure=yes', ...tunnels, ...ssh]));
    await untilUp(() => attempt('ssh', ['-O', 'check', ...ssh]));
    const scripts = await run('tar', ['-c', '-C', join(ROOT, 'test/cluster/guest/bin'), '.'], {
      encoding: 'buffer',
    });
    await shell.run('tar', ['-x', '--no-same-owner', '-C', '/usr/local/bin'], { input: scripts });
    await shell.run('systemctl', ['start', 'docker']);
  } catch (error) {
    await stop();
    throw error;
  }
  const powerOff = () => shell.attempt('poweroff').then(() => qemu.exit);
  return { ssh, ...shell, powerOff, stop };
}
