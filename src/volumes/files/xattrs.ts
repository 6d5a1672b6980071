// Extended attributes. Node has no call for them, and the package that does is optional, since it has no build for Windows.
import { createRequire } from 'node:module';
import { getSystemErrorName } from 'node:util';
import { BallastError, messageOf } from '../../errors.js';
import { packageFile } from '../../runtime/package-files.js';

/** Neither call follows a link at the end of its path. */
interface Library {
  getAttributeSync(path: string, name: string): Buffer | null;
  setAttributeSync(path: string, name: string, value: Uint8Array): void;
}

function library(): Library {
  try {
    return createRequire(packageFile('package.json'))('@napi-rs/xattr') as Library;
  } catch {
    throw new BallastError(
      'invalid_option',
      'specialFiles: xattrs needs the optional package @napi-rs/xattr, which is not installed here.',
    );
  }
}

export function getXattr(path: string, name: string): Buffer | undefined {
  return library().getAttributeSync(path, name) ?? undefined;
}

/** It fails as Node's own calls do, with the errno as its code. */
export function setXattr(path: string, name: string, value: Buffer): void {
  try {
    library().setAttributeSync(path, name, value);
  } catch (error) {
    const errno = -Number(/os error (\d+)/.exec(messageOf(error))?.[1]);
    if (!errno) throw error;
    const code = getSystemErrorName(errno);
    throw Object.assign(new Error(`${code}: setxattr '${path}'`), { code, errno, syscall: 'setxattr' });
  }
}
