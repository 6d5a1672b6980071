// What must hold on a filesystem that has no byte and no inode left.
import { run as runHere } from './programs.js';

/** As root, takes every byte and inode that a filesystem still gives. `run` may do that on another machine. */
export function takeTheRest(folder, run = runHere) {
  const script = `cd "$0" && name=rest-$$ && : >$name
    for round in 1 2; do
      for block in 1M 4K 512; do dd if=/dev/urandom of=$name bs=$block oflag=append conv=notrunc,fsync; done
      sync -f .
    done
    for ((i = 0; i < 50000; i++)); do : >$name-$i || exit 0; done`;
  return run('bash', ['-c', `exec 2>/dev/null; ${script}`, folder]);
}
