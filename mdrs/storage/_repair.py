"""Rebuilding a damaged file, and renewing a damaged sidecar."""

import dataclasses
from pathlib import Path

from mdrs.storage._draft import Draft
from mdrs.storage._format import Checksums, content_digest
from mdrs.storage._paths import PathArgument, behind_link
from mdrs.storage._protect import write_sidecar
from mdrs.storage._results import RepairError, Report
from mdrs.storage._scan import CHUNK_SIZE, scan
from mdrs.storage._source import Source
from mdrs.storage._stripes import Stripe
from mdrs.storage._verify import Examination, examine
from mdrs.storage._work import Progress, Work


def repair(
    path: PathArgument,
    *,
    sidecar: PathArgument | None = None,
    threads: int = 1,
    progress: Progress | None = None,
) -> Report:
    """Restore a file to what was protected, and renew its sidecar if that is damaged.

    The new content is built beside the file, checked, synced and only then swapped in. The old content
    stays as FILE.damaged, or FILE.damaged.1 and so on if that name is taken. The options are those of
    `protect`.

    Returns:
        A report whose status is "intact" or "repaired".

    Raises:
        RepairError: The damage is too great, or the sidecar is another file's. Nothing was changed.
        ValueError: The sidecar is not one, has lost all its headers, or is of a later version.
        OSError: Reading or writing failed, or the file changed meanwhile. The old content is not lost.
    """
    work = Work(threads, progress)
    with examine(path, sidecar, work) as found:
        report = found.report()
        if report.status == "unrepairable":
            raise RepairError(report)
        if report.status == "intact":
            return report

        backup, renew = None, found.sidecar_damaged
        if found.file_damaged:
            backup, checksums = _replace_file(found, work)
            renew = renew or not found.index.vouches_for(0, checksums).all()
        if renew:
            try:
                _renew_sidecar(found, work)
            except OSError as error:
                if backup is not None and error.strerror:
                    error.strerror += f" (the file is repaired, and its old content is in {str(backup)!r})"
                raise
    return dataclasses.replace(report, status="repaired", sidecar_damaged=renew, backup=backup)


def _replace_file(found: Examination, work: Work) -> tuple[Path, Checksums]:
    """Return where the old content went, and the checksums of the new."""
    layout = found.layout
    with Draft(behind_link(found.file.path)) as draft:
        _copy(found.file, draft, layout.file_size, work)
        with draft.syncing(), Source(draft.path) as copy:
            if found.lost_data:
                _rebuild_blocks(found, copy, draft, work)
            work.begin("checking", layout.file_size)
            checksums = scan(copy, 0, layout.file_size, layout.block_size, work)
        if content_digest(checksums) != found.header.content_digest:
            found.file.require_unchanged()
            raise RepairError(found.report("the rebuilt content does not match the sidecar's digest"))
        draft.finish(like=draft.target)
        found.file.require_unchanged()
        found.file.close()  # Windows does not replace an open file.
        return draft.install_with_backup(), checksums


def _copy(source: Source, draft: Draft, size: int, work: Work) -> None:
    """Copy the damaged blocks too: holes filled in later would leave the new file fragmented."""
    work.begin("copying", size)
    buffer = memoryview(bytearray(CHUNK_SIZE))
    for offset in range(0, size, CHUNK_SIZE):
        chunk = buffer[: size - offset]
        source.read_into(chunk, offset)
        draft.write(chunk, offset)
        work.advance(len(chunk))


def _rebuild_blocks(found: Examination, copy: Source, draft: Draft, work: Work) -> None:
    layout, missing = found.layout, found.missing
    lost = frozenset(missing)
    parity = [block for block in range(layout.data, layout.data + layout.parity) if block not in lost]
    work.begin("rebuilding", layout.file_size)
    stripe = Stripe(layout)
    for shards in stripe:
        stripe.read_data(copy, work, skip=lost)
        for block in parity:
            found.sidecar.read_into(stripe.piece(block), stripe.offset(block))
        found.codec.reconstruct(shards, missing, threads=work.threads)
        for block in found.lost_data:
            draft.write(stripe.piece(block), stripe.offset(block))


def _renew_sidecar(found: Examination, work: Work) -> None:
    """Write the original sidecar again, from a file that is now intact."""
    header, layout = found.header, found.layout
    with Source(found.file.path) as source, Draft(behind_link(found.sidecar.path)) as draft:
        codec = found.codec if layout.data else None
        if write_sidecar(source, draft, layout, header.name_digest, codec, work) != header:
            raise OSError(f"{str(source.path)!r} changed while its sidecar was being renewed")
        draft.finish(like=draft.target)
        found.sidecar.require_unchanged()
        found.sidecar.close()
        draft.install(overwrite=True)
