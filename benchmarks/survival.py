"""Print how often large shard sets survive the loss of nearly as many shards as they have parity."""

import argparse

import numpy as np
from tables import table

import mdrs

SIZES = [(4000, 96), (60000, 64)]


def at_random(rng, shards, lost):
    return rng.choice(shards, lost, replace=False)


def in_a_run(rng, shards, lost):
    return rng.integers(shards - lost + 1) + np.arange(lost)


PATTERNS = {"random": at_random, "neighbours": in_a_run}


def survivals(codec, draw, lost, trials, seed):
    rng = np.random.default_rng([seed, codec.data, lost])
    return sum(codec.can_reconstruct(draw(rng, codec.data + codec.parity, lost)) for _ in range(trials))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10_000, help="patterns a cell (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="(default: %(default)s)")
    args = parser.parse_args()
    if args.trials < 1 or args.seed < 0:
        parser.error(f"need --trials of 1 or more and --seed of 0 or more, not {args.trials} and {args.seed}")
    codecs = [mdrs.ShardCodec(data=data, parity=parity) for data, parity in SIZES]
    header = ["Shards lost", *(f"{c.data}+{c.parity}, {name}" for c in codecs for name in PATTERNS)]
    rows = [
        [
            f"parity - {spare}" if spare else "parity",
            *(
                f"{survivals(codec, draw, codec.parity - spare, args.trials, args.seed):,}"
                for codec in codecs
                for draw in PATTERNS.values()
            ),
        ]
        for spare in range(8, -1, -1)
    ]
    print(f"Patterns that can be rebuilt, out of {args.trials:,} (seed {args.seed}):\n")
    print(table(header, rows))
    print("\nAlways safe: " + "; ".join(f"any {c.guaranteed} of {c.data}+{c.parity}" for c in codecs) + ".")


if __name__ == "__main__":
    main()
