"""The names of a file's companions. None of them depends on what a sidecar contains."""

import errno
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

SUFFIX = ".mdrs"
_MAX_NAME_BYTES = 255

PathArgument = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def locate(path: PathArgument, sidecar: PathArgument | None) -> tuple[Path, Path]:
    """The file and its sidecar, which may be given by name, by directory or not at all."""
    file = _as_path("path", path)
    place = file.parent if sidecar is None else _as_path("sidecar", sidecar)
    if sidecar is None or os.fsdecode(sidecar).endswith(("/", os.sep)) or os.path.isdir(place):
        place /= file.name + SUFFIX
    try:
        os.lstat(place)
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            error.strerror = "The sidecar's name is too long (--sidecar or sidecar= gives it another)"
            raise
    if os.path.exists(file) and os.path.exists(place) and os.path.samefile(file, place):
        raise ValueError(f"the sidecar {str(place)!r} is the file itself: give it a name of its own")
    return file, place


def behind_link(path: Path) -> Path:
    """The file to replace, so that a symbolic link stays one."""
    return path.resolve() if path.is_symlink() else path


def with_ending(path: Path, ending: str) -> Path:
    """`path` with `ending` added, and its name shortened if the file system would need that."""
    stem = path.name
    while len(os.fsencode(stem + ending)) > _MAX_NAME_BYTES:
        stem = stem[:-1]
    return path.with_name(stem + ending)


def backup_names(path: Path) -> Iterator[Path]:
    yield with_ending(path, ".damaged")
    for number in itertools.count(1):
        yield with_ending(path, f".damaged.{number}")


def _as_path(name: str, value: PathArgument) -> Path:
    if not isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{name} must be a str, bytes or os.PathLike, not {value!r}")
    return Path(os.fsdecode(value))
