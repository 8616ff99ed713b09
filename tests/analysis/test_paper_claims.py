"""What docs/paper.md says of the paper, and the files that `write_paper` makes."""

import csv
import itertools
import json
import math
import sys
from pathlib import Path

import numpy as np
import pytest

import mdrs
from mdrs import analysis

VECTORS = json.loads((Path(__file__).parents[1] / "vectors" / "parameters.json").read_text())
FIELDS = [2, 3, 4, 5, 7, 8, 9, 16, 32, 64]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    paths = analysis.write_paper(tmp_path_factory.mktemp("paper") / "new" / "folder", image_format=None)
    return {
        path.stem.partition("_")[0]: list(csv.DictReader(path.read_text().splitlines())) for path in paths
    }


def series(rows, name, n):
    return {int(row["d"]): float(row["k"]) for row in rows if (row["series"], row["n"]) == (name, str(n))}


@pytest.mark.parametrize(("q", "ndim", "least_d"), [(3, 2, 1), (4, 2, 6), (5, 2, 13), (3, 3, 10), (2, 4, 2)])
def test_the_theorems_give_the_exact_distance(q, ndim, least_d):
    for counted in analysis.rate_curve(q, ndim=ndim):
        if counted.d >= least_d:
            code = mdrs.Code(q, ndim=ndim, d=counted.d)
            words = code.encode(np.indices((q,) * code.k, np.uint8).reshape(code.k, -1).T)
            assert np.count_nonzero(words[1:], axis=1).min() == counted.d


@pytest.mark.parametrize("q", FIELDS)
def test_the_two_dimensional_formulas(q):
    for d in range(1, q * q + 1):
        code, rows = analysis.parameters(q, ndim=2, d=d), len(analysis.row_degrees(q, d=d))
        assert code.checks == sum(math.ceil(d / (q - m)) - 1 for m in range(rows)) + q * (q - rows)
        assert code.rate > analysis.rate_lower_bound(q, d=d)


def test_the_check_formula_for_small_distances():
    for ndim, d in itertools.product((2, 3, 4), range(1, 17)):
        indices = itertools.product(range(1, d), repeat=ndim - 1)
        expected = sum(math.ceil(d / math.prod(index)) - 1 for index in indices)
        assert analysis.parameters(16, ndim=ndim, d=d).checks == expected


def test_the_tables_written(data):
    for row, known in zip(data["table1"], VECTORS["table_1"], strict=True):
        assert [int(row[f"K_{m}"]) for m in range(5) if row[f"K_{m}"]] == known["K_m"]
        assert (int(row["d"]), int(row["k"])) == (known["d"], known["k"])
        assert row["true_d"] == ("8" if row["d"] == "7" else row["d"])
    for row, known in zip(data["table2"], VECTORS["table_2"], strict=True):
        assert [int(cell) for cell in row.values()] == [known["d"], *known["checks_for_ndim_2_to_5"]]


def test_figure_1_shows_the_exponents_of_the_code(data):
    rows = data["figure1"]
    code = mdrs.Code(int(rows[0]["q"]), ndim=2, d=int(rows[0]["d"]))
    assert [
        [int(row["j"]), int(row["i"])] for row in rows if row["message"] == "1"
    ] == code.exponents.tolist()


@pytest.mark.parametrize("q", [8, 16, 32])
def test_figure_2_has_the_codes_above_the_bound(data, q):
    codes, bound = (series(data["figure2"], name, q * q) for name in ("code", "lower_bound"))
    assert (codes[1], codes[q * q]) == (q * q, 1)
    assert all(codes[d] > bound[d] for d in codes)


@pytest.mark.parametrize("q", [8, 16])
def test_figure_3_beats_product_codes_except_at_the_ends(data, q):
    codes, products = (series(data["figure3"], name, q * q) for name in ("code", "product"))
    assert list(products.values()) == [k * k for k in range(q, 0, -1)]
    assert [d for d in products if codes[d] <= products[d]] == [1, (q - 1) ** 2, q * q]
    assert all(codes[d] >= products[d] for d in products)


def test_figure_4_has_the_rate_fall_with_each_dimension(data):
    for quarters in (1, 2, 3, 4):
        rates = [series(data["figure4"], "code", n)[n * quarters // 4] / n for n in (4, 16, 64, 256, 1024)]
        assert all(low < high for high, low in itertools.pairwise(rates))


def test_figure_5_has_shorter_codes_ahead_at_small_distances(data):
    for d in (1, 2, 3):
        rates = [series(data["figure5"], "shortened", n)[n * d // 32] / n for n in (32, 64, 128, 256)]
        assert all(low < high for high, low in itertools.pairwise(rates))


def test_figure_5_depends_on_the_form_of_the_bound(data):
    def beaten(code, bound):
        codes, bounds = series(data["figure5"], code, 32), series(data["figure5"], bound, 32)
        return [d for d in codes if 1 < d <= 16 and codes[d] > bounds[d]]

    assert beaten("shortened", "gilbert") == [2, 3, 4]
    assert beaten("shortened", "varshamov") == []
    assert beaten("shortened", "asymptotic") == [2, 3, 4, 5, 6]
    assert [series(data["figure5"], "sub_grid", 32)[d] for d in (4, 5, 6, 7)] == [28, 26, 25, 23]
    for d, k in series(data["figure5"], "shortened", 32).items():
        code = mdrs.Code(16, ndim=2, d=d).shorten(256 - 32)
        assert (code.n, code.k) == (32, k)


@pytest.mark.parametrize(("image_format", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_five_pictures_are_drawn(tmp_path, image_format, start):
    pytest.importorskip("matplotlib")
    paths = analysis.write_paper(tmp_path, image_format=image_format)
    assert sorted(paths) == sorted(tmp_path.iterdir())
    pictures = {path.read_bytes() for path in paths if path.suffix == f".{image_format}"}
    assert len(pictures) == 5
    assert all(picture.startswith(start) for picture in pictures)


def test_nothing_is_written_if_the_pictures_cannot_be(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="bmp"):
        analysis.write_paper(tmp_path, image_format="bmp")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(ImportError, match=r"\[plot\]"):
        analysis.write_paper(tmp_path)
    assert list(tmp_path.iterdir()) == []
