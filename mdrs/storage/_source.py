"""Reading a file at any offset, straight into the caller's buffer."""

import contextlib
import errno
import os
import stat
import sys
import threading
from pathlib import Path

_SECTOR = 4096
# Linux cuts each request for read-ahead down to a limit that can be as low as this.
_PREFETCH_STEP = 128 << 10
# A failing disk gives EIO; file systems with checksums of their own may give EBADMSG.
_BAD_SECTOR = (errno.EIO, errno.EBADMSG)


class Source:
    """An open regular file. Bytes past its end read as zeros.

    It is never memory-mapped: a bad sector or a truncation would then kill the process, and the mapped
    pages would count as resident memory.

    Attributes:
        salvage: Whether bad sectors read as zeros too, instead of raising.
        unreadable: Whether any has.
    """

    def __init__(self, path: Path, *, salvage: bool = False) -> None:
        self.path = path
        self.salvage = salvage
        self.unreadable = False
        self.status = os.stat(path)
        if not stat.S_ISREG(self.status.st_mode):
            raise ValueError(f"{str(path)!r} is not a regular file")
        self.size = self.status.st_size
        self._file = open(path, "rb", buffering=0)  # noqa: SIM115
        self._descriptor = self._file.fileno()
        self._position_lock = threading.Lock()
        self._preadv = getattr(os, "preadv", self._seek_and_read)

    def __enter__(self) -> "Source":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def read(self, offset: int, size: int) -> bytes:
        buffer = bytearray(size)
        if offset < self.size:
            self.read_into(memoryview(buffer), offset)
        return bytes(buffer)

    def read_into(self, view: memoryview, offset: int) -> None:
        try:
            while (count := self._preadv(self._descriptor, (view,), offset)) < len(view):
                if count == 0:
                    view[:] = bytes(len(view))
                    return
                view, offset = view[count:], offset + count
        except OSError as error:
            if not self.salvage or error.errno not in _BAD_SECTOR:
                error.filename = str(self.path)
                raise
            self._read_by_sector(view, offset)

    def prefetch(self, start: int, stop: int) -> None:
        """Ask for these bytes to be cached, unless the file would crowd itself out of the cache."""
        if sys.platform == "linux" and 2 * self.size < os.sysconf("SC_PHYS_PAGES") * os.sysconf(
            "SC_PAGE_SIZE"
        ):
            with contextlib.suppress(OSError):
                for offset in range(start, stop, _PREFETCH_STEP):
                    os.posix_fadvise(self._descriptor, offset, _PREFETCH_STEP, os.POSIX_FADV_WILLNEED)

    def require_unchanged(self) -> None:
        if _version(os.stat(self.path)) != _version(self.status):
            raise OSError(f"{str(self.path)!r} changed while it was being read: try again when it is at rest")

    def _seek_and_read(self, descriptor: int, views: tuple[memoryview], offset: int) -> int:
        with self._position_lock:
            os.lseek(descriptor, offset, os.SEEK_SET)
            return self._file.readinto(views[0]) or 0

    def _read_by_sector(self, view: memoryview, offset: int) -> None:
        first = _SECTOR - offset % _SECTOR
        if len(view) <= first:
            view[:] = bytes(len(view))
            self.unreadable = True
            return
        self.read_into(view[:first], offset)
        for start in range(first, len(view), _SECTOR):
            self.read_into(view[start : start + _SECTOR], offset + start)


def _version(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
