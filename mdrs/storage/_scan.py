"""Checksums of consecutive blocks, in one pass from front to back."""

import numpy as np
import xxhash

from mdrs.storage._format import Checksums, ceil_div
from mdrs.storage._source import Source
from mdrs.storage._work import Work

# Small enough to be still in the processor's cache when it is hashed or written out.
CHUNK_SIZE = 512 << 10


def scan(source: Source, start: int, size: int, block_size: int, work: Work) -> Checksums:
    """The checksums of the blocks in `size` bytes from `start`, up to the first block that is cut off.

    Time and memory depend on what `source` holds, never on what `size` and `block_size` claim.
    """
    if start + size > source.size:
        size = max(0, source.size - start) // block_size * block_size
    checksums = np.empty(ceil_div(size, block_size), np.uint64)

    def hash_blocks(blocks: range) -> int:
        buffer = memoryview(np.empty(CHUNK_SIZE, np.uint8).data)
        step = max(1, CHUNK_SIZE // block_size)
        for block in blocks[::step]:
            last = min(block + step, blocks.stop)
            begin, end = start + block * block_size, start + min(last * block_size, size)
            if block_size <= CHUNK_SIZE:
                chunk = buffer[: end - begin]
                source.read_into(chunk, begin)
                checksums[block:last] = [
                    xxhash.xxh3_64_intdigest(chunk[at : at + block_size])
                    for at in range(0, len(chunk), block_size)
                ]
            else:
                checksums[block] = _hash_long_block(source, begin, end, buffer)
        return min(blocks.stop * block_size, size) - blocks.start * block_size

    work.run(hash_blocks, len(checksums), block_size)
    return checksums


def _hash_long_block(source: Source, begin: int, end: int, buffer: memoryview) -> int:
    hasher = xxhash.xxh3_64()
    for offset in range(begin, end, len(buffer)):
        chunk = buffer[: end - offset]
        source.read_into(chunk, offset)
        hasher.update(chunk)
    return hasher.intdigest()
