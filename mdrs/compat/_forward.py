"""Lets an adapter module stand in for the whole of its package."""

from collections.abc import Callable
from types import ModuleType
from typing import Any


def forward_to(package: ModuleType, adapter: str) -> Callable[[str], Any]:
    """Return a module `__getattr__` that finds the package's public names."""

    def lookup(name: str) -> Any:
        # Passing on `__path__` and its kind would make the import system take the adapter for the package.
        if name.startswith("_") and name != "__version__":
            raise AttributeError(f"module {adapter!r} has no attribute {name!r}")
        return getattr(package, name)

    return lookup
