"""Argument checks that the adapters share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import mdrs


def checked_code(code: object) -> mdrs.Code:
    if not isinstance(code, mdrs.Code):
        raise TypeError(f"code must be an mdrs.Code, not {code!r}")
    return code


def integer_array(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return `values` as integers with at least one axis. Floats pass only if they are whole."""
    array = np.asarray(values)
    if array.ndim == 0:
        raise ValueError(f"{name} must be a sequence or an array, not {values!r}")
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind not in "bf":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    with np.errstate(invalid="ignore"):
        integers = array.astype(np.int64)
    changed = integers != array
    if changed.any():
        raise ValueError(f"{name} must hold integers, not {array[changed][0]}")
    return integers
