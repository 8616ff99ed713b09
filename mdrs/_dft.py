"""The Fourier transform on the non-zero elements of an odd field: sum of x[i] * g^(ij) for the generator g."""

from functools import partial
from math import prod

import numpy as np
from numpy.typing import NDArray

from mdrs._arguments import Symbols, as_bytes
from mdrs._transform import Transform
from mdrs._workers import Pool
from mdrs.field import Field

Places = NDArray[np.integer]


def _coprime_factors(number: int) -> list[int]:
    factors, prime = [], 2
    while number > 1:
        power = 1
        while number % prime == 0:
            number, power = number // prime, power * prime
        factors += [power] * (power > 1)
        prime = prime + 1 if prime * prime < number else number
    return factors


class Correlator:
    """out[i] = sum of taps[j] * signal[i + j] in the field, for a fixed signal.

    Symbols are split into limbs below 256: digits in base p, or bytes in a prime field. The integer sums
    then stay below 2^37, so rounding recovers them exactly.
    """

    def __init__(self, field: Field, signal: Symbols, taps: int, outputs: int) -> None:
        self.field, self.taps, self.outputs = field, taps, outputs
        self.base, self.limbs = (256, 2) if field.degree == 1 else (field.characteristic, field.degree)
        self.length = 1 << (taps + outputs - 2).bit_length()
        self.spectra = self._spectra(signal[: taps + outputs - 1])
        # The field element that a unit of each limb of a product stands for, in base-p digits.
        units = field.pow(self.base, np.arange(2 * self.limbs - 1)).astype(np.int64)
        self.places = field.characteristic ** np.arange(field.degree)
        self.unit_digits = units[:, None] // self.places % field.characteristic

    def _spectra(self, values: Symbols) -> list[NDArray[np.complex128]]:
        wide = values.astype(np.int32)
        return [np.fft.rfft(wide // self.base**i % self.base, self.length) for i in range(self.limbs)]

    def __call__(self, taps: Symbols) -> Symbols:
        spectra = self._spectra(taps[:, ::-1])
        digits = np.zeros((len(taps), self.outputs, self.field.degree), np.int64)
        for limb, unit in enumerate(self.unit_digits):
            pairs = range(max(0, limb - self.limbs + 1), min(limb + 1, self.limbs))
            product = np.fft.irfft(sum(spectra[i] * self.spectra[limb - i] for i in pairs), self.length)
            sums = np.rint(product[:, self.taps - 1 : self.taps - 1 + self.outputs]).astype(np.int64)
            digits += sums[..., None] * unit
        result: Symbols = (digits % self.field.characteristic @ self.places).astype(self.field.dtype)
        return result


class ChirpDFT:
    """Bluestein's method over NumPy's FFT: with c(i) = g^(i(i-1)/2), g^(ij) is c(i + j) / (c(i) c(j))."""

    def __init__(self, field: Field) -> None:
        self.field, self.period = field, field.order - 1
        steps = np.arange(2 * self.period, dtype=np.int64)
        chirp = field.exp[steps * (steps - 1) // 2 % self.period]
        self.unchirp = field.inv(chirp[: self.period])
        self.with_chirp = Correlator(field, chirp, self.period, self.period)

    def __call__(self, lines: Symbols, inputs: Places, outputs: Places) -> Symbols:
        """The sums j in `outputs`, for lines that hold the terms i in `inputs`; the other terms are zero."""
        terms = np.zeros((len(lines), self.period), self.field.dtype)
        terms[:, inputs] = self.field.mul(lines, self.unchirp[inputs])
        return self.field.mul(self.with_chirp(terms)[:, outputs], self.unchirp[outputs])


class MixedRadixDFT:
    """Good and Thomas's method: over coprime factors of the length, it is a transform on a grid."""

    def __init__(self, field: Field) -> None:
        self.field, self.period = field, field.order - 1
        shape = _coprime_factors(self.period)
        maps = []
        for size in shape:
            matrix = field.exp[np.outer(range(size), range(size)) % size * (self.period // size)]
            maps.append((matrix, matrix))
        self.workers = Pool(partial(Transform, field._tables, shape, maps, False))
        term_at = np.array([self.period // size for size in shape]) @ np.indices(shape).reshape(
            len(shape), -1
        )
        self.place_of_term = np.argsort(term_at % self.period)
        steps = np.arange(self.period)
        self.place_of_sum = sum(steps % size * prod(shape[axis + 1 :]) for axis, size in enumerate(shape))

    def __call__(self, lines: Symbols, inputs: Places, outputs: Places) -> Symbols:
        """As for `ChirpDFT`."""
        grids = np.zeros((len(lines), self.period), self.field.dtype)
        grids[:, self.place_of_term[inputs]] = lines
        worker = self.workers.take()
        worker.apply(as_bytes(grids))
        self.workers.give_back(worker)
        return grids.take(np.take(self.place_of_sum, outputs), axis=1)


def _costs(field: Field) -> tuple[int, int]:
    """Rough costs for each element, by mixed radix and by chirp, in multiply-adds of a matrix product."""
    factors = sum(_coprime_factors(field.order - 1))
    return (factors + 300, 2500) if field.degree == 1 else (factors + 20, 128 * field.degree)


def dft_cost(field: Field) -> int:
    return field.order * min(_costs(field))


def best_dft(field: Field) -> MixedRadixDFT | ChirpDFT:
    by_mixed_radix, by_chirp = _costs(field)
    return MixedRadixDFT(field) if by_mixed_radix <= by_chirp else ChirpDFT(field)
