"""The simulator's whole loop against the encoding and decoding inside it."""

import numpy as np
import pytest

import mdrs
from mdrs import sim

SYMBOL_ERROR_RATE = 1e-4
SYMBOLS_SIMULATED = 2**27
SYMBOLS_DECODED = 2**23
# The codec is given whichever of these batch sizes, in symbols, suits it best.
CODEC_BATCHES = (2**18, 2**20, 2**22)

CODES = {
    "256x256, d=17": lambda: mdrs.Code(256, ndim=2, d=17),
    "256x256, d=17, systematic": lambda: mdrs.Code(256, ndim=2, d=17, systematic=True),
    "RS(255,223)": lambda: mdrs.reed_solomon(256, n=255, k=223),
}


def codec_seconds_per_frame(record, code, frames):
    """Encode and decode in batches of this many frames, with the messages and the damage made beforehand.

    The batch is damaged many times over, because a frame that fails costs more than one that does not.
    """
    rng = np.random.default_rng(1)
    messages = rng.integers(0, code.field.order, (frames, code.k), code.field.dtype)
    sent = code.encode(messages)
    channel = sim.Symmetric(SYMBOL_ERROR_RATE)
    batches = [channel(sent, code, rng)[0] for _ in range(SYMBOLS_DECODED // sent.size)]
    correctable = (batches[-1] != sent).sum(axis=1) <= code.t
    codewords = np.empty_like(sent)

    def encode_and_decode():
        for received in batches:
            code.encode(messages, out=codewords)
            result = code.try_decode(received)
        return result

    def is_right(result):
        decoded = np.array_equal(result.message[correctable], messages[correctable])
        return decoded and np.array_equal(codewords, sent)

    seconds = record.time(f"encode and decode, {frames} at a time", encode_and_decode, check=is_right)
    return seconds / (frames * len(batches))


@pytest.mark.parametrize("name", CODES)
def test_whole_loop(record, name):
    code, channel = CODES[name](), sim.Symmetric(SYMBOL_ERROR_RATE)
    frames = SYMBOLS_SIMULATED // code.n

    def is_right(results):
        low, high = results[0].interval(0.9999)
        return results[0].frames == frames and low <= sim.exact_fer(code, channel) <= high

    def simulate():
        return sim.simulate(code, channel, max_errors=None, max_frames=frames)

    loop, codec = record.alternate(
        lambda: record.time("simulate", simulate, check=is_right, rounds=3),
        lambda: frames * min(codec_seconds_per_frame(record, code, size // code.n) for size in CODEC_BATCHES),
    )
    record.comparison(
        f"{name}: simulate at symbol error rate 1e-4",
        peer="mdrs encode and decode alone",
        ours=loop,
        theirs=codec,
        size=frames * code.k,
        target=0.5,
    )
