"""What `protect`, `verify` and `repair` tell their caller."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from mdrs.errors import DecodeError

Status = Literal["intact", "repairable", "repaired", "unrepairable"]


@dataclass(frozen=True, kw_only=True)
class Protection:
    """A new sidecar, and the damage that it can undo.

    Attributes:
        size: Bytes in the file.
        guaranteed_blocks: Any this many blocks, of the file and the sidecar together, can be rebuilt.
        typical_blocks: This many can nearly always be rebuilt, whether scattered or in a run.
        guaranteed_burst: Bytes in the longest burst that cannot touch more than `guaranteed_blocks`.
        typical_burst: The same for `typical_blocks`.
    """

    path: Path
    sidecar: Path
    size: int
    sidecar_size: int
    block_size: int
    data_blocks: int
    parity_blocks: int
    guaranteed_blocks: int
    typical_blocks: int
    guaranteed_burst: int
    typical_burst: int


@dataclass(frozen=True, kw_only=True)
class Report:
    """The state of a file and its sidecar. After a repair, the damage listed is what was mended.

    Attributes:
        status: "intact", "repairable" (from `verify`), "repaired" (from `repair`) or "unrepairable".
        message: The damage in words, and why it is beyond repair if it is.
        size: Bytes in the file when it was protected.
        found_size: Bytes in the file when it was examined.
        damaged_blocks: Numbers of the file's blocks that are wrong or cut off.
        damaged_parity_blocks: The same for the sidecar's parity blocks, also counted from 0.
        backup: Where `repair` kept the old content, if it replaced the file.
    """

    path: Path
    sidecar: Path
    status: Status
    message: str
    size: int
    found_size: int
    block_size: int
    data_blocks: int
    parity_blocks: int
    file_damaged: bool
    sidecar_damaged: bool
    damaged_blocks: tuple[int, ...]
    damaged_parity_blocks: tuple[int, ...]
    backup: Path | None = None


class RepairError(DecodeError):
    """The file is beyond repair, or the sidecar is another file's. Nothing was changed.

    Attributes:
        report: What was found.
    """

    def __init__(self, report: Report) -> None:
        super().__init__(f"cannot repair {str(report.path)!r}: {report.message}")
        self.report = report

    def __reduce__(self) -> tuple[type["RepairError"], tuple[Report]]:
        return type(self), (self.report,)
