"""Limits on cliffs, growth, heavy damage, threads and start-up."""

import collections
import functools
import hashlib
import itertools
import math
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from tables import FIXED_LENGTH, grid_name
from workload import Workload, run_python

import mdrs

# In each field, grids whose lengths are at least ten times apart.
LADDERS = {
    4: [(4,) * ndim for ndim in (4, 6, 8, 10)],
    5: [(5,) * ndim for ndim in (4, 6, 8)],
    16: [(16,) * ndim for ndim in (1, 2, 3, 4, 5)],
    256: [(256,), (16, 256), (256, 256), (16, 256, 256)],
    65521: [(655,), (6552,), (65521,)],
    65536: [(256,), (4096,), (65536,)],
}


def test_cliff(record):
    codes = {f"{q}^{ndim}": mdrs.Code(q, ndim=ndim, d=16) for q, ndim in FIXED_LENGTH}
    encodes = [Workload(record, code, 64, label=name).encode for name, code in codes.items()]
    seconds = dict(zip(codes, record.alternate(*encodes), strict=True))
    slowest, fastest = max(seconds, key=seconds.get), min(seconds, key=seconds.get)
    what = f"Length 65536, encode time: slowest grid ({slowest}) over fastest ({fastest})"
    record.bound(what, seconds[slowest] / seconds[fastest], at_most=10, unit="x")


def record_growth(record, subject, steps):
    """Record the worst growth in cost a symbol, scaled to tenfold. `steps` gives (name, size, load)."""
    steps, costs = list(steps), collections.defaultdict(list)
    encodes = record.alternate(*(load.encode for _, _, load in steps))
    decodes = record.alternate(*(load.measure(load.code.t) for _, _, load in steps))
    for (name, size, load), encode, decode in zip(steps, encodes, decodes, strict=True):
        costs["encode time"].append((name, size, encode / load.codewords.size))
        costs["decode time"].append((name, size, decode / load.codewords.size))
        if peak := load.peak_memory():
            costs["memory"].append((name, size, peak / (load.batch * load.code.n)))
    for measure, ladder in costs.items():
        growth, step = max(
            ((cost / last_cost) ** (1 / math.log10(size / last_size)), f"{last_name} to {name}")
            for (last_name, last_size, last_cost), (name, size, cost) in itertools.pairwise(ladder)
        )
        record.bound(f"{subject}: {measure} a symbol (worst: {step})", growth, at_most=2, unit="x")


