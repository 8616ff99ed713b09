import numpy as np
from numpy.typing import NDArray

def count_differences(
    a: NDArray[np.uint8], b: NDArray[np.uint8], width: int, counts: NDArray[np.int64]
) -> None: ...
