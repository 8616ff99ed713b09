"""Encode a file with a two-dimensional Reed-Solomon code, damage every word, and get the file back."""

import argparse
import io
import sys
from collections import Counter
from pathlib import Path
from time import perf_counter

import numpy as np

import mdrs

BATCH = 64  # words at a time, so that a file of any size needs a few megabytes


def damage(words, errors, rng):
    """Change `errors` different bytes of each word, in place."""
    for word in words:
        word[rng.choice(word.size, errors, replace=False)] ^= rng.integers(1, 256, errors, dtype=np.uint8)


def round_trip(code, file):
    """Send an open file through the code and count what happened."""
    rng = np.random.default_rng(0)
    total = Counter()
    while chunk := file.read(BATCH * code.k):
        padded = chunk + bytes(-len(chunk) % code.k)
        message = np.frombuffer(padded, np.uint8).reshape(-1, code.k)

        start = perf_counter()
        words = code.encode(message)
        total["encode seconds"] += perf_counter() - start

        damage(words, code.t, rng)

        start = perf_counter()
        result = code.try_decode(words)
        total["decode seconds"] += perf_counter() - start

        total["bytes"] += len(chunk)
        total["words"] += len(words)
        total["corrected"] += int(result.errors[result.ok].sum())
        total["wrong words"] += int((~result.ok | (result.message != message).any(axis=1)).sum())
    return total


def largest_file(folder):
    return str(max(filter(Path.is_file, folder.rglob("*")), key=lambda path: path.stat().st_size))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="any file; it is only read (default: the largest file of the NumPy package)",
    )
    path = parser.parse_args().file or largest_file(Path(np.__file__).parent)

    code = mdrs.Code(256, ndim=2, d=17)
    round_trip(code, io.BytesIO(bytes(BATCH * code.k)))  # keeps one-time set-up out of the timings
    try:
        with open(path, "rb") as file:
            total = round_trip(code, file)
    except OSError as error:
        parser.error(str(error))

    words = total["words"]
    print(f"file       {path!r}, {total['bytes']:,} bytes")
    print(f"code       [{code.n}, {code.k}, {code.d}] over GF(256), on a 256 x 256 grid")
    print(f"back end   {mdrs.backend()}")
    print(f"damaged    {words * code.t:,} bytes: {code.t} in each of {words:,} words")
    print(f"corrected  {total['corrected']:,} bytes")
    if words:
        for step in ("encode", "decode"):
            print(f"{step}     {words * code.k / total[f'{step} seconds'] / 1e6:,.0f} MB/s")
    if total["wrong words"]:
        sys.exit(f"result     {total['wrong words']:,} words did not come back")
    print("result     identical to the original")


if __name__ == "__main__":
    main()
