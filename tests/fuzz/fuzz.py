"""Fuzz the readers in readers.py with atheris, starting from the committed samples."""

import argparse
import json
import random
import subprocess
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["mdrs"]):
    import readers

OUTPUT = Path(__file__).parents[2] / "build" / "fuzz"
KEYS = [
    "version",
    "q",
    "poly",
    "family",
    "shape",
    "systematic",
    "d",
    "excluded",
    "shortened",
    "n",
    "k",
    "alpha",
    "c",
]


def any_value(rng):
    number = rng.choice([rng.randrange(-1, 20), 2 ** rng.randrange(70) + rng.randrange(-1, 2)])
    if rng.random() < 0.2:
        return [any_value(rng) for _ in range(rng.randrange(4))]
    return rng.choice([number, number, number, None, True, False, 2.0, 0.5, 1e400, "grid", "cyclic", {}])


def mutate_description(data, longest, seed):
    """Replace or drop one value, at any depth, since few changes to bytes leave valid JSON."""
    rng = random.Random(seed)
    try:
        description = dict(json.loads(data))
    except (ValueError, TypeError, RecursionError):
        return atheris.Mutate(data, longest)
    holder, key = description, rng.choice(KEYS)
    value = description.get(key)
    while isinstance(value, list) and value and rng.random() < 0.8:
        holder, key = value, rng.randrange(len(value))
        value = holder[key]
    holder[key] = any_value(rng)
    if rng.random() < 0.1:
        del holder[key]
    changed = json.dumps(description).encode()[:longest]
    return changed if rng.random() < 0.8 else atheris.Mutate(changed, longest)


def fuzz(name, seconds):
    """Does not return: libFuzzer ends the process."""
    reader, corpus, scratch = readers.READERS[name], OUTPUT / name / "corpus", OUTPUT / name / "scratch"
    for directory in (corpus, scratch):
        directory.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(readers.seeds(reader)):
        (corpus / f"seed-{number}").write_bytes(seed)
    limits = [f"-max_total_time={seconds}", "-timeout=60", "-rss_limit_mb=4096", "-max_len=4096"]
    options = [*limits, "-verbosity=0", "-print_final_stats=1", f"-artifact_prefix={OUTPUT / name}/"]
    mutator = {"custom_mutator": mutate_description} if reader is readers.description else {}
    atheris.Setup([sys.argv[0], str(corpus), *options], lambda data: reader(data, scratch), **mutator)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reader", choices=readers.READERS, help="default: each in turn")
    parser.add_argument("--seconds", type=int, default=60, help="for each reader (default: %(default)s)")
    args = parser.parse_args()
    if args.seconds < 1:
        parser.error(f"--seconds must be at least 1, not {args.seconds}")
    if args.reader:
        fuzz(args.reader, args.seconds)
    failed = []
    for name in readers.READERS:
        print(f"Fuzzing {name} for {args.seconds} s", flush=True)
        if subprocess.run([sys.executable, __file__, "--reader", name, *sys.argv[1:]]).returncode:
            failed.append(name)
    return f"Findings in {', '.join(failed)}: see {OUTPUT}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
