"""A FUSE view of a folder that has no hard links and keeps no time that is set: limited-fs.py MODE FOLDER MOUNT_POINT.

ignore     A change of time does nothing.
refuse     A change of time fails.
no-rename  A file cannot be renamed, as on Mountpoint for Amazon S3.
no-empty   An empty file cannot be removed, as on rclone while it stores one.
coarse     Space is counted in blocks of 1 MB and rounded up, as Linux's NFS client does.
"""
import errno
import os
import sys

from fusepy import FUSE, FuseOSError, Operations

MODE, FOLDER, MOUNT_POINT = sys.argv[1:]


class Limited(Operations):
    use_ns = True

    def __call__(self, operation, path, *arguments):
        return super().__call__(operation, FOLDER + (path or ""), *arguments)

    def utimens(self, path, times=None):
        if MODE == "refuse":
            raise FuseOSError(errno.EPERM)

    def getattr(self, path, fh=None):
        stats = os.lstat(path)
        plain = {f"st_{name}": getattr(stats, f"st_{name}") for name in "mode nlink size uid gid blocks".split()}
        return plain | {f"st_{name}time": getattr(stats, f"st_{name}time_ns") for name in "acm"}

    def statfs(self, path):
        stats = os.statvfs(path)
        names = "bsize frsize blocks bfree bavail files ffree namemax".split()
        figures = {f"f_{name}": getattr(stats, f"f_{name}") for name in names}
        if MODE == "coarse":
            counts = {name: -(-figures[name] * stats.f_frsize // 2**20) for name in ("f_blocks", "f_bfree", "f_bavail")}
            return figures | counts | {"f_bsize": 2**20, "f_frsize": 2**20}
        return figures

    def create(self, path, mode):
        return os.open(path, os.O_RDWR | os.O_CREAT, mode)

    def link(self, target, source):
        raise FuseOSError(errno.EPERM)

    def rename(self, old, new):
        if MODE == "no-rename":
            raise FuseOSError(errno.ENOSYS)
        os.rename(old, FOLDER + new)

    def unlink(self, path):
        if MODE == "no-empty" and os.path.getsize(path) == 0:
            raise FuseOSError(errno.EIO)
        os.unlink(path)

    def readdir(self, path, fh):
        return [".", "..", *os.listdir(path)]

    def read(self, path, size, offset, fh):
        return os.pread(fh, size, offset)

    def write(self, path, data, offset, fh):
        return os.pwrite(fh, data, offset)

    def truncate(self, path, length, fh=None):
        os.truncate(path, length)

    def release(self, path, fh):
        os.close(fh)

    chmod = staticmethod(os.chmod)
    mkdir = staticmethod(os.mkdir)
    open = staticmethod(os.open)
    rmdir = staticmethod(os.rmdir)


FUSE(Limited(), MOUNT_POINT, foreground=True, nothreads=True, allow_other=True, big_writes=True)
