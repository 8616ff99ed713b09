"""Shortened forms of a code, kept between calls."""

import numpy as np
from numpy.typing import NDArray

import mdrs

_MOST_KEPT = 256


class Shortenings(dict[int, mdrs.Code]):
    """Maps a word length to the code shortened to that length."""

    def __init__(self, code: mdrs.Code) -> None:
        self.code = code
        self.checks = code.n - code.k

    def __missing__(self, length: int) -> mdrs.Code:
        if len(self) >= _MOST_KEPT:
            self.clear()
        dropped = self.code.n - length
        shortened = self[length] = self.code.shorten(dropped) if dropped else self.code
        return shortened


def generator_polynomial(cyclic: mdrs.Code) -> NDArray[np.integer]:
    """Return g(x) of a classical Reed-Solomon code, highest degree first: the codeword of the message 1."""
    return Shortenings(cyclic)[cyclic.n - cyclic.k + 1].encode([1])
