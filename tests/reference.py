"""Fields and codes straight from their definitions: slow, obvious, and sharing nothing with mdrs."""

import functools
import itertools
import math

import numpy as np


class Arithmetic:
    """GF(q) modulo `poly`, on int64 arrays."""

    def __init__(self, q, poly):
        self.q, self.poly = q, poly
        self.p = next(p for p in range(2, q + 1) if q % p == 0)
        self.places = [self.p**i for i in range(round(math.log(q, self.p)))]
        # No element of the prime field generates an extension of it.
        candidates = map(self._powers, range(1 if q == self.p else self.p, q))
        self.exp = next(powers for powers in candidates if np.count_nonzero(powers == 1) == 1)
        self.log = np.zeros(q, np.int64)
        self.log[self.exp] = np.arange(q - 1)
        # Zero gets a logarithm so large that any sum with it lands among the zeros of the product table.
        self.log[0] = 2 * q
        self._products = np.concatenate([self.exp, self.exp, np.zeros(2 * q + 3, np.int64)])

    def _powers(self, a):
        powers = np.ones(1, np.int64)
        while len(powers) < self.q - 1:
            powers = np.append(powers, self.long_multiply(powers, self.long_multiply(powers[-1], a)))
        return powers[: self.q - 1]

    def _scale(self, a, digit):
        return sum(a // place * digit % self.p * place for place in self.places)

    def long_multiply(self, a, b):
        """Multiply an array by one element as polynomials, a digit at a time. The tables come from this."""
        total = a * 0
        for place in self.places:
            if digit := b // place % self.p:
                total = self.add(total, a if digit == 1 else self._scale(a, digit))
            if b < place * self.p:
                return total
            top, rest = divmod(a, self.places[-1])
            a = self.sub(rest * self.p, self._scale(self.poly - self.q, top))

    def add(self, a, b):
        a, b = np.asarray(a, np.int64), np.asarray(b, np.int64)
        if self.p == 2:
            return a ^ b
        if self.p == self.q:
            return (a + b) % self.p
        return self._sums[a, b] if self.q < 400 else self._add_digits(a, b)

    def _add_digits(self, a, b):
        return sum((a // place + b // place) % self.p * place for place in self.places)

    @functools.cached_property
    def _sums(self):
        return self._add_digits(*np.indices((self.q, self.q)))

    def neg(self, a):
        return a if self.p == 2 else self._scale(np.asarray(a, np.int64), self.p - 1)

    def sub(self, a, b):
        return self.add(a, self.neg(b))

    def mul(self, a, b):
        return self._products[self.log[a] + self.log[b]]

    def pow(self, a, exponent):
        a, exponent = np.asarray(a), np.asarray(exponent)
        return np.where(a == 0, exponent == 0, self.exp[self.log[a] * exponent % (self.q - 1)])

    def inv(self, a):
        return self.pow(a, -1)

    def sum(self, a):
        """Add along the last axis."""
        if self.p == 2:
            return np.bitwise_xor.reduce(a, axis=-1)
        return sum((a // place).sum(axis=-1) % self.p * place for place in self.places)

    def matmul(self, a, b):
        product = np.zeros((*np.shape(a)[:-1], b.shape[1]), np.int64)
        for j, column in enumerate(b.T):
            product[..., j] = self.sum(self.mul(a, column))
        return product

    def row_reduce(self, matrix):
        """Return the non-zero rows of the reduced echelon form."""
        matrix = np.array(matrix, np.int64)
        rank = 0
        for column in range(matrix.shape[1]):
            candidates = rank + np.flatnonzero(matrix[rank:, column])
            if candidates.size:
                pivot = self.mul(matrix[candidates[0]], self.inv(matrix[candidates[0], column]))
                matrix[candidates[0]] = matrix[rank]
                multiples = self.mul(self.neg(matrix[:, column, None]), pivot[column:])
                matrix[:, column:] = self.add(matrix[:, column:], multiples)
                matrix[rank] = pivot
                rank += 1
            if rank == len(matrix):
                break
        return matrix[:rank]

    def rank(self, matrix):
        return len(self.row_reduce(matrix))

    def horner(self, coefficients, points):
        """Evaluate the polynomials along the last axis, constant term first."""
        values = np.zeros((*coefficients.shape[:-1], len(points)), np.int64)
        for i in reversed(range(coefficients.shape[-1])):
            values = self.add(self.mul(values, points), coefficients[..., i, None])
        return values

    def evaluate(self, coefficients, ndim):
        """Evaluate on the grid of the last `ndim` axes."""
        for axis in range(-ndim, 0):
            lines = np.moveaxis(coefficients, axis, -1)
            coefficients = np.moveaxis(self.horner(lines, np.arange(lines.shape[-1])), -1, axis)
        return coefficients

    def monomials(self, exponents, points):
        """Return the matrix with a row for each exponent tuple and a column for each point."""
        factors = (self.pow(x, e[:, None]) for e, x in zip(exponents.T, points.T, strict=True))
        return functools.reduce(self.mul, factors)

    def lagrange_weights(self, size):
        """Return 1 / prod(x - y) over the other y below `size`, up to a common factor."""
        x = np.arange(size)
        weights = np.ones(size, np.int64)
        # The product over the whole field is constant, so the elements left out give the inverse.
        nearly_full = 2 * size > self.q
        for y in range(size, self.q) if nearly_full else range(size):
            weights = self.mul(weights, np.where(x == y, 1, self.sub(x, y)))
        return weights if nearly_full else self.inv(weights)


arithmetic = functools.cache(Arithmetic)


def footprints(shape):
    """Return prod(s - e) for every exponent tuple e of a grid."""
    return functools.reduce(np.multiply.outer, [np.arange(size, 0, -1) for size in shape])


class LinearCode:
    """What follows from `gf`, `n`, `k`, `d`, `H` and `encode`."""

    @functools.cached_property
    def G(self):
        return self.encode(np.eye(self.k, dtype=np.int64))

    @functools.cached_property
    def codebook(self):
        messages = np.array(list(itertools.product(range(self.gf.q), repeat=self.k)))
        return self.gf.matmul(messages, self.G).astype(np.uint16)

    def contains(self, words):
        return ~self.gf.matmul(words, self.H.T).any(axis=-1)

    def solvable(self, erased):
        """Whether the symbols outside a mask determine those inside."""
        count = np.count_nonzero(erased)
        return count <= self.n - self.k and self.gf.rank(self.H[:, erased]) == count

    def search(self, word, erased):
        """Apply the decoding rule to the whole codebook: the codeword, or None for failure."""
        errors = (self.codebook != word)[:, ~erased].sum(axis=1)
        erasures = erased.sum()
        found = self.codebook[2 * errors + erasures < self.d if erasures < self.d else errors == 0]
        return found[0] if len(found) == 1 else None

    def _append_parity(self, messages):
        return np.concatenate([messages, self.gf.matmul(messages, self._parity_matrix)], axis=-1)

    @functools.cached_property
    def _parity_matrix(self):
        checks = self.n - self.k
        return self.gf.neg(self.gf.row_reduce(np.roll(self.H, checks, axis=1))[:, checks:]).T


class GridCode(LinearCode):
    """Polynomials with exponents in a staircase, evaluated on a grid."""

    def __init__(self, gf, staircase, systematic=False, shortened=0):
        self.gf, self.staircase, self.shape = gf, staircase, staircase.shape
        self.systematic = systematic or shortened > 0
        self.n, self.k = staircase.size - shortened, int(staircase.sum()) - shortened
        self.d = int(footprints(self.shape)[staircase].min())
        self.exponents = np.argwhere(staircase)
        if self.systematic:
            self.points = np.concatenate([self.exponents, np.argwhere(~staircase)])[shortened:]
        else:
            self.points = np.argwhere(np.ones_like(staircase))

    @functools.cached_property
    def H(self):
        checks = self.gf.monomials(np.argwhere(~np.flip(self.staircase)), self.points)
        for size, x in zip(self.shape, self.points.T, strict=True):
            checks = self.gf.mul(checks, self.gf.lagrange_weights(size)[x])
        return checks

    def generator_by_definition(self):
        """Build G from monomials alone, without the formula for H that `encode` relies on."""
        if not self.systematic:
            return self.gf.monomials(self.exponents, self.points)
        shortened = self.staircase.size - self.n
        points = np.concatenate([self.exponents[:shortened], self.points])
        return self.gf.row_reduce(self.gf.monomials(self.exponents, points))[shortened:, shortened:]

    def encode(self, messages):
        if self.systematic:
            return self._append_parity(messages)
        grid = np.zeros((len(messages), *self.shape), np.int64)
        grid[:, self.staircase] = messages
        return self.gf.evaluate(grid, len(self.shape)).reshape(len(messages), self.n)


class CyclicCode(LinearCode):
    """Polynomials, highest degree first, with the roots alpha^c, alpha^(c+1) and so on."""

    systematic = True

    def __init__(self, gf, n, k, alpha, c):
        self.gf, self.n, self.k, self.d = gf, n, k, n - k + 1
        self.points = np.arange(n)[:, None]
        self.H = gf.pow(gf.pow(alpha, c + np.arange(n - k))[:, None], np.arange(n)[::-1])

    def encode(self, messages):
        return self._append_parity(messages)
