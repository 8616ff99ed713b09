"""What `protect`, `verify` and `repair` share: their options, the loop over files, and its output."""

import argparse
import dataclasses
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mdrs.cli._errors import FAILED, explain
from mdrs.cli._progress_bars import ProgressBars
from mdrs.storage import Protection, RepairError, Report
from mdrs.storage._paths import SUFFIX

_EXIT_CODES = {
    "protected": 0,
    "intact": 0,
    "repaired": 0,
    "repairable": 1,
    "unrepairable": 2,
    "error": FAILED,
}


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument(
        "--sidecar",
        metavar="PATH",
        help="the sidecar, or a directory that holds one for each file (default: FILE.mdrs)",
    )
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="threads to use (default: 1)")
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each file")


def for_each_file(
    args: argparse.Namespace, action: Callable[..., Protection | Report], **options: Any
) -> int:
    """Apply `action` to every file, even after one fails, and return the highest exit code."""
    files = args.files
    if args.sidecar is None:
        # A wildcard also matches the sidecars, which are dealt with along with their files.
        sidecars = {file + SUFFIX for file in files}
        files = [file for file in files if file not in sidecars]
    elif len(files) > 1:
        _check_sidecar_directory(args.sidecar, files)
    worst = 0
    for file in files:
        try:
            with ProgressBars(_printable(Path(file).name)) as bars:
                progress = bars.show if sys.stderr.isatty() else None
                result = action(
                    file, sidecar=args.sidecar, threads=args.threads, progress=progress, **options
                )
        except RepairError as error:
            result = error.report
        except (OSError, ValueError) as error:
            print("mdrs: error:", _printable(explain(error)), file=sys.stderr)
            if args.json:
                print(json.dumps({"path": file, "status": "error", "message": explain(error)}), flush=True)
            worst = FAILED
            continue
        status = result.status if isinstance(result, Report) else "protected"
        if args.json:
            fields = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
            print(json.dumps({**fields, "path": file, "status": status}, default=os.fspath), flush=True)
        else:
            lines = _report_lines(result) if isinstance(result, Report) else _protection_lines(result)
            print(f"{_printable(file)}:", "\n  ".join(map(_printable, lines)), flush=True)
        worst = max(worst, _EXIT_CODES[status])
    return worst


def _check_sidecar_directory(directory: str, files: list[str]) -> None:
    if not os.path.isdir(directory):
        raise ValueError(f"with several files, --sidecar must be a directory, and {directory!r} is not one")
    seen: dict[str, str] = {}
    for file in files:
        other = seen.setdefault(Path(file).name, file)
        if other != file:
            raise ValueError(f"{other!r} and {file!r} would share one sidecar in {directory!r}")


def _protection_lines(made: Protection) -> list[str]:
    written = f"protected by {made.sidecar} ({_size(made.sidecar_size)})"
    if made.size == 0:
        return [written, "the file is empty: bytes added to it can always be removed"]
    return [
        written,
        f"blocks of {_size(made.block_size)}: {made.data_blocks:,} of data, {made.parity_blocks:,} of parity",
        f"always repairable: any {made.guaranteed_blocks:,} of them, "
        f"or one burst of {_size(made.guaranteed_burst)} ({made.guaranteed_burst / made.size:.2%})",
        f"typically repairable: {made.typical_blocks:,} of them, "
        f"or one burst of {_size(made.typical_burst)} ({made.typical_burst / made.size:.2%})",
    ]


def _report_lines(report: Report) -> list[str]:
    if report.status == "intact":
        return ["intact"]
    if report.status == "unrepairable":
        return [f"beyond repair: {report.message}", "nothing was changed"]
    lines = [f"{report.status}: {report.message}"]
    if report.backup is not None:
        lines.append(f"the old content is kept as {report.backup}")
    if report.status == "repaired" and report.sidecar_damaged:
        lines.append(f"{report.sidecar} is renewed")
    return lines


def _size(size: int) -> str:
    for unit, scale in ("TB", 10**12), ("GB", 10**9), ("MB", 10**6), ("kB", 10**3):
        if size >= scale:
            return f"{size / scale:.1f} {unit}"
    return f"{size} B"


def _printable(text: str) -> str:
    """Escape what a file name may hold but a terminal should not get: controls, and undecodable bytes."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
