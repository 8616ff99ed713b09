from collections.abc import Callable, Sequence

from typing_extensions import disjoint_base

from mdrs._checks import Checks
from mdrs._layout import Box
from mdrs.staircase import Indices

__pyx_capi__: dict[str, object]  # the cdef functions that other modules cimport

@disjoint_base
class Reducer:
    def __init__(self, checks: Checks, symbols: int) -> None: ...

@disjoint_base
class Syndromes:
    def __init__(
        self,
        checks: Checks,
        boxes: Sequence[Box],
        length: int,
        tails: Callable[[int], tuple[Indices, Indices]],
        read_again: bool,
    ) -> None: ...
