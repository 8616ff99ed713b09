"""The data behind the tables and figures of Shiozaki's paper."""

from collections.abc import Iterable
from typing import Any

from mdrs.analysis._bounds import (
    asymptotic_gv_rate,
    gilbert_bound,
    product_code_rate,
    rate_lower_bound,
    varshamov_bound,
)
from mdrs.analysis._counting import Parameters, parameters, rate_curve, row_degrees

Rows = list[dict[str, Any]]

# The paper's text leaves these open.
STAIRCASE_Q, STAIRCASE_D = 8, 9
RATE_FIELDS = (8, 16, 32)
DIMENSIONS = (1, 2, 3, 4, 5)
SHORTENED_LENGTHS = (32, 64, 128, 256)

PRODUCT_FIELDS = (8, 16)


def table_1() -> Rows:
    """The staircases over GF(5) in two dimensions."""
    rows = []
    for d in range(3, 11):
        degrees, code = row_degrees(5, d=d), parameters(5, ndim=2, d=d)
        columns = {f"K_{m}": degrees[m] if m < len(degrees) else "" for m in range(5)}
        rows.append({"d": d, **columns, "k": code.k, "true_d": code.d})
    return rows


def table_2() -> Rows:
    """The number of checks when d <= q, which is the same in every such field."""
    return [
        {"d": d, **{f"ndim_{ndim}": parameters(16, ndim=ndim, d=d).checks for ndim in range(2, 6)}}
        for d in range(2, 17)
    ]


def staircase() -> Rows:
    """Figure 1: which monomials x1^i x2^j carry the message."""
    q, d = STAIRCASE_Q, STAIRCASE_D
    return [
        {"q": q, "d": d, "i": i, "j": j, "weight": (q - i) * (q - j), "message": int((q - i) * (q - j) >= d)}
        for j in range(q)
        for i in range(q)
    ]


def rate_and_bound() -> Rows:
    """Figure 2: rate against distance in two dimensions, and the lower bound."""
    rows = []
    for q in RATE_FIELDS:
        n = q * q
        rows += _codes("code", q, rate_curve(q, ndim=2))
        rows += [_point("lower_bound", q, n, n * rate_lower_bound(q, d=d), d) for d in range(1, n + 1)]
    return rows


def against_products() -> Rows:
    """Figure 3: two dimensions against the product of two equal Reed-Solomon codes."""
    rows = []
    for q in PRODUCT_FIELDS:
        n, squares = q * q, [root * root for root in range(1, q + 1)]
        rows += _codes("code", q, rate_curve(q, ndim=2))
        rows += [_point("product", q, n, round(n * product_code_rate(q, d=d)), d) for d in squares]
    return rows


def by_dimension() -> Rows:
    """Figure 4: rate against distance over GF(4), for each number of axes."""
    return [row for ndim in DIMENSIONS for row in _codes("code", 4, rate_curve(4, ndim=ndim))]


def shortened() -> Rows:
    """Figure 5: shortened codes over GF(16) against the three forms of the Gilbert-Varshamov bound."""
    q, rows = 16, []
    parents = rate_curve(q, ndim=2)
    for n in SHORTENED_LENGTHS:
        distances = range(1, n + 1)
        rows += _codes("shortened", q, (code.shorten(code.n - n) for code in parents if code.checks < n))
        rows += _codes("sub_grid", q, rate_curve(q, shape=(n // q, q)))
        rows += [_point("gilbert", q, n, gilbert_bound(q, n=n, d=d), d) for d in distances]
        rows += [_point("varshamov", q, n, varshamov_bound(q, n=n, d=d), d) for d in distances]
        rows += [
            _point("asymptotic", q, n, n * asymptotic_gv_rate(q, relative_distance=d / n), d)
            for d in distances
        ]
    return rows


def _codes(series: str, q: int, codes: Iterable[Parameters]) -> Rows:
    return [_point(series, q, code.n, code.k, code.d) for code in codes]


def _point(series: str, q: int, n: int, k: float, d: int) -> dict[str, Any]:
    return {
        "series": series,
        "q": q,
        "n": n,
        "k": round(k, 6),
        "d": d,
        "relative_distance": round(d / n, 8),
        "rate": round(k / n, 8),
    }
