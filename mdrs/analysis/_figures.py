"""The paper's figures, each drawn on a matplotlib figure from the rows of its CSV file."""

from typing import Any

import numpy as np

from mdrs.analysis import _paper
from mdrs.analysis._paper import Rows

# Told apart with any common colour blindness.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
_MARKERS = "os^Dv"
_MESSAGE_COLOUR, _ZERO_COLOUR = (0.62, 0.80, 0.92), (0.95, 0.95, 0.95)


def staircase(figure: Any, rows: Rows) -> None:
    q, d = rows[0]["q"], rows[0]["d"]
    figure.set_size_inches(5, 5.2)
    axes = figure.subplots()
    colours = np.array([_MESSAGE_COLOUR if row["message"] else _ZERO_COLOUR for row in rows])
    edges = np.arange(q + 1) - 0.5
    axes.pcolormesh(edges, edges, colours.reshape(q, q, 3), edgecolors="white", linewidth=1.5)
    for row in rows:
        ink = "black" if row["message"] else "dimgrey"
        axes.text(row["i"], row["j"], row["weight"], ha="center", va="center", color=ink)
    k = sum(row["message"] for row in rows)
    axes.set_title(
        f"The staircase of the [{q * q}, {k}, {d}] code over GF({q})\n"
        f"Blue cells, where $(q-i)(q-j) \\geq {d}$, carry the message",
        fontsize="medium",
    )
    axes.set(xlabel="$i$, the power of $x_1$", ylabel="$j$, the power of $x_2$", aspect="equal")
    axes.set(xticks=range(q), yticks=range(q))


def rate_and_bound(figure: Any, rows: Rows) -> None:
    figure.set_size_inches(10, 3.6)
    for panel, q in zip(figure.subplots(1, len(_paper.RATE_FIELDS)), _paper.RATE_FIELDS, strict=True):
        axes = _rate_axes(panel, f"Two dimensions, q = {q}")
        _plot(axes, rows, "code", q * q, "codes", 0, marked=q <= 16)
        _plot(axes, rows, "lower_bound", q * q, "the paper's lower bound", 1, marked=False)
        axes.legend(fontsize="small")


def against_products(figure: Any, rows: Rows) -> None:
    figure.set_size_inches(9, 4.2)
    for panel, q in zip(figure.subplots(1, 2), _paper.PRODUCT_FIELDS, strict=True):
        axes = _rate_axes(panel, f"Against product codes, q = {q}")
        _plot(axes, rows, "code", q * q, "two-dimensional code", 0)
        _plot(axes, rows, "product", q * q, "product of two equal RS codes", 1, line="--")
        axes.legend()


def by_dimension(figure: Any, rows: Rows) -> None:
    axes = _rate_axes(figure.subplots(), "By number of dimensions, q = 4")
    for i, ndim in enumerate(_paper.DIMENSIONS):
        _plot(axes, rows, "code", 4**ndim, f"{ndim}-D, N = {4**ndim}", i)
    axes.legend()


def shortened(figure: Any, rows: Rows) -> None:
    figure.set_size_inches(10, 4.6)
    left, right = figure.subplots(1, 2)
    _rate_axes(left, "Shortened two-dimensional codes, q = 16").set_xlim(0, 0.5)
    for i, n in enumerate(_paper.SHORTENED_LENGTHS):
        _plot(left, rows, "shortened", n, f"N = {n}", i)
        _plot(left, rows, "gilbert", n, f"Gilbert, N = {n}", i, line="--", marked=False)
    left.legend(fontsize="small", ncols=2)

    n = _paper.SHORTENED_LENGTHS[0]
    _rate_axes(right, f"N = {n}, against each form of the bound").set(xlim=(0, 0.35), ylim=(0.3, 1.02))
    _plot(right, rows, "shortened", n, "shortened from 16 x 16", 0)
    _plot(right, rows, "sub_grid", n, f"{n // 16} x 16 sub-grid", 2)
    _plot(right, rows, "gilbert", n, "Gilbert", 0, line="--", marked=False)
    _plot(right, rows, "varshamov", n, "Varshamov", 1, line="-.", marked=False)
    _plot(right, rows, "asymptotic", n, "asymptotic", 3, line=":", marked=False)
    right.axvline(0.15, color="grey", linewidth=0.8, label="the paper's limit, 0.15")
    right.legend(fontsize="small", loc="lower left")


def _rate_axes(axes: Any, title: str) -> Any:
    axes.set(title=title, xlabel="relative distance d/N", ylabel="rate K/N", xlim=(0, 1.02), ylim=(0, 1.02))
    axes.grid(color="0.9")
    return axes


def _plot(
    axes: Any, rows: Rows, series: str, n: int, label: str, style: int, line: str = "-", marked: bool = True
) -> None:
    chosen = [row for row in rows if row["series"] == series and row["n"] == n]
    axes.plot(
        [row["relative_distance"] for row in chosen],
        [row["rate"] for row in chosen],
        label=label,
        color=_COLOURS[style],
        linestyle=line,
        linewidth=1.2,
        marker=_MARKERS[style] if marked else "",
        markersize=3,
    )
