import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from mdrs._gf import Tables

@disjoint_base
class Subspace:
    @property
    def points(self) -> NDArray[np.intp]: ...
    def __init__(self, tables: Tables, bits: int, cantor: bool) -> None: ...
