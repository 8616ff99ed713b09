"""What other constructions spend on the same guarantee, all counted in symbols of GF(q)."""

import math
from collections import Counter
from typing import NamedTuple

from mdrs.analysis._counting import Parameters, quotient_runs


class Rival(NamedTuple):
    """Another way to protect the message."""

    family: str
    description: str
    parameters: Parameters


def reed_solomon_rivals(q: int, *, k: int, d: int) -> list[Rival]:
    """Return the ways in which Reed-Solomon codes give k symbols the distance d."""
    if k + d - 1 <= q:
        return [Rival("reed_solomon", f"RS over GF({q}), one block", Parameters(k + d - 1, k, d))]
    # Packing several symbols into one of an extension field keeps the distance: an error spoils only one.
    width = 2
    while -(-k // width) + d - 1 > q**width:
        width += 1
    packed = f"RS over GF({q}^{width}), {width} symbols packed in each"
    rivals = [Rival("reed_solomon_extension", packed, Parameters(k + width * (d - 1), k, d))]
    if d <= q:
        blocks = -(-k // (q - d + 1))
        split = f"RS over GF({q}), {blocks} separate blocks"
        rivals.append(Rival("reed_solomon_blocks", split, Parameters(k + blocks * (d - 1), k, d)))
    return rivals


def product_rivals(shape: tuple[int, ...], *, d: int, shortened: int = 0) -> list[Rival]:
    """Return the largest product of Reed-Solomon codes on the grid, if it can be shortened that far."""
    n = rest = math.prod(shape)
    # For each limit that the remaining axes' distances must exceed: the best k so far, and its distances.
    best: dict[int, tuple[int, tuple[int, ...]]] = {d - 1: (1, ())}
    sizes = sorted(shape)
    for size in sizes:
        rest //= size
        following: dict[int, tuple[int, tuple[int, ...]]] = {}
        for limit, (k, distances) in best.items():
            for distance, _, quotient in quotient_runs(limit, size, rest):
                choice = k * (size - distance + 1), (*distances, distance)
                following[quotient] = max(choice, following.get(quotient, choice))
        best = following
    k, distances = best[0]
    if len(shape) == 1 or k <= shortened:
        return []
    factors = " x ".join(
        f"{Parameters(size, size - distance + 1, distance)}{f'^{times}' if times > 1 else ''}"
        for (size, distance), times in Counter(zip(sizes, distances, strict=True)).items()
    )
    product = Parameters(n, k, math.prod(distances)).shorten(shortened)
    return [Rival("product", f"product code {factors}" + (", shortened" if shortened else ""), product)]
