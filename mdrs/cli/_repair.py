"""`mdrs repair`: mend each file and its sidecar."""

import argparse

from mdrs.cli._files import add_shared_arguments, for_each_file
from mdrs.storage import repair

EXAMPLES = """\
examples:
  mdrs repair archive.tar
  mdrs repair --sidecar /mnt/backup/ *.mkv

The old content is kept as FILE.damaged, in case the damage was an edit.
A file beyond repair is left as it is.

exit status, the highest of any file:
  0 intact or repaired, 2 beyond repair, 3 any other error
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return for_each_file(args, repair)
