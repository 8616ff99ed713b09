"""Reed-Solomon codes in one or many dimensions."""

from mdrs._version import __version__

__all__ = ["__version__"]
