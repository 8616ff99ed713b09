from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from mdrs._memory import Runs
from mdrs._syndrome import Syndromes
from mdrs._transform import Transform
from mdrs.staircase import Indices

@disjoint_base
class PolynomialEncoder:
    def __init__(self, transform: Transform, layout: Runs) -> None: ...
    def encode(self, messages: NDArray[np.uint8], codewords: NDArray[np.uint8]) -> None: ...

@disjoint_base
class SystematicEncoder:
    def __init__(self, syndromes: Syndromes, fibres: Sequence[tuple[Indices, Indices]]) -> None: ...
    def encode(self, messages: NDArray[np.uint8], codewords: NDArray[np.uint8]) -> None: ...
