"""Warnings as a command should show them."""

import contextlib
import sys
import warnings
from collections.abc import Iterator


@contextlib.contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning as one line, without the source code that raised it."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print("mdrs: warning:", message, file=sys.stderr)
        yield
