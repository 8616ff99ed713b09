"""`mdrs verify`: check each file against its sidecar."""

import argparse

from mdrs.cli._files import add_shared_arguments, for_each_file
from mdrs.storage import verify

EXAMPLES = """\
examples:
  mdrs verify archive.tar
  mdrs verify --sidecar old-name.tar.mdrs new-name.tar
  mdrs verify --json *.mkv

exit status, the highest of any file:
  0 intact, 1 repairable, 2 beyond repair, 3 any other error
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return for_each_file(args, verify)
