"""Protecting and repairing files: against par2cmdline-turbo, and in bounded memory.

Files start in the page cache for both sides. Only mdrs syncs what it writes, and that is in its time.
"""

import importlib.metadata
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import xxhash

import mdrs
from mdrs import storage

SIZE = 500_000_000
LARGE_SIZE = 5_000_000_000
CHUNK = 10_000_000
PEER = "par2cmdline-turbo"

# VmHWM starts afresh in a new program, whereas ru_maxrss inherits the parent's.
PEAK_OF_COMMAND = """
import sys
from mdrs.cli import main

code = main(sys.argv[1:])
with open("/proc/self/status") as status:
    print(next(line.split()[1] for line in status if line.startswith("VmHWM")))
sys.exit(code)
"""


class Subject:
    """A file of random bytes, alone in its directory."""

    def __init__(self, directory, size):
        if shutil.disk_usage(directory).free < 2.3 * size:
            pytest.skip(f"needs {2.3 * size / 1e9:.1f} GB free in {Path(directory).parent}")
        self.path, self.size = Path(directory, "file"), size
        chunk = np.random.default_rng(size).integers(0, 2**64, CHUNK // 8, np.uint64)
        hasher = xxhash.xxh3_128()
        with open(self.path, "wb") as file:
            for _ in range(size // CHUNK):
                chunk *= np.uint64(0x9E3779B97F4A7C15)  # as good as new random bytes, and much quicker
                file.write(chunk)
                hasher.update(chunk)
            file.flush()
            os.fsync(file.fileno())
        self.digest = hasher.digest()

    def is_whole(self):
        hasher = xxhash.xxh3_128()
        with open(self.path, "rb") as file:
            while chunk := file.read(1 << 19):
                hasher.update(chunk)
        return hasher.digest() == self.digest

    def remove(self, *patterns):
        for pattern in patterns:
            for path in self.path.parent.glob(pattern):
                path.unlink()

    def damage(self, blocks):
        """Spoil one byte in each of a random 4% of the blocks, and drop the backups of earlier repairs."""
        self.remove("file.damaged*", "file.[0-9]")
        chosen = np.random.default_rng(blocks).choice(blocks, blocks // 25, replace=False)
        with open(self.path, "r+b", buffering=0) as file:
            for offset in ((chosen + 0.5) * self.size / blocks).astype(np.int64).tolist():
                file.seek(offset)
                (byte,) = file.read(1)
                file.seek(offset)
                file.write(bytes([byte ^ 0xFF]))
            os.fsync(file.fileno())


@pytest.fixture
def subject(request):
    # Not tmp_path, which pytest keeps after the run.
    with tempfile.TemporaryDirectory(prefix="mdrs-bench-") as directory:
        yield Subject(directory, getattr(request, "param", SIZE))


@pytest.fixture
def par2(subject):
    """Run the wheel's program itself, without the Python launcher that would add to its time."""
    files = [file for found in importlib.metadata.distributions(name=PEER) for file in found.files or []]
    programs = [file.locate() for file in files if file.parent.name == "binaries" and file.stem == "par2"]
    if not programs:
        pytest.skip(f"{PEER} is not installed")

    def run(command, *options):
        line = [programs[0], command, "-q", "-t1", "-T1", *options, "file.par2", "file"]
        return subprocess.run(line, cwd=subject.path.parent, capture_output=True).returncode

    return run


@pytest.mark.parametrize(("blocks", "protect_target", "repair_target"), [(2000, 3, 2), (30_000, 10, 5)])
def test_against_par2(record, subject, par2, blocks, protect_target, repair_target):
    """Each side's repair uses what its timed protection wrote, and so checks that too."""
    path, peer_rounds = subject.path, 2 if blocks == 2000 else 1  # par2 is slow with many blocks

    def compare(work, ours, theirs, target):
        work = f"500 MB at 5%, {blocks:,} blocks: {work}"
        record.comparison(work, peer=PEER, ours=ours, theirs=theirs, size=SIZE, target=target)

    ours = record.time(
        "mdrs protect",
        lambda: storage.protect(path, blocks=blocks),
        prepare=lambda: subject.remove("*.mdrs"),
        check=lambda made: made.data_blocks == blocks and storage.verify(path).status == "intact",
        rounds=2,
    )
    theirs = record.time(
        "par2 protect",
        lambda: par2("create", "-r5", f"-b{blocks}"),
        prepare=lambda: subject.remove("*.par2"),
        check=lambda code: code == 0,
        rounds=peer_rounds,
    )
    compare("protect", ours, theirs, protect_target)

    ours = record.time(
        "mdrs repair",
        lambda: storage.repair(path),
        prepare=lambda: subject.damage(blocks),
        check=lambda report: len(report.damaged_blocks) == blocks // 25 and subject.is_whole(),
        rounds=2,
    )
    theirs = record.time(
        "par2 repair",
        lambda: par2("repair"),
        prepare=lambda: subject.damage(blocks),
        check=lambda code: code == 0 and subject.is_whole(),
        rounds=peer_rounds,
    )
    compare("repair 4% of the blocks", ours, theirs, repair_target)


@pytest.mark.parametrize("blocks", [2000, 30_000])
def test_sidecar_size(record, subject, blocks):
    sidecar = storage.protect(subject.path, blocks=blocks).sidecar
    assert storage.verify(subject.path).status == "intact"
    ratio = sidecar.stat().st_size / (0.05 * SIZE)
    what = f"500 MB at 5%, {blocks:,} blocks: sidecar size over the redundancy asked for"
    record.bound(what, ratio, at_most=1.15, unit="x")


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
@pytest.mark.parametrize(("subject", "blocks"), [(LARGE_SIZE, 2000), (SIZE, 30_000)], indirect=["subject"])
def test_peak_memory(record, subject, blocks):
    def measure(command, *options, code=0):
        done = subprocess.run(
            [sys.executable, "-c", PEAK_OF_COMMAND, command, *options, subject.path],
            cwd=Path(mdrs.__file__).parents[1],
            capture_output=True,
            text=True,
        )
        assert done.returncode == code, done.stdout + done.stderr
        peak = int(done.stdout.split()[-1]) * 1024 / 1e6
        what = f"{subject.size / 1e9:g} GB file, {blocks:,} blocks: peak memory of {command}"
        record.bound(what, peak, at_most=256, unit="MB")

    measure("protect", f"--blocks={blocks}")
    subject.damage(blocks)
    measure("verify", code=1)
    measure("repair")
    assert subject.is_whole()
