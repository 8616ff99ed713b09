"""Real processes are killed in mid-run, and the counts come out as if they had not been."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import mdrs
from mdrs import sim
from mdrs.cli import main

# A symmetric channel whose workers report in and then wait for as long as the file `hold` exists.
GATED_CHANNEL = """
import os, pathlib, time
from mdrs import sim

HERE = pathlib.Path(__file__).parent

def noisy(codewords, code, rng):
    results = HERE / "results.csv"
    while (HERE / "hold").exists() and results.read_bytes().count(b"\\n") > 2:
        (HERE / f"{os.getpid()}.waiting").touch()
        time.sleep(0.02)
    return sim.Symmetric(0.05)(codewords, code, rng)
"""
FRAMES = 200_000
SWEEP = f"simulate --code q=4 ndim=2 d=4 --channel gated:noisy --max-errors 0 --max-frames {FRAMES}".split()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "gated.py").write_text(GATED_CHANNEL)
    (tmp_path / "hold").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(Path(mdrs.__file__).parents[1]), str(tmp_path)]))
    yield tmp_path
    (tmp_path / "hold").unlink(missing_ok=True)
    sys.modules.pop("gated", None)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def waiting_worker(folder):
    """The process id of a worker that is in the middle of a batch, with earlier batches in the file."""
    return int(wait_for(lambda: next(folder.glob("*.waiting"), None)).stem)


def kill(pid):
    os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))


def assert_counts_of_an_undisturbed_run():
    assert main([*SWEEP, "--out", "undisturbed.csv"]) == 0
    (expected,) = sim.read_results("undisturbed.csv")
    assert expected.frames == FRAMES and expected.frame_errors > 0
    assert sim.read_results("results.csv") == [expected]


@pytest.mark.parametrize(
    ("fault", "workers"), [("kill", 1), ("kill", 2), ("ctrl-c", 2), ("kill a worker", 2)]
)
def test_a_rerun_resumes(folder, fault, workers):
    if fault == "ctrl-c" and sys.platform == "win32":
        pytest.skip("Windows has no process groups to interrupt")
    with subprocess.Popen(
        [sys.executable, "-m", "mdrs", *SWEEP, "--out", "results.csv", "--workers", str(workers)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run in the background of a shell inherits an ignored SIGINT.
        preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) if fault == "ctrl-c" else None,
    ) as process:
        try:
            worker = waiting_worker(folder)
            if fault == "ctrl-c":
                os.killpg(process.pid, signal.SIGINT)
                (folder / "hold").unlink()
            else:
                kill(process.pid if fault == "kill" else worker)
            # The workers share the pipe, so it closes only when they have ended too.
            _, errors = process.communicate(timeout=120)
        finally:
            process.kill()
    if fault == "ctrl-c":
        assert (process.returncode, errors) == (130, "mdrs: interrupted\n")
    elif fault == "kill a worker":
        assert process.returncode == 3 and "a worker process died" in errors

    (folder / "hold").unlink(missing_ok=True)
    saved = (folder / "results.csv").read_text()
    (partial,) = sim.read_results("results.csv")
    assert 0 < partial.frames < FRAMES
    assert main([*SWEEP, "--out", "results.csv"]) == 0
    before, added = (folder / "results.csv").read_text().split(saved)
    assert before == "" and int(added.split(",")[8]) > partial.frames
    assert_counts_of_an_undisturbed_run()


def test_dask_cluster_with_a_worker_killed(folder):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=None,
            # With no dashboard the scheduler still serves health checks, by default on every interface.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(folder),
        ) as cluster,
        ThreadPoolExecutor(1) as background,
    ):
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        workers = {nanny.pid for nanny in cluster.workers.values()}
        status = background.submit(
            main, [*SWEEP, "--out", "results.csv", "--dask", cluster.scheduler_address]
        )
        try:
            victim = waiting_worker(folder)
            assert victim in workers and not status.done()
            kill(victim)
        finally:
            (folder / "hold").unlink()
        assert status.result(timeout=120) == 0
    assert_counts_of_an_undisturbed_run()