@pytest.mark.parametrize("q", LADDERS, ids="gf{}".format)
def test_growth_with_length(record, q):
    # Every step codes as many symbols as the others, which sets cache effects aside.
    symbols = 2**16 if q == 65521 else 2**20

    def steps():
        for shape in LADDERS[q]:
            code, name = mdrs.Code(q, shape=shape, d=9), grid_name(shape)
            yield name, code.n, Workload(record, code, symbols // code.n, label=name)

    record_growth(record, f"Tenfold length, GF({q})", steps())


@pytest.mark.parametrize(
    ("q", "d", "batches"), [(16, 9, (10, 100, 1000, 10_000)), (256, 17, (3, 30, 300))], ids=["gf16", "gf256"]
)
def test_growth_with_batch(record, q, d, batches):
    # The same words are coded in calls of each size, which sets cache effects aside.
    code, words = mdrs.Code(q, ndim=2, d=d), batches[-1]
    steps = (
        (size, size, Workload(record, code, words, batch=size, label=f"batch {size}")) for size in batches
    )
    record_growth(record, f"Tenfold batch, {grid_name(code.shape)}", steps)


def rectangle(field, rng, height, width):
    error = np.zeros((256, 256), np.uint8)
    top, left = rng.integers(257 - height), rng.integers(257 - width)
    error[top : top + height, left : left + width] = rng.integers(1, 256, (height, width))
    return error.ravel()


def half_codeword(field, rng):
    """Return 512 of the 25 x 41 symbols of a lightest codeword: as near to another word as errors can go."""

    def line(weight):
        roots = rng.permutation(256)[weight:]
        return functools.reduce(field.mul, (field.sub(np.arange(256), root) for root in roots))

    error = field.mul(line(25)[:, None], line(41)).ravel()
    error[np.flatnonzero(error)[512:]] = 0
    return error


CLUSTERS = {
    "rectangle": ("in a 16x32 rectangle", functools.partial(rectangle, height=16, width=32)),
    "rows": ("in two rows", functools.partial(rectangle, height=2, width=256)),
    "columns": ("in two columns", functools.partial(rectangle, height=256, width=2)),
    "codeword": ("on half of a lightest codeword", half_codeword),
}


@pytest.mark.parametrize("pattern", ["scattered", *CLUSTERS])
def test_d1025(record, pattern):
    code, rng = mdrs.Code(256, ndim=2, d=1025), np.random.default_rng(4)
    load = Workload(record, code, 16)
    if pattern == "scattered":
        where, received = pattern, load.damaged(512)
    else:
        where, draw = CLUSTERS[pattern]
        received = load.codewords ^ np.array([draw(code.field, rng) for _ in load.codewords])
    assert ((received != load.codewords).sum(axis=1) == 512).all()
    decode, encode = record.alternate(lambda: load.decode_words(received, pattern), load.encode)
    record.bound(f"256x256, d=1025: decode 512 errors {where}", decode / encode, at_most=100, unit="encodes")


THREADED = {
    "grid_encode": ("256x256, d=17: encode", lambda: mdrs.Code(256, ndim=2, d=17), 1024, None),
    "grid_decode": ("256x256, d=129: decode 64 errors", lambda: mdrs.Code(256, ndim=2, d=129), 512, 64),
    "rs255_decode": (
        "RS(255,223): decode 16 errors",
        lambda: mdrs.reed_solomon(256, n=255, k=223),
        32768,
        16,
    ),
}


@pytest.mark.parametrize("case", THREADED)
def test_two_threads(record, case):
    if (os.cpu_count() or 1) < 2:
        pytest.skip("this machine has one core")
    what, build, words, errors = THREADED[case]
    loads = [Workload(record, build(), words, threads=count, label=f"threads={count}") for count in (1, 2)]
    gain = record.typical_ratio(*(load.measure(errors) for load in loads))
    record.bound(f"Two threads over one, {words:,} words of {what}", gain, at_least=1.7, unit="x")


def test_two_threads_of_hashing(record):
    """What this machine gives work that shares nothing: the ceiling for the rows above."""
    block = bytes(1 << 22)
    digest = hashlib.sha512(block).digest()

    def measure(threads):
        with ThreadPoolExecutor(threads) as pool:
            return record.time(
                f"threads={threads}",
                lambda: list(pool.map(hashlib.sha512, [block] * 8)),
                check=lambda hashes: all(result.digest() == digest for result in hashes),
            )

    gain = record.typical_ratio(lambda: measure(1), lambda: measure(2))
    record.bound("Two threads over one, SHA-512, for reference", gain, unit="x")


# One process times both, so the interpreter's own start pads neither side and the machine is the same for both.
FIRST_USE = """
import time
start = time.perf_counter()
import numpy
numpy_alone = time.perf_counter() - start
import mdrs
code = mdrs.Code(256, ndim=2, d=17)
message = numpy.arange(code.k).astype("uint8")
received = code.encode(message)
received[::8192] ^= 1
assert (code.decode(received) == message).all()
print((time.perf_counter() - start) / numpy_alone)
"""


def test_start_up(record, tmp_path):
    # An installed package has its bytecode, which a checkout may lack. The first round writes it.
    bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path)}
    _, *ratios = (float(run_python("-c", FIRST_USE, **bytecode)) for _ in range(10))
    what = "Import, build 256x256, encode and decode once, over `import numpy`"
    record.bound(what, float(np.median(ratios)), at_most=1.5, unit="x")


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from Linux's /proc")
def test_cube_memory(record):
    load = Workload(record, mdrs.Code(256, ndim=3, d=17), 1)
    what = "256^3, d=17: peak memory to encode and decode, results included"
    record.bound(what, load.peak_memory() / load.codewords.nbytes, at_most=5, unit="codewords")
