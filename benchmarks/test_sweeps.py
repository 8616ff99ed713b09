"""Throughput and memory against dimension, distance, batch size, back end and threads."""

import os

import pytest
from tables import FIXED_LENGTH, grid_name
from workload import Workload

import mdrs
from mdrs._backend import KNOWN, using

DIMENSIONS = {4: range(2, 11), 5: range(2, 10), 16: range(1, 6), 256: range(1, 4)}


def profile(record, sweep, code, words, **options):
    load = Workload(record, code, words, **options)
    measures = {
        "encode": load.encode,
        "detect": load.detect,
        "decode_clean": load.measure(0),
        "decode_half": load.measure(code.t // 2),
        "decode_full": load.measure(code.t),
        "memcpy": load.memcpy,
    }
    # Taking turns costs seconds a row, so only the headline sweeps do.
    headline = sweep.startswith("length")
    times = record.alternate(*measures.values()) if headline else [measure() for measure in measures.values()]
    seconds = dict(zip(measures, times, strict=True))
    record.point(
        sweep,
        q=code.field.order,
        grid=grid_name(code.shape),
        ndim=code.ndim,
        n=code.n,
        k=code.k,
        d=code.d,
        batch=load.batch,
        threads=load.threads,
        rates={name: load.messages.nbytes / time for name, time in seconds.items()},
        batch_bytes=load.codewords[: load.batch].nbytes,
        peak_bytes=load.peak_memory(),
    )


@pytest.mark.parametrize(("q", "ndim"), FIXED_LENGTH, ids=[f"gf{q}-{ndim}d" for q, ndim in FIXED_LENGTH])
@pytest.mark.parametrize("form", ["plain", "systematic"])
def test_sweep_length(record, form, q, ndim):
    # Every one of these grids has a code of distance exactly 16; on 2^16, 17 would become 32.
    profile(record, f"length-{form}", mdrs.Code(q, ndim=ndim, d=16, systematic=form == "systematic"), 64)


@pytest.mark.parametrize(
    ("q", "ndim"),
    [
        pytest.param(q, ndim, id=f"gf{q}-{ndim}d")
        for q, dimensions in DIMENSIONS.items()
        for ndim in dimensions
    ],
)
def test_sweep_field(record, q, ndim):
    profile(record, "field", mdrs.Code(q, ndim=ndim, d=9), min(max(1, 2**20 // q**ndim), 2**14))


@pytest.mark.parametrize("d", [5, 9, 17, 33, 65, 129, 257, 513, 1025], ids="d{}".format)
def test_sweep_distance(record, d):
    profile(record, "distance", mdrs.Code(256, ndim=2, d=d), 16)


@pytest.mark.parametrize(
    ("q", "d", "words", "batch"),
    [pytest.param(16, 9, 1024, batch, id=f"gf16-{batch}") for batch in (1, 4, 16, 64, 256, 1024)]
    + [pytest.param(256, 17, 64, batch, id=f"gf256-{batch}") for batch in (1, 4, 16, 64)],
)
def test_sweep_batch(record, q, d, words, batch):
    profile(record, "batch", mdrs.Code(q, ndim=2, d=d), words, batch=batch)


@pytest.mark.parametrize("backend", KNOWN)
def test_sweep_backend(record, backend):
    if backend not in mdrs.backends():
        pytest.skip(f"this CPU cannot run the {backend} back end")
    with using(backend):
        profile(record, "backend", mdrs.Code(256, ndim=2, d=17), 64)


@pytest.mark.parametrize("threads", [count for count in (1, 2, 4, 8) if count <= (os.cpu_count() or 1)])
def test_sweep_threads(record, threads):
    profile(record, "threads", mdrs.Code(256, ndim=2, d=17), 256, threads=threads)
