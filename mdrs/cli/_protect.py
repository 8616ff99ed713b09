"""`mdrs protect`: write a sidecar for each file."""

import argparse

from mdrs.cli._files import add_shared_arguments, for_each_file
from mdrs.storage import protect
from mdrs.storage._plan import DEFAULT_BLOCKS, DEFAULT_REDUNDANCY

EXAMPLES = """\
examples:
  mdrs protect archive.tar
  mdrs protect --redundancy 10 --blocks 30000 disk.img
  mdrs protect --sidecar /mnt/backup/ *.mkv

A sidecar undoes damage in place: flipped bits, bursts, zeroed sectors, and bytes
cut off or added at the end. It does not undo bytes inserted or removed mid-file.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--redundancy",
        type=percent,
        default=DEFAULT_REDUNDANCY,
        metavar="PERCENT",
        help=f"size of the parity, relative to the file (default: {DEFAULT_REDUNDANCY})",
    )
    parser.add_argument(
        "--blocks",
        type=int,
        metavar="N",
        help=f"how many blocks; more withstand more separate faults (default: about {DEFAULT_BLOCKS})",
    )
    parser.add_argument("--force", action="store_true", help="replace a sidecar that exists")
    add_shared_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return for_each_file(args, protect, redundancy=args.redundancy, blocks=args.blocks, force=args.force)


def percent(text: str) -> float:
    return float(text.removesuffix("%"))
