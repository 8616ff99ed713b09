"""The loop that a worker runs: draw, encode, damage, decode, count.

The frames of a point are numbered from 0 and drawn in chunks of a fixed size, each from a generator of its
own. What happens to a frame therefore depends on its number and not on how the frames are shared out.
"""

import functools
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdrs import Code
from mdrs.sim._channels import Channel, Frames, Mask
from mdrs.sim._counting import count_errors
from mdrs.sim._custom import Custom
from mdrs.sim._sampling import random_symbols

# Small enough to stay in cache, large enough to hide Python's overhead. Changing either changes the counts.
_CHUNK_SYMBOLS = 2**20
_CHUNK_FRAMES = 2**12

_MESSAGE_WINDOWS = 2**10
_WINDOW_STEP = 64


@dataclass(frozen=True)
class Task:
    """All that a worker needs to know about a point."""

    code_json: str
    depth: int
    channel: Channel
    entropy: int
    chunk: int


class Batch(NamedTuple):
    """The outcome of the frames before `stop`.

    `errors` has a row for each frame in error: its number, 1 if the decoder noticed, its symbol errors and
    its bit errors.
    """

    stop: int
    errors: NDArray[np.int64]
    frames_per_second: float


def chunk_frames(frame_symbols: int) -> int:
    return min(max(_CHUNK_SYMBOLS // frame_symbols, 1), _CHUNK_FRAMES)


def run_batch(task: Task, start: int, stop: int, enough_errors: int | None) -> Batch:
    """Simulate frames start to stop - 1, or fewer once there are enough errors."""
    # Once it has freed a block this large, glibc keeps each chunk's arrays for the next chunk. Until then it
    # hands them back to the system, and faulting them in again can halve the speed.
    np.empty(16 * _CHUNK_SYMBOLS, np.uint8)
    code = _code(task.code_json)
    law = task.channel._law(code)
    # A channel without memory treats every order of symbols alike, so the transposes can be left out.
    depth_on_channel = 1 if law is not None and len(law) == 1 else task.depth
    codewords = np.empty((task.chunk * task.depth, code.n), code.field.dtype)
    draw_messages = _message_source(task, code)
    errors = [np.empty((0, 4), np.int64)]
    found = drawn = 0
    began = time.perf_counter()
    for first in range(start - start % task.chunk, stop, task.chunk):
        rng = np.random.Generator(np.random.SFC64([task.entropy, first]))
        messages = draw_messages(rng)
        code.encode(messages, out=codewords)
        received, erased = _transmit(task.channel, codewords, depth_on_channel, code, rng)
        words = slice(max(start - first, 0) * task.depth, min(stop - first, task.chunk) * task.depth)
        rows = _decode(
            code, task.depth, messages[words], received[words], None if erased is None else erased[words]
        )
        drawn += task.chunk
        if len(rows):
            rows[:, 0] += max(start, first)
            errors.append(rows)
            found += len(rows)
            if enough_errors is not None and found >= enough_errors:
                stop = min(stop, first + task.chunk)
                break
    return Batch(stop, np.concatenate(errors), drawn / max(time.perf_counter() - began, 1e-6))


@functools.lru_cache(maxsize=4)
def _code(code_json: str) -> Code:
    """Build a code once in each worker rather than once for each batch."""
    return Code.from_dict(json.loads(code_json))


def _message_source(task: Task, code: Code) -> Callable[[np.random.Generator], Frames]:
    """A function that gives a chunk of uniformly random messages."""
    shape = task.chunk * task.depth, code.k
    if isinstance(task.channel, Custom):
        return lambda rng: random_symbols(rng, code.field, shape)
    # The codes are linear and the built-in channels treat all symbols alike, so which frames fail does not
    # depend on the messages. A window on a fixed pool serves as well as a fresh draw, and costs nothing.
    size = shape[0] * shape[1]
    pool_rng = np.random.Generator(np.random.SFC64(task.entropy + 1))
    pool = random_symbols(pool_rng, code.field, (1, size + _MESSAGE_WINDOWS * _WINDOW_STEP))[0]
    return lambda rng: pool[_WINDOW_STEP * rng.integers(_MESSAGE_WINDOWS) :][:size].reshape(shape)


def _transmit(
    channel: Channel, codewords: Frames, depth: int, code: Code, rng: np.random.Generator
) -> tuple[Frames, Mask | None]:
    def transposed(symbols: Frames, rows: int, columns: int, width: int) -> Frames:
        return np.ascontiguousarray(symbols.reshape(-1, rows, columns).swapaxes(1, 2)).reshape(-1, width)

    if depth == 1:
        return channel._transmit(codewords, code, rng)
    received, erased = channel._transmit(transposed(codewords, depth, code.n, depth * code.n), code, rng)
    if erased is not None:
        erased = transposed(erased, code.n, depth, code.n)
    return transposed(received, code.n, depth, code.n), erased


def _decode(
    code: Code, depth: int, messages: Frames, received: Frames, erased: Mask | None
) -> NDArray[np.int64]:
    """Decode whole frames and describe those in error, numbered from 0."""
    result = code.try_decode(received, erasures=erased)
    detected = np.asarray(~result.ok.reshape(-1, depth).all(axis=1))
    return count_errors(
        messages.reshape(-1, depth * code.k), result.message.reshape(-1, depth * code.k), detected
    )
