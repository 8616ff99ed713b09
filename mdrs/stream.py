"""Bytes of any length, cut into the blocks of a systematic code."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mdrs._arguments import integer
from mdrs.code import Code
from mdrs.errors import DecodeError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    _Bytes = bytes | bytearray | memoryview | NDArray[np.uint8]

__all__ = ["ByteCodec"]


@dataclass(frozen=True)
class ByteCodec:
    """Protect bytes of any length with a systematic code over GF(256).

    Every `code.k` bytes are followed by their `code.n - code.k` parity bytes. Fewer bytes at the end make a
    block of the shortened code, with as much parity as the others. There is no header and no padding.

    >>> stream = ByteCodec(Code(256, shape=(4, 64), d=5, systematic=True))
    >>> received = bytearray(stream.encode(b"a short message"))
    >>> received[2:4] = b"??"
    >>> stream.decode(received)
    b'a short message'
    """

    code: Code

    def __post_init__(self) -> None:
        if not isinstance(self.code, Code):
            raise TypeError(f"code must be an mdrs.Code, not {reprlib.repr(self.code)}")
        if self.code.field.order != 256:
            raise ValueError(f"bytes need a code over GF(256), not GF({self.code.field.order})")
        if not self.code.systematic:
            raise ValueError(f"bytes need a systematic code, not {self.code!r}; pass systematic=True")

    def encode(self, data: _Bytes, *, threads: int = 1) -> bytes:
        """Return `data` with parity after each block. Empty data stays empty."""
        threads = integer("threads", threads, 1)
        message = _as_array(data)
        return b"".join(
            code.encode(message[span].reshape(-1, code.k), threads=threads).data
            for code, span in self._batches(message.size, self.code.k)
        )

    def decode(self, data: _Bytes, erasures: Iterable[int] | None = None, *, threads: int = 1) -> bytes:
        """Correct encoded bytes and return the original data.

        Args:
            data: What `encode` returned, perhaps damaged but of the same length.
            erasures: Offsets into `data` of bytes known to be unreliable.
            threads: How many threads share the blocks.

        Raises:
            DecodeError: Some blocks are beyond repair. Its `words` are their numbers, and its `recovered` is
                all the data, with those blocks as they were received.
            ValueError: `encode` never gives this many bytes.
        """
        threads = integer("threads", threads, 1)
        received = _as_array(data)
        self._check_encoded_length(received.size)
        erased = _erasure_mask(erasures, received.size)

        pieces = []
        failed: list[int] = []
        for code, span in self._batches(received.size, self.code.n):
            mask = None if erased is None else erased[span].reshape(-1, code.n)
            result = code.try_decode(received[span].reshape(-1, code.n), erasures=mask, threads=threads)
            pieces.append(np.ascontiguousarray(result.message).data)
            failed += (span.start // self.code.n + np.flatnonzero(~result.ok)).tolist()

        recovered = b"".join(pieces)
        if failed:
            blocks = -(-received.size // self.code.n)
            raise DecodeError(
                f"too much damage in {len(failed)} of {blocks} blocks: {reprlib.repr(failed)}",
                failed,
                recovered,
            )
        return recovered

    def _batches(self, size: int, block: int) -> Iterator[tuple[Code, slice]]:
        """Split `size` bytes into all the full blocks and then the short one, each with its code."""
        rest = size % block
        if size >= block:
            yield self.code, slice(0, size - rest)
        if rest:
            yield self.code.shorten(block - rest), slice(size - rest, size)

    def _check_encoded_length(self, size: int) -> None:
        rest, parity = size % self.code.n, self.code.n - self.code.k
        if 0 < rest <= parity:
            raise ValueError(
                f"{size} bytes cannot be encoded data: blocks of {self.code.n} leave {rest} for the last, "
                f"which needs more than its {parity} parity bytes; was the data cut off or extended?"
            )


def _as_array(data: Any) -> NDArray[np.uint8]:
    try:
        view = memoryview(data)
    except TypeError:
        raise TypeError(f"data must be bytes or another buffer, not {reprlib.repr(data)}") from None
    # An int64 array of byte values would otherwise be taken for eight times as many bytes.
    if view.itemsize != 1:
        raise TypeError(f"data must hold single bytes, not items of {view.itemsize} bytes ({view.format!r})")
    return np.frombuffer(view if view.c_contiguous and view.nbytes else view.tobytes(), np.uint8)


def _erasure_mask(erasures: Iterable[int] | None, size: int) -> NDArray[np.bool_] | None:
    if erasures is None:
        return None
    listed = isinstance(erasures, Iterable) and not isinstance(erasures, np.ndarray)
    offsets = np.asarray(list(erasures) if listed else erasures)
    if offsets.size == 0:
        return None
    if offsets.ndim != 1 or offsets.dtype.kind not in "iu":
        raise TypeError(f"erasures must be a list of byte offsets, not {reprlib.repr(offsets.tolist())}")
    outside = offsets[(offsets < 0) | (offsets >= size)]
    if outside.size:
        raise ValueError(f"erasure offset {outside[0]} is outside the {size} bytes of data")
    mask = np.zeros(size, np.bool_)
    mask[offsets] = True
    return mask
