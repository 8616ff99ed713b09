"""How a command reports an error."""

from mdrs.errors import DecodeError

# Codes 1 and 2 are left to the commands, to report what they found.
FAILED = 3


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return str(error) or "out of memory"
    if isinstance(error, (ValueError, TypeError, OSError, ImportError, DecodeError)):
        return str(error)
    return f"unexpected {type(error).__name__}: {error} (set MDRS_TRACEBACK=1 for details)"
