"""Reed-Solomon codes in one or many dimensions."""

from importlib import import_module
from typing import TYPE_CHECKING

from mdrs._backend import backend, backends  # first, as it explains missing extensions
from mdrs._design import design
from mdrs._grid import evaluate, interpolate
from mdrs._version import __version__
from mdrs.code import Code, DecodeResult
from mdrs.errors import DecodeError
from mdrs.families import product_code, reed_muller, reed_solomon
from mdrs.field import Field

if TYPE_CHECKING:
    from mdrs._shards import ShardCodec
    from mdrs.stream import ByteCodec
else:
    # These load on first use, which shortens every other program's start.
    _MODULE_OF = {"ByteCodec": "mdrs.stream", "ShardCodec": "mdrs._shards"}

    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'mdrs' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_MODULE_OF[name]), name)
        return value

    def __dir__():
        return sorted({*globals(), *_MODULE_OF})


__all__ = [
    "ByteCodec",
    "Code",
    "DecodeError",
    "DecodeResult",
    "Field",
    "ShardCodec",
    "__version__",
    "backend",
    "backends",
    "design",
    "evaluate",
    "interpolate",
    "product_code",
    "reed_muller",
    "reed_solomon",
]
