"""Run the command line as `python -m mdrs`."""

import sys

from mdrs.cli import main

if __name__ == "__main__":
    sys.exit(main())
