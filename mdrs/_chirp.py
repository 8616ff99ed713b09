"""The transform along an odd axis too long for a matrix, by Bluestein's chirp over NumPy's FFT."""

import numpy as np
from numpy.typing import NDArray

from mdrs import _lagrange
from mdrs._arguments import Symbols
from mdrs._lazy import lazy
from mdrs.field import Field

# Lines are taken in groups of about this many FFT points, which bounds memory and the wait for Ctrl-C.
_POINTS_AT_ONCE = 1 << 20


class _Correlator:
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


class ChirpAxis:
    """Evaluates or interpolates at the elements below `size`."""

    def __init__(self, field: Field, size: int) -> None:
        self.field, self.size, self.period = field, size, field.order - 1
        self.logs = field.log[1:size]
        # With c(i) = g^(i(i-1)/2), g^(ij) is c(i + j) / (c(i) c(j)).
        steps = np.arange(2 * self.period, dtype=np.int64)
        chirp = field.exp[steps * (steps - 1) // 2 % self.period]
        self.unchirp = field.inv(chirp[: self.period])
        self.with_chirp = _Correlator(field, chirp, self.period, self.period)

    def _dft(self, lines: Symbols) -> Symbols:
        return self.field.mul(self.with_chirp(self.field.mul(lines, self.unchirp)), self.unchirp)

    def _power_sums(self, values: Symbols) -> Symbols:
        """The sums of value * point^j for j below `order`, given the values at the first elements."""
        by_log = np.zeros((len(values), self.period), self.field.dtype)
        by_log[:, self.field.log[1 : values.shape[1]]] = values[:, 1:]
        sums = self._dft(by_log)
        return np.column_stack([self.field.add(sums[:, 0], values[:, 0]), sums[:, 1:], sums[:, 0]])

    def _interpolate_everywhere(self, values: Symbols) -> Symbols:
        coefficients = self.field.sub(0, self._power_sums(values)[:, ::-1])
        coefficients[:, 0] = values[:, 0]
        return coefficients

    @lazy
    def _partial(self) -> tuple[Symbols, _Correlator]:
        """The weights, and correlation with the vanishing polynomial from its linear term on."""
        field, size = self.field, self.size
        vanishing = self._interpolate_everywhere(_lagrange.vanishing_values(field, size)[None])[0]
        return _lagrange.weights(field, size), _Correlator(field, vanishing[1 : size + 1], size, size)

    def _evaluate(self, lines: Symbols) -> Symbols:
        folded = np.zeros((len(lines), self.period + 1), self.field.dtype)
        folded[:, : self.size] = lines
        folded[:, 0] = self.field.add(folded[:, 0], folded[:, -1])  # x^period is 1 away from 0
        return np.column_stack([lines[:, 0], self._dft(folded[:, :-1])[:, self.logs]])

    def _interpolate(self, lines: Symbols) -> Symbols:
        if self.size == self.field.order:
            return self._interpolate_everywhere(lines)
        weights, with_vanishing = self._partial
        return with_vanishing(self._power_sums(self.field.mul(lines, weights))[:, : self.size])

    def apply(self, grids: Symbols, inverse: bool) -> None:
        """Transform, in place, the middle axis of a three-dimensional array."""
        transform = self._interpolate if inverse else self._evaluate
        outer, _, inner = grids.shape
        step = max(1, _POINTS_AT_ONCE // (self.with_chirp.length * self.with_chirp.limbs))
        for first in range(0, outer * inner, step):
            before, after = np.divmod(np.arange(first, min(first + step, outer * inner)), inner)
            grids[before, :, after] = transform(grids[before, :, after])
