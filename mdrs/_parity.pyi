from collections.abc import Sequence

from typing_extensions import disjoint_base

from mdrs._checks import Checks
from mdrs.staircase import Indices

@disjoint_base
class ParitySolver:
    def __init__(self, checks: Checks, fibres: Sequence[tuple[Indices, Indices]], lanes: int) -> None: ...
