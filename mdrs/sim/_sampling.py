"""Random positions and symbols. Damage costs time for each symbol it hits, not for each symbol sent."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdrs import Field

Positions = NDArray[np.int64]

# Above this probability one uniform number for each position is cheaper than one gap for each hit.
_DENSE = 0.25


def random_symbols(rng: np.random.Generator, field: Field, shape: tuple[int, int]) -> NDArray[Any]:
    """Independent, uniform elements of the field."""
    dtype = np.dtype(field.dtype)
    if field.characteristic != 2:
        return rng.integers(0, field.order, shape, dtype)
    count = math.prod(shape)
    # Raw words are several times faster than Generator.integers or Generator.bytes.
    raw = rng.bit_generator.random_raw(-(-count * dtype.itemsize // 8))
    symbols = raw.astype("<u8", copy=False).view(dtype.newbyteorder("<"))[:count].astype(dtype, copy=False)
    if field.degree < 8 * dtype.itemsize:
        symbols &= field.order - 1
    return symbols.reshape(shape)


def hits(rng: np.random.Generator, size: int, p: float) -> Positions:
    """Each of range(size) with probability p, in order."""
    if p == 0 or size == 0:
        return np.empty(0, np.int64)
    if p > _DENSE:
        return np.flatnonzero(rng.random(size) < p).astype(np.int64, copy=False)
    found = []
    last = -1
    while last < size:
        found.append(last + np.cumsum(_waits(rng, p, (_enough((size - last) * p),), size)))
        last = int(found[-1][-1])
    positions = np.concatenate(found)
    return positions[: np.searchsorted(positions, size)]


def bursts(
    rng: np.random.Generator, frames: int, length: int, enter: float, leave: float
) -> tuple[Positions, Positions]:
    """Starts and stops of the stays of a two-state Markov chain in its bad state, in order.

    The chain starts afresh, in its stationary distribution, at each of the frames laid end to end.
    """
    if enter == 0:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    bad_share = enter / (enter + leave)
    shape = (frames, _enough(length * bad_share * leave))
    offsets = length * np.arange(frames, dtype=np.int64)[:, None]
    reached = np.zeros((frames, 1), np.int64)
    starts: list[Positions] = []
    stops: list[Positions] = []
    while reached.min() < length:
        good, bad = _waits(rng, enter, shape, length), _waits(rng, leave, shape, length)
        if not starts:
            good[rng.random(frames) < bad_share, 0] = 0
        stop = reached + np.cumsum(good + bad, axis=1)
        start = stop - bad
        inside = start < length
        starts.append((start + offsets)[inside])
        stops.append((np.minimum(stop, length) + offsets)[inside])
        reached = stop[:, -1:]
    return np.sort(np.concatenate(starts)), np.sort(np.concatenate(stops))


def hits_inside(rng: np.random.Generator, starts: Positions, stops: Positions, p: float) -> Positions:
    """Each position of the given ordered, disjoint ranges with probability p."""
    ends = np.cumsum(stops - starts)
    packed = hits(rng, int(ends[-1]) if len(ends) else 0, p)
    positions: Positions = packed + (stops - ends)[np.searchsorted(ends, packed, side="right")]
    return positions


def _waits(rng: np.random.Generator, p: float, shape: tuple[int, ...], horizon: int) -> Positions:
    """Trials up to and including a success. Waits past the horizon are cut so that sums cannot overflow."""
    if p == 1:
        return np.ones(shape, np.int64)
    with np.errstate(over="ignore"):
        failures = rng.standard_exponential(shape) / -math.log1p(-p)
    waits: Positions = np.minimum(failures, horizon).astype(np.int64) + 1
    return waits


def _enough(expected: float) -> int:
    """A number of draws that is seldom too few."""
    return int(expected + 3 * math.sqrt(expected)) + 2
