"""A code as two functions from bits to bits, for CommPy and other link simulators. It needs only NumPy."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import mdrs
from mdrs.compat._binary import BinaryImage, Bits

__all__ = ["wrap"]


def wrap(
    code: mdrs.Code, *, strict: bool = False
) -> tuple[Callable[[ArrayLike], Bits], Callable[[ArrayLike], Bits]]:
    """Return `(encode, decode)` for a code over GF(2^m). Each takes one argument and can be pickled.

    A symbol is m bits, least significant first. The last axis holds any number of blocks, of k * m bits
    for `encode` and n * m for `decode`. A 2 given to `decode` erases the symbol it falls in.

    Args:
        code: Any mdrs code in characteristic 2.
        strict: Make `decode` raise `mdrs.DecodeError` for a block that it cannot correct. Otherwise that
            block's message is read off uncorrected, which is what a bit error count needs.

    Example:
        >>> encode, decode = wrap(mdrs.reed_solomon(4, n=3, k=1))
        >>> word = encode([1, 0])
        >>> word[0] = 0
        >>> decode(word).tolist()
        [1, 0]
    """
    image = BinaryImage(code)
    # Not bound methods: CommPy would count `self` as a second argument, and call them in another way.
    return functools.partial(_encode, image), functools.partial(_decode, image, strict)


def _encode(image: BinaryImage, bits: ArrayLike) -> Bits:
    return image.encode(bits)


def _decode(image: BinaryImage, strict: bool, bits: ArrayLike) -> Bits:
    message, ok = image.decode(bits)
    if strict and not ok.all():
        failed = np.flatnonzero(~ok).tolist()
        raise mdrs.DecodeError(
            f"{len(failed)} of {ok.size} blocks have too much damage to correct, first block {failed[0]}",
            failed,
        )
    return message
