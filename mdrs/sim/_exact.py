"""The frame error rate that follows from the decoding rule.

With e errors and s erasures, a word decodes correctly when 2e + s < d. Otherwise it does so only if e = 0 and
the erased columns of H are independent, which needs s <= n - k. So the rate is the tail of the distribution
of 2e + s whenever that second case is impossible, or too rare to show.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from mdrs import Code
from mdrs.sim._channels import Channel, Law, at_least_once
from mdrs.sim._interleaved import Interleaved, as_interleaved

# Dropping smaller terms keeps convolutions short and their products out of the slow subnormal range.
_SMALLEST_TERM = 1e-150
_SMALLEST_RATE = 1e-130
_RELATIVE_DOUBT = 1e-6
# With bursts the distribution is as wide as d, and the work grows as its square.
_LARGEST_DISTANCE_WITH_MEMORY = 8192


def exact_fer(code: Code | Interleaved, channel: Channel) -> float | None:
    """The frame error rate, detected failures and miscorrections together, or None if no formula gives it.

    There is none for a channel of your own, for bursts on an interleaved code or on one with d above 8192,
    or where a code that is not MDS may be decoded from d or more erasures. Rates below 1e-130 are given as 0.
    """
    frame = as_interleaved(code)
    code = frame.code
    if not isinstance(channel, Channel):
        raise TypeError(f"the channel is {channel!r}; it must be like Symmetric(0.01)")
    channel._check(code)
    law = channel._law(code)
    if law is None or (len(law) > 1 and (frame.depth > 1 or code.d > _LARGEST_DISTANCE_WITH_MEMORY)):
        return None
    rate = _tail(law, code.n, code.d)
    if law[..., 1].any():
        no_errors = law * [1, 1, 0]
        doubt = _tail(no_errors, code.n, code.d) - _tail(no_errors, code.n, code.n - code.k + 1)
        if doubt > _RELATIVE_DOUBT * rate:
            return None
    return at_least_once(rate, frame.depth) if rate >= _SMALLEST_RATE else 0.0


def _tail(law: Law, n: int, limit: int) -> float:
    """The probability that 2e + s >= limit in n symbols, by repeated squaring.

    Nothing is ever subtracted, so the smallest tails keep their relative accuracy.
    """
    power = np.eye(len(law))[..., None]
    for bit in f"{n:b}":
        power = _chain(power, power, limit)
        if bit == "1":
            power = _chain(power, law, limit)
    return float(_stationary(law) @ power[..., limit:].sum(axis=(1, 2)))


def _chain(first: Law, second: Law, limit: int) -> Law:
    """The law of one stretch of symbols and then another. Index `limit` gathers all weights from there up."""
    states = len(first)
    joined = np.zeros((states, states, first.shape[2] + second.shape[2] - 1))
    for i, j, k in itertools.product(range(states), repeat=3):
        a, b = np.flatnonzero(first[i, j] > _SMALLEST_TERM), np.flatnonzero(second[j, k] > _SMALLEST_TERM)
        if len(a) and len(b):
            product = np.convolve(first[i, j, a[0] : a[-1] + 1], second[j, k, b[0] : b[-1] + 1])
            joined[i, k, a[0] + b[0] : a[-1] + b[-1] + 1] += product
    if joined.shape[2] > limit:
        joined[..., limit] = joined[..., limit:].sum(axis=2)
    return joined[..., : limit + 1]


def _stationary(law: Law) -> NDArray[np.float64]:
    if len(law) == 1:
        return np.ones(1)
    enter, leave = law[0, 1].sum(), law[1, 0].sum()
    # A chain that alternates at every bit is back where it began after an even number of them.
    return np.array([leave, enter]) / (enter + leave) if enter + leave else np.full(2, 0.5)
