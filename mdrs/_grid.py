"""The transform between coefficients and values on a grid."""

from functools import lru_cache, partial
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from mdrs import _lagrange
from mdrs._additive import Subspace
from mdrs._arguments import Symbols, as_bytes, brief, integer, symbols
from mdrs._dft import dft_cost
from mdrs._gf import Tables, max_axes
from mdrs._long_axis import LongAxis
from mdrs._memory import aligned_empty
from mdrs._transform import Transform
from mdrs._workers import Pool, checked_threads, grain_of
from mdrs.field import Field, FieldLike, as_field

MAX_AXES = max_axes()
MAX_POINTS = 1 << 31
_ALWAYS_MATRIX = 256
_MAX_MATRIX_AXIS = 2048


def checked_shape(field: Field, shape: object) -> tuple[int, ...]:
    if not isinstance(shape, (tuple, list, np.ndarray)) or getattr(shape, "ndim", 1) != 1:
        raise TypeError(f"shape must be a sequence of axis sizes, not {brief(shape)}")
    integer("the number of axes", len(shape), 1, MAX_AXES)
    sizes = tuple(integer(f"an axis size over GF({field.order})", size, 1, field.order) for size in shape)
    if prod(sizes) > MAX_POINTS:
        raise ValueError(f"a grid of shape {sizes} has {prod(sizes)} points, but the limit is {MAX_POINTS}")
    return sizes


@lru_cache(maxsize=32)
def subspace(tables: Tables, size: int, cantor: bool = False) -> Subspace:
    """The additive FFT that covers the first `size` elements."""
    return Subspace(tables, (size - 1).bit_length(), cantor)


def whole_field(field: Field) -> Subspace:
    """The additive FFT on every element, in a Cantor basis if the field has one."""
    return subspace(field._tables, field.order, field.degree.bit_count() == 1)


@lru_cache(maxsize=8)
def _matrices(field: Field, size: int, inverse: bool) -> tuple[Symbols, Symbols]:
    matrix = (_lagrange.interpolation_matrix if inverse else _lagrange.evaluation_matrix)(field, size)
    return matrix, np.ascontiguousarray(matrix.T)


_long_axis = lru_cache(maxsize=2)(LongAxis)


class GridTransform:
    """Evaluation on one grid, or with `inverse` interpolation."""

    def __init__(self, field: Field, shape: tuple[int, ...], inverse: bool) -> None:
        self._shape, self._inverse = shape, inverse
        self._long_axes: dict[int, LongAxis] = {}
        maps: list[Subspace | tuple[Symbols, Symbols] | None] = [None] * len(shape)
        for axis, size in enumerate(shape):
            if size == 1:
                continue
            if field.characteristic == 2:
                maps[axis] = whole_field(field) if size == field.order else subspace(field._tables, size)
            elif size <= _ALWAYS_MATRIX or (size <= _MAX_MATRIX_AXIS and size * size <= 3 * dft_cost(field)):
                maps[axis] = _matrices(field, size, inverse)
            else:
                self._long_axes[axis] = _long_axis(field, size)
        self.new_worker = partial(Transform, field._tables, shape, maps, inverse)
        self._workers = Pool(self.new_worker, grain_of(shape))
        self.needs_finishing = bool(self._long_axes)
        # An odd axis costs a multiplication for each of its points, and a slow one outside prime fields.
        odd = field.characteristic > 2
        self.cost = prod(shape) * (1 + odd * sum(shape) // (16 if field.degree == 1 else 1))

    def apply(self, grids: Symbols, threads: int) -> None:
        """Transform each row in place."""
        rows = as_bytes(grids)
        self._workers.run(lambda worker, part: worker.apply(rows[part]), len(rows), self.cost, threads)
        self.finish(grids)

    def finish(self, grids: Symbols) -> None:
        """Transform the axes that a compiled worker leaves alone."""
        for axis, long_axis in self._long_axes.items():
            long_axis.apply(
                grids.reshape(-1, self._shape[axis], prod(self._shape[axis + 1 :])), self._inverse
            )


@lru_cache(maxsize=8)
def _recent_transform(field: Field, tables: Tables, shape: tuple[int, ...], inverse: bool) -> GridTransform:
    """`tables` keeps equal fields on different back ends apart."""
    return GridTransform(field, shape, inverse)


def _transform(field: Field, values: ArrayLike, name: str, ndim: int, threads: int, inverse: bool) -> Symbols:
    array = symbols(field, values, name)
    if integer("ndim", ndim, 1, MAX_AXES) > array.ndim:
        raise ValueError(f"ndim is {ndim}, but {name} has shape {array.shape}, with fewer axes")
    threads = checked_threads(threads)
    shape = checked_shape(field, array.shape[-ndim:])
    out = aligned_empty(array.shape, field.dtype)
    out[...] = array
    _recent_transform(field, field._tables, shape, inverse).apply(out.reshape(-1, prod(shape)), threads)
    return out


def evaluate(field: FieldLike, coefficients: ArrayLike, ndim: int = 1, *, threads: int = 1) -> Symbols:
    """The values of polynomials in `ndim` variables, whose coefficients fill the last `ndim` axes.

    An axis of size s holds the exponents below s, and is evaluated at the elements 0, 1, ..., s - 1.

    >>> evaluate(5, [[1, 2], [3, 0]], ndim=2).tolist()  # 1 + 2x + 3y at [y][x]
    [[1, 3], [4, 1]]
    """
    return _transform(as_field(field), coefficients, "coefficients", ndim, threads, inverse=False)


def interpolate(field: FieldLike, values: ArrayLike, ndim: int = 1, *, threads: int = 1) -> Symbols:
    """The coefficients that `evaluate` takes to these values.

    >>> interpolate(5, [[1, 3], [4, 1]], ndim=2).tolist()
    [[1, 2], [3, 0]]
    """
    return _transform(as_field(field), values, "values", ndim, threads, inverse=True)
