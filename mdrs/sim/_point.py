"""Running one point to its limit on an executor."""

import dataclasses
import hashlib
import json
import math
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass

from mdrs.sim._batch import Batch, Task, chunk_frames, run_batch
from mdrs.sim._channels import Channel
from mdrs.sim._custom import Custom
from mdrs.sim._interleaved import Interleaved, describe
from mdrs.sim._result import Result

_BATCH_SECONDS = 0.5
_BATCH_FRAMES = 2**20  # Bounds the list of errors that a worker sends back.
_BATCH_GROWTH = 4


@dataclass(frozen=True)
class Limits:
    """A point ends at the first of these that it reaches."""

    errors: int | None
    frames: int | None
    seconds: float | None

    def progress(self, result: Result) -> float:
        """From 0, to 1 or more when the point has ended."""
        pairs = (
            (result.frame_errors, self.errors),
            (result.frames, self.frames),
            (result.seconds, self.seconds),
        )
        return max(count / limit for count, limit in pairs if limit is not None)


def define_point(label: str, frame: Interleaved, channel: Channel, seed: int) -> tuple[Task, Result]:
    """The work for a point, and its result before any frame is sent."""
    code = frame.code
    code_json = json.dumps(code.to_dict(), sort_keys=True)
    # Results files are resumed by this digest, so what goes into it must stay as it is.
    identity = [code_json, frame.depth, isinstance(channel, Custom), channel.name, channel.parameters, seed]
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    task = Task(code_json, frame.depth, channel, int(digest[:32], 16), chunk_frames(frame.depth * code.n))
    return task, Result(
        point="p" + digest[:16],  # The letter stops a spreadsheet from taking it for a number.
        label=label,
        code=describe(frame),
        channel=channel.name,
        parameters=channel.parameters,
        seed=seed,
        message_symbols=frame.depth * code.k,
        symbol_bits=(code.field.order - 1).bit_length(),
    )


def run_point(
    task: Task, result: Result, limits: Limits, executor: Executor, in_flight: int
) -> Generator[Result, None, None]:
    """Carry on from `result`, yielding the totals after each batch.

    Batches are counted in the order of their frames, and the last is cut at the very frame that reaches the
    limit. The totals therefore do not depend on the sizes of batches, which follow the workers' speed.
    """
    pending: deque[Future[Batch]] = deque()
    submitted, chunks = result.frames, 1
    origin = time.perf_counter() - result.seconds
    try:
        while limits.progress(result) < 1:
            errors_left = None if limits.errors is None else limits.errors - result.frame_errors
            while len(pending) < in_flight and submitted != limits.frames:
                stop = (submitted // task.chunk + chunks) * task.chunk
                stop = min(stop, limits.frames or stop)
                pending.append(executor.submit(run_batch, task, submitted, stop, errors_left))
                submitted = stop
            batch = pending[0].result()
            pending.popleft()
            result = _add(result, batch, errors_left, time.perf_counter() - origin)
            yield result
            seconds = min(_BATCH_SECONDS, (limits.seconds or math.inf) - result.seconds)
            frames = min(batch.frames_per_second * seconds, _BATCH_FRAMES)
            if errors_left is not None and result.frame_errors:
                # Share out what is probably left, so that little is in flight when the point ends.
                frames = min(frames, 2 * errors_left / result.fer / in_flight)
            chunks = max(1, min(chunks * _BATCH_GROWTH, int(frames / task.chunk)))
    finally:
        # Dask logs a traceback if a future finishes as it is cancelled, so there the surplus runs out.
        if type(executor).__module__.startswith("distributed."):
            wait(pending, timeout=10 * _BATCH_SECONDS)
        else:
            for future in pending:
                future.cancel()


def _add(result: Result, batch: Batch, errors_left: int | None, seconds: float) -> Result:
    errors = batch.errors[:errors_left]
    _, detected, symbol_errors, bit_errors = map(int, errors.sum(axis=0))
    return dataclasses.replace(
        result,
        frames=int(errors[-1, 0]) + 1 if len(errors) == errors_left else batch.stop,
        detected=result.detected + detected,
        miscorrected=result.miscorrected + len(errors) - detected,
        symbol_errors=result.symbol_errors + symbol_errors,
        bit_errors=result.bit_errors + bit_errors,
        seconds=seconds,
    )
