"""Erasure coding of shards against ISA-L and Leopard."""

import numpy as np
import peers
import pytest
from workload import aligned, aligned_copy, random_symbols

import mdrs

LARGE = pytest.mark.parametrize(("data", "parity"), [(4000, 96), (60000, 64)], ids=["4000", "60000"])


def encoded(codec, size):
    """Return random data shards followed by their parity, which is shown to bring lost data back."""
    shards = random_symbols(256, (codec.data + codec.parity, size))
    shards[codec.data :] = codec.encode(shards[: codec.data])
    damaged = shards.copy()
    damaged[: codec.guaranteed] = 0
    codec.reconstruct(damaged, range(codec.guaranteed))
    assert codec.verify(shards) and np.array_equal(damaged, shards)
    return shards


def time_parity(record, label, encode, out, expected, calls=1):
    """Return the seconds for one `encode()`, which fills `out`."""

    def call():
        for _ in range(calls):
            encode()

    seconds = record.time(
        label, call, prepare=lambda: out.fill(0), check=lambda _: np.array_equal(out, expected)
    )
    return seconds / calls


@pytest.mark.parametrize(
    ("data", "parity", "kib", "target"), [(10, 4, 64, 0.8), (200, 16, 4, 1.5)], ids=["10", "200"]
)
def test_isal_encode(record, data, parity, kib, target):
    codec = mdrs.ShardCodec(data=data, parity=parity)
    shards = encoded(codec, kib * 1024)
    source, out = shards[:data], aligned((parity, kib * 1024))
    isal_encode, matrix = peers.isal_encoder(source, out)
    field = mdrs.Field(256)
    isal_parity = [np.bitwise_xor.reduce(field.mul(row[:, None], source)) for row in matrix]
    calls = 20  # these shards fit in cache, and checking a round pushes them out
    ours, theirs = record.alternate(
        lambda: time_parity(record, "mdrs", lambda: codec.encode(source, out=out), out, shards[data:], calls),
        lambda: time_parity(record, "ISA-L", isal_encode, out, np.array(isal_parity), calls),
    )
    record.comparison(
        f"Shards {data}+{parity} of {kib} KiB: encode",
        peer="ISA-L",
        ours=ours,
        theirs=theirs,
        target=target,
        size=source.nbytes,
    )


@LARGE
def test_leopard_encode(record, data, parity):
    leopard, codec = peers.leopard(), mdrs.ShardCodec(data=data, parity=parity)
    shards = encoded(codec, 1024)
    source, out = shards[:data], aligned((parity, 1024))
    originals = [row.tobytes() for row in source]
    recovery = leopard.encode(originals, parity)
    survivors = dict(enumerate(originals[parity:], parity))
    rebuilt = leopard.decode(data, parity, survivors, dict(enumerate(recovery)))
    assert rebuilt == dict(enumerate(originals[:parity]))
    ours, theirs = record.alternate(
        lambda: time_parity(record, "mdrs", lambda: codec.encode(source, out=out), out, shards[data:]),
        lambda: record.time(
            "leopard", lambda: leopard.encode(originals, parity), check=lambda got: got == recovery
        ),
    )
    record.comparison(
        f"Shards {data}+{parity} of 1 KiB: encode",
        peer="reed-solomon-leopard",
        ours=ours,
        theirs=theirs,
        target=3,
        size=source.nbytes,
    )


@LARGE
def test_leopard_rebuild(record, data, parity):
    leopard, codec = peers.leopard(), mdrs.ShardCodec(data=data, parity=parity)
    whole = encoded(codec, 1024)
    shards = aligned_copy(whole)
    originals = [row.tobytes() for row in whole[:data]]
    recovery = dict(enumerate(leopard.encode(originals, parity)))
    rng, missing = np.random.default_rng(3), []

    def draw():
        # Only data shards are lost, since Leopard rebuilds no others.
        missing[:] = rng.choice(data, parity - 4, replace=False).tolist()

    def lose_ours():
        draw()
        shards[missing] = 0

    def lose_theirs():
        draw()
        survivors = dict(enumerate(originals))
        for number in missing:
            del survivors[number]
        return (survivors,)

    ours, theirs = record.alternate(
        lambda: record.time(
            "mdrs",
            lambda: codec.reconstruct(shards, missing),
            prepare=lose_ours,
            check=lambda _: np.array_equal(shards, whole),
        ),
        lambda: record.time(
            "leopard",
            lambda survivors: leopard.decode(data, parity, survivors, recovery),
            prepare=lose_theirs,
            check=lambda got: got == {number: originals[number] for number in missing},
        ),
    )
    record.comparison(
        f"Shards {data}+{parity} of 1 KiB: rebuild {parity - 4}, a new pattern each time",
        peer="reed-solomon-leopard",
        ours=ours,
        theirs=theirs,
        target=10,
        size=data * 1024,
    )
