"""Writing a file so that its name never shows anything but the whole old or the whole new content."""

import contextlib
import errno
import os
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mdrs.storage._paths import backup_names, with_ending


class Draft:
    """A private temporary file beside `target`. Unless installed, it goes when the `with` block ends."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self.path = with_ending(target, f".{os.urandom(4).hex()}.mdrs-tmp")
        try:
            with self._errors_naming_target():
                self._file = open(self.path, "xb", buffering=0, opener=_open_private)  # noqa: SIM115
        except KeyboardInterrupt:
            self.path.unlink(missing_ok=True)
            raise

    def __enter__(self) -> "Draft":
        return self

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(OSError):
            self._file.close()
        with contextlib.suppress(OSError):
            os.unlink(self.path)

    def write(self, data: bytes | memoryview, offset: int) -> None:
        descriptor = self._file.fileno()
        with self._errors_naming_target():
            while data:
                if hasattr(os, "pwrite"):
                    count = os.pwrite(descriptor, data, offset)
                else:
                    os.lseek(descriptor, offset, os.SEEK_SET)
                    count = os.write(descriptor, data)
                data, offset = data[count:], offset + count

    @contextlib.contextmanager
    def syncing(self) -> Iterator[None]:
        """Let the disk take in what has been written while the body of the `with` block computes."""
        with ThreadPoolExecutor(1) as pool:
            synced = pool.submit(self._sync)
            yield
            # A failed write-back is reported only once, so a later sync would not show it.
            synced.result()

    def finish(self, like: Path, mode_mask: int = 0o7777) -> None:
        """Take the owner and permissions of `like`, as far as we are allowed to, then sync and close."""
        model = os.stat(like)
        mode = model.st_mode & mode_mask
        if sys.platform != "win32":
            for owner, group in (model.st_uid, -1), (-1, model.st_gid):
                with contextlib.suppress(OSError):
                    os.chown(self.path, owner, group)
            ours = os.stat(self.path)
            # What was granted to one owner or group must not pass to another.
            if ours.st_uid != model.st_uid:
                mode &= ~0o4000
            if ours.st_gid != model.st_gid:
                mode &= ~0o2070 | (mode & 0o007) << 3
        with _where_supported():
            if like == self.target:
                shutil.copystat(like, self.path)  # for access lists and extended attributes
                os.utime(self.path)  # or a backup program would take the content for unchanged
            os.chmod(self.path, mode)
        self._sync()
        self._file.close()

    def install(self, *, overwrite: bool) -> None:
        if overwrite:
            os.replace(self.path, self.target)
        elif _link_or_move(self.path, self.target):
            os.unlink(self.path)
        _sync_directory(self.target.parent)

    def install_with_backup(self) -> Path:
        """Replace the target, and return the new name of its old content."""
        for backup in backup_names(self.target):
            with contextlib.suppress(FileExistsError):
                linked = _link_or_move(self.target, backup)
                break
        try:
            _sync_directory(self.target.parent)
            os.replace(self.path, self.target)
        except BaseException:
            # An interrupt can arrive just after the swap, when the backup is the only old copy.
            if os.path.lexists(self.path):
                if linked:
                    os.unlink(backup)
                else:
                    os.rename(backup, self.target)
            raise
        _sync_directory(self.target.parent)
        return backup

    def _sync(self) -> None:
        with self._errors_naming_target():
            os.fsync(self._file.fileno())

    @contextlib.contextmanager
    def _errors_naming_target(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            error.filename = str(self.target)
            raise


def _open_private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


@contextlib.contextmanager
def _where_supported() -> Iterator[None]:
    """Skip the rest of a step that this file system (FAT, some network shares) does not offer."""
    try:
        yield
    except OSError as error:
        unsupported = errno.EPERM, errno.EACCES, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP
        if error.errno not in unsupported:
            raise


def _link_or_move(old: Path, new: Path) -> bool:
    """Give a file a name that is not taken. Return whether it has kept its old name too."""
    with _where_supported():
        os.link(old, new)
        return True
    if os.path.lexists(new):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(new))
    os.rename(old, new)
    return False


def _sync_directory(directory: Path) -> None:
    with _where_supported():
        descriptor = os.open(directory, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
