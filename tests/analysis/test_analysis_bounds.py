"""The bounds against their definitions and against codes known to meet them."""

import itertools
import math

import pytest

import mdrs
from mdrs import analysis


def words_within(q, n, radius):
    return sum(n - word.count(0) <= radius for word in itertools.product(range(q), repeat=n))


@pytest.mark.parametrize(("q", "n"), [(2, 1), (2, 9), (3, 6), (4, 5), (5, 4)])
def test_finite_bounds_against_counted_words(q, n):
    for d in range(1, n + 1):
        assert q ** analysis.gilbert_bound(q, n=n, d=d) == pytest.approx(q**n / words_within(q, n, d - 1))
        volume = words_within(q, n - 1, d - 2)
        assert analysis.varshamov_bound(q, n=n, d=d) == max(k for k in range(n + 1) if q ** (n - k) > volume)


@pytest.mark.parametrize(("q", "checks"), [(2, 3), (2, 29), (3, 5), (5, 3), (16, 2), (256, 8)])
def test_varshamov_gives_hamming_codes_and_nothing_longer(q, checks):
    n = (q**checks - 1) // (q - 1)
    assert analysis.varshamov_bound(q, n=n, d=3) == n - checks
    assert analysis.varshamov_bound(q, n=n + 1, d=3) == n - checks


@pytest.mark.parametrize("q", [2, 16, 256])
def test_finite_bounds_approach_the_asymptotic_one(q):
    n, d = 4000, 800
    limit = analysis.asymptotic_gv_rate(q, relative_distance=d / n)
    assert limit < analysis.gilbert_bound(q, n=n, d=d) / n < limit + 0.003
    assert limit < analysis.varshamov_bound(q, n=n, d=d) / n < limit + 0.003


def test_the_ends_of_the_asymptotic_bound():
    assert analysis.asymptotic_gv_rate(2, relative_distance=0.110028) == pytest.approx(0.5, abs=1e-5)
    assert [analysis.asymptotic_gv_rate(4, relative_distance=x) for x in (0, 0.75, 0.9, 1)] == [1, 0, 0, 0]


def test_one_axis_meets_the_singleton_bound():
    for code in analysis.rate_curve(16, ndim=1):
        assert code.k == analysis.singleton_bound(n=16, d=code.d)


def test_the_lower_bound_worked_by_hand():
    # q = 5 and d = 7 sum over m = 0..3.
    assert analysis.rate_lower_bound(5, d=7) == pytest.approx(
        1 - 7 / 25 * (1 + 1 / 5 + 1 / 4 + 1 / 3 + 1 / 2)
    )


@pytest.mark.parametrize("q", [2, 5, 8, 16])
def test_the_product_formula_gives_the_rate_of_real_product_codes(q):
    for k in range(1, q + 1):
        code = mdrs.product_code(q, ndim=2, k=k)
        assert analysis.product_code_rate(q, d=code.d) == pytest.approx(code.rate)


@pytest.mark.parametrize(
    ("call", "error", "quoted"),
    [
        (lambda: analysis.singleton_bound(n=5, d=6), ValueError, "6"),
        (lambda: analysis.gilbert_bound(10, n=5, d=2), ValueError, "10"),
        (lambda: analysis.varshamov_bound(2, n=5, d=0), ValueError, "0"),
        (lambda: analysis.rate_lower_bound(4, d=17), ValueError, "17"),
        (lambda: analysis.product_code_rate(4, d=0.5), ValueError, "0.5"),
        (lambda: analysis.asymptotic_gv_rate(4, relative_distance=math.nan), ValueError, "nan"),
        (lambda: analysis.asymptotic_gv_rate(4, relative_distance="0.1"), TypeError, "0.1"),
    ],
)
def test_bad_arguments_are_refused(call, error, quoted):
    with pytest.raises(error, match=quoted):
        call()
