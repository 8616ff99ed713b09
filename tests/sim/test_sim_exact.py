"""Exact frame error rates, against rational arithmetic, enumeration and the estimates."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import mdrs
from mdrs import sim


def trinomial_tail(n, d, error, erasure):
    error, erasure = Fraction(error), Fraction(erasure)
    return 1 - sum(
        math.comb(n, e) * math.comb(n - e, s) * error**e * erasure**s * (1 - error - erasure) ** (n - e - s)
        for e in range((d + 1) // 2)
        for s in range(d - 2 * e)
    )


@pytest.mark.parametrize(
    ("error", "erasure"), [("1/10", "0"), ("1/1000000", "0"), ("0", "1/50"), ("1/100", "1/20"), ("1", "0")]
)
def test_against_rational_arithmetic(error, erasure):
    code = mdrs.reed_solomon(256, n=255, k=223)
    channel = sim.ErrorsAndErasures(float(Fraction(error)), float(Fraction(erasure)))
    expected = trinomial_tail(255, 33, error, erasure)
    assert sim.exact_fer(code, channel) == pytest.approx(float(expected), rel=1e-9, abs=0)
    assert sim.exact_fer(sim.Interleaved(code, 5), channel) == pytest.approx(
        float(1 - (1 - expected) ** 5), rel=1e-9, abs=0
    )


def test_half_of_a_long_symmetric_distribution():
    code = mdrs.reed_solomon(4096, n=4095, k=2048)
    assert sim.exact_fer(code, sim.Erasure(0.5)) == pytest.approx(0.5, rel=1e-9)


def test_bursts_against_every_path_of_the_chain():
    step, error = [[0.9, 0.1], [0.4, 0.6]], [0.01, 0.7]
    expected = 0
    for states in itertools.product((0, 1), repeat=5):
        path = (0.8, 0.2)[states[0]] * math.prod(step[a][b] for a, b in itertools.pairwise(states))
        for wrong in itertools.product((0, 1), repeat=5):
            if sum(wrong) > 1:
                chances = (error[s] if w else 1 - error[s] for s, w in zip(states, wrong, strict=True))
                expected += path * math.prod(chances)
    channel = sim.GilbertElliott(0.1, 0.4, bad=0.7, good=0.01)
    assert sim.exact_fer(mdrs.Code(5, ndim=1, d=3), channel) == pytest.approx(expected)


CASES = {
    "symmetric": lambda: (mdrs.Code(16, ndim=2, d=9), sim.Symmetric(0.012)),
    "even distance": lambda: (mdrs.Code(5, ndim=3, d=6), sim.Symmetric(0.015)),
    "shortened": lambda: (mdrs.Code(8, ndim=2, d=7).shorten(20), sim.Symmetric(0.05)),
    "erasures": lambda: (mdrs.reed_solomon(16, n=15, k=9), sim.Erasure(0.3)),
    "both": lambda: (mdrs.Code(13, ndim=1, d=6), sim.ErrorsAndErasures(0.05, 0.15)),
    "both, not MDS": lambda: (mdrs.Code(16, ndim=2, d=40), sim.ErrorsAndErasures(0.06, 0.01)),
    "bits": lambda: (mdrs.reed_solomon(1024, n=60, k=52), sim.BinarySymmetric(0.005)),
    "awgn": lambda: (mdrs.Code(4, ndim=3, d=8), sim.AWGN(4.5)),
    "awgn with erasures": lambda: (mdrs.reed_solomon(32, n=31, k=21), sim.AWGN(4, threshold=0.15)),
    "symbol bursts": lambda: (mdrs.Code(9, ndim=2, d=9), sim.GilbertElliott(0.01, 0.15, good=0.01)),
    "bit bursts": lambda: (mdrs.Code(8, ndim=2, d=9), sim.GilbertElliott(0.004, 0.1, bits=True)),
    "interleaved": lambda: (sim.Interleaved(mdrs.reed_solomon(16, n=15, k=11), 4), sim.Symmetric(0.05)),
}


@pytest.mark.parametrize("name", CASES)
def test_estimate_agrees(name):
    code, channel = CASES[name]()
    (result,) = sim.simulate(code, channel, max_errors=2000, seed=1)
    low, high = result.interval(0.9999)
    assert result.frame_errors == 2000 and result.fer < 0.6
    assert low < result.exact_fer < high


def test_no_rate_where_erasures_beyond_the_distance_may_decode():
    code = mdrs.Code(16, ndim=2, d=9)
    (result,) = sim.simulate(code, sim.Erasure(0.04), max_frames=1000)
    assert result.exact_fer is None
    assert result.fer < trinomial_tail(256, 9, 0, "1/25") / 10  # The formula would be far out.
    assert sim.exact_fer(code, sim.Erasure(0.9)) == pytest.approx(1)


def test_no_rate_without_a_formula():
    code = mdrs.Code(16, ndim=1, d=5)
    assert sim.exact_fer(sim.Interleaved(code, 2), sim.GilbertElliott(0.1, 0.1)) is None
    assert sim.exact_fer(code, sim.Custom(lambda words, code, rng: words)) is None


def test_miscorrections_are_counted_apart():
    """Every received word is equally likely, so the spheres' share of the space decodes to something."""
    code = mdrs.Code(5, ndim=1, d=3)
    (result,) = sim.simulate(code, sim.Symmetric(4 / 5), max_errors=None, max_frames=20_000)
    sphere = 1 + 5 * 4
    assert result.miscorrected / result.frames == pytest.approx((5**3 - 1) * sphere / 5**5, abs=0.012)
    assert result.detected / result.frames == pytest.approx(1 - 5**3 * sphere / 5**5, abs=0.012)


def test_uncoded_bpsk_has_the_textbook_bit_error_rate():
    code = mdrs.Code(16, ndim=1, d=1, systematic=True)
    (result,) = sim.simulate(code, sim.AWGN(4), max_errors=None, max_frames=20_000)
    assert result.ber == pytest.approx(0.0125, rel=0.03)
    assert result.ser == pytest.approx(1 - (1 - 0.0125) ** 4, rel=0.03)
    assert result.detected == 0


def test_intervals_cover_the_exact_rate():
    code, channel = mdrs.Code(4, ndim=1, d=3), sim.Symmetric(0.1)
    results = [sim.simulate(code, channel, max_errors=30, seed=seed)[0] for seed in range(200)]
    assert 0.9 <= np.mean([r.interval()[0] < r.exact_fer < r.interval()[1] for r in results]) < 1
