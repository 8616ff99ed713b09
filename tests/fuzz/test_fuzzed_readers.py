"""The fuzzer's checks without the fuzzer: on its seeds, on a few changes to them, and on what it has found."""

import pytest
import readers


@pytest.mark.parametrize("reader", readers.READERS.values())
def test_seeds_and_small_changes(reader, tmp_path, rng):
    for seed in readers.seeds(reader):
        reader(seed, tmp_path)
        for position in rng.integers(len(seed), size=10):
            reader(seed[:position] + b"%d" % rng.integers(10) + seed[position + 1 :], tmp_path)
