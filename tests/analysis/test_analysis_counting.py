"""Counted parameters against the paper's tables, listed grids and real codes."""

import itertools
import json
import math
from pathlib import Path

import pytest

import mdrs
from mdrs.analysis import Parameters, parameters, rate_curve, row_degrees
from mdrs.analysis._rivals import product_rivals, reed_solomon_rivals

VECTORS = json.loads((Path(__file__).parents[1] / "vectors" / "parameters.json").read_text())
SHAPES = [(1,), (7,), (8, 8), (2, 8), (8, 3), (5, 1, 4), (3, 7, 5), (2,) * 6, (4, 3, 2, 5)]


def factor_tuples(shape):
    return list(itertools.product(*(range(1, size + 1) for size in shape)))


@pytest.mark.parametrize("row", VECTORS["table_1"], ids=lambda row: f"d={row['d']}")
def test_table_1(row):
    assert row_degrees(5, d=row["d"]) == row["K_m"]
    assert parameters(5, ndim=2, d=row["d"]).k == row["k"]


@pytest.mark.parametrize("row", VECTORS["table_2"], ids=lambda row: f"d={row['d']}")
def test_table_2_in_every_large_enough_field(row):
    for q in (2, 3, 4, 5, 7, 9, 13, 16, 256, 65521, 65536):
        if q >= row["d"]:
            checks = [parameters(q, ndim=ndim, d=row["d"]).checks for ndim in range(2, 6)]
            assert checks == row["checks_for_ndim_2_to_5"]


@pytest.mark.parametrize("row", VECTORS["weights"], ids=lambda row: f"q={row['q']}")
def test_the_distance_is_the_least_enumerated_weight(row):
    least = next(weight for weight, words in enumerate(row["weight_distribution"]) if weight and words)
    assert parameters(row["q"], ndim=row["ndim"], d=row["d"]) == Parameters(row["n"], row["k"], least)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_counting_agrees_with_listing_and_with_the_codes(shape):
    products = [math.prod(factors) for factors in factor_tuples(shape)]
    listed = []
    for d in range(1, len(products) + 1):
        kept = [product for product in products if product >= d]
        listed.append(Parameters(len(products), len(kept), min(kept)))
        assert parameters(8, shape=shape, d=d) == listed[-1]
        code = mdrs.Code(8, shape=shape, d=d)
        assert Parameters(code.n, code.k, code.d) == listed[-1]
    distinct = list(dict.fromkeys(listed))
    assert rate_curve(8, shape=shape) == distinct
    assert rate_curve(8, shape=shape, samples=10**9) == distinct
    assert rate_curve(8, shape=shape, samples=2) == list(dict.fromkeys([listed[0], listed[-1]]))


def test_binary_grids_beyond_64_bits_give_reed_muller_codes():
    m = 100
    expected = [
        Parameters(2**m, sum(math.comb(m, i) for i in range(order + 1)), 2 ** (m - order))
        for order in range(m, -1, -1)
    ]
    assert rate_curve(2, ndim=m) == expected
    assert parameters(2, ndim=m, d=2**40 + 1) == expected[41]


def test_a_grid_of_four_billion_points_can_be_sampled():
    curve = rate_curve(65536, ndim=2, samples=4)
    assert len(curve) == 4
    for code in curve:
        assert code.k == sum(degree + 1 for degree in row_degrees(65536, d=code.d))


def test_derived_quantities():
    code = parameters(16, ndim=2, d=9)
    assert (str(code), code.checks, code.t) == ("[256, 236, 9]", 20, 4)
    assert (code.rate, code.relative_distance) == (236 / 256, 9 / 256)
    assert code.shorten(235) == Parameters(21, 1, 9)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if len(shape) > 1], ids=str)
def test_the_product_code_is_the_best_on_its_grid(shape):
    codes = {
        (math.prod(size - u + 1 for size, u in zip(shape, distances, strict=True)), math.prod(distances))
        for distances in factor_tuples(shape)
    }
    for d in range(1, math.prod(shape) + 1):
        ((_, _, product),) = product_rivals(shape, d=d)
        assert product.k == max(k for k, distance in codes if distance >= d)
        assert product.d >= d
        assert (product.k, product.d) in codes
        assert product_rivals(shape, d=d, shortened=product.k) == []


@pytest.mark.parametrize(
    ("q", "k", "d", "checks"),
    [
        (256, 240, 17, {"reed_solomon": 16}),
        (256, 241, 17, {"reed_solomon_extension": 32, "reed_solomon_blocks": 32}),
        (256, 65486, 17, {"reed_solomon_extension": 32, "reed_solomon_blocks": 273 * 16}),
        (16, 2 * 248, 9, {"reed_solomon_extension": 16, "reed_solomon_blocks": 62 * 8}),
        (16, 2 * 248 + 1, 9, {"reed_solomon_extension": 24, "reed_solomon_blocks": 63 * 8}),
        (2, 11, 4, {"reed_solomon_extension": 9}),
    ],
)
def test_what_reed_solomon_spends(q, k, d, checks):
    assert {rival.family: rival.parameters.checks for rival in reed_solomon_rivals(q, k=k, d=d)} == checks


@pytest.mark.parametrize(
    ("call", "error", "quoted"),
    [
        (lambda: parameters(12, ndim=2, d=3), ValueError, "12"),
        (lambda: parameters(4, ndim=2, d=17), ValueError, "17"),
        (lambda: parameters(4, ndim=0, d=1), ValueError, "0"),
        (lambda: parameters(4, d=3), TypeError, "ndim"),
        (lambda: parameters(4, shape=(2, 5), d=3), ValueError, "5"),
        (lambda: parameters(4, shape=(), d=1), ValueError, "one axis"),
        (lambda: parameters(4, shape=4, d=1), TypeError, "sequence"),
        (lambda: parameters(4, ndim=3, shape=(2, 2), d=1), ValueError, "ndim=3"),
        (lambda: parameters(4, ndim=2, d=3).shorten(13), ValueError, "13"),
        (lambda: parameters(65536, ndim=4, d=2**50), ValueError, "steps"),
        (lambda: rate_curve(65536, ndim=2), ValueError, "samples"),
        (lambda: rate_curve(4, ndim=2, samples=1), ValueError, "samples"),
        (lambda: row_degrees(5, d=26), ValueError, "26"),
    ],
)
def test_bad_arguments_are_refused(call, error, quoted):
    with pytest.raises(error, match=quoted):
        call()
