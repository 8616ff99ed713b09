"""Products and quotients by a fixed polynomial, for cyclic codes that are not systematic."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import mdrs


class Multiples:
    """The multiples m(x) g(x) that have `length` coefficients, written highest degree first.

    Both directions work on the values at the elements 0 .. length - 1, where a product is pointwise, so
    a whole batch takes two transforms. A quotient's value is unknown at the roots of g; these are at most
    as many as its degree, and are filled in as erasures.
    """

    def __init__(self, field: mdrs.Field, generator: NDArray[Any], length: int) -> None:
        self._field = field
        self._factors = mdrs.Code(field, shape=(length,), d=len(generator))
        self._values = self._evaluate(np.pad(generator, (length - len(generator), 0)))
        self._roots = self._values == 0
        self._inverses = field.inv(np.where(self._roots, 1, self._values))

    def multiply(self, factors: NDArray[Any]) -> NDArray[Any]:
        values = self._field.mul(self._factors.encode(factors[..., ::-1]), self._values)
        return np.ascontiguousarray(mdrs.interpolate(self._field, values, ndim=1)[..., ::-1])

    def divide(self, multiples: NDArray[Any]) -> NDArray[Any]:
        values = self._field.mul(self._evaluate(multiples), self._inverses)
        return np.ascontiguousarray(self._factors.decode(values, erasures=self._roots)[..., ::-1])

    def _evaluate(self, polynomials: NDArray[Any]) -> NDArray[Any]:
        return mdrs.evaluate(self._field, polynomials[..., ::-1], ndim=1)
