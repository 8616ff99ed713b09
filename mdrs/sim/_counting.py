"""Comparing what was decoded with what was sent, in about one pass over memory."""

import numpy as np
from numpy.typing import NDArray

from mdrs.sim._channels import Frames, Mask

# From this many symbols a frame, keeping each in cache saves more than a Python loop costs.
_LONG_FRAME = 2**14


def count_errors(sent: Frames, decoded: Frames, detected: Mask) -> NDArray[np.int64]:
    """For each frame that is wrong or was detected: its row, `detected`, its wrong symbols, its wrong bits."""
    count = _count_one_by_one if sent.shape[1] >= _LONG_FRAME else _count_together
    return count(sent, decoded, detected)


def _count_one_by_one(sent: Frames, decoded: Frames, detected: Mask) -> NDArray[np.int64]:
    padded = _padded_rows(1, sent)
    errors = padded[0, : sent.shape[1]]
    rows = []
    for row, noticed in enumerate(detected.tolist()):
        symbols = np.count_nonzero(np.bitwise_xor(sent[row], decoded[row], out=errors))
        if symbols or noticed:
            rows.append((row, noticed, symbols, _ones_in_rows(padded)[0]))
    return np.array(rows, np.int64).reshape(-1, 4)


def _count_together(sent: Frames, decoded: Frames, detected: Mask) -> NDArray[np.int64]:
    differs = sent != decoded
    # A reduction along rows costs something for each row, so first see whether it is needed.
    wrong = np.flatnonzero(detected | differs.any(axis=1) if differs.any() else detected)
    padded = _padded_rows(len(wrong), sent)
    np.bitwise_xor(sent[wrong], decoded[wrong], out=padded[:, : sent.shape[1]])
    columns = wrong, detected[wrong], _ones_in_rows(padded != 0), _ones_in_rows(padded)
    return np.stack(columns, axis=1, dtype=np.int64)


def _padded_rows(count: int, like: Frames) -> Frames:
    return np.zeros((count, -(-like.shape[1] // 8) * 8), like.dtype)


def _ones_in_rows(rows: Frames) -> Frames:
    """The number of bits set in each row of a multiple of 8 bytes."""
    if hasattr(np, "bitwise_count"):  # NumPy 2.0 and later
        ones = np.bitwise_count(rows.view(np.uint64))
    else:
        ones = rows.view(np.uint8)
        ones = ones - ((ones >> 1) & 0x55)
        ones = (ones & 0x33) + ((ones >> 2) & 0x33)
        ones = (ones + (ones >> 4)) & 0x0F
    counts: Frames = ones.sum(axis=1, dtype=np.int64)
    return counts
