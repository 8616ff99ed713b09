"""The `record` fixture, and the hooks that carry its notes to the terminal and the saved run."""

import os

# Peers get one thread, as mdrs does. The libraries read these as they load.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import ctypes
import platform

import numpy as np
import peers
import pytest
import tables
from recorder import Recorder

import mdrs

RUN = {"records": [], "skipped": [], "failed": []}


@pytest.fixture
def record(request):
    return Recorder(request)


def pytest_configure():
    # Peers that cannot write into a given buffer would otherwise fault their outputs in on every call.
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_max = -1, -4
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(mmap_max, 0)
        mallopt(trim_threshold, 2**31 - 1)


def pytest_runtest_logreport(report):
    if report.skipped:
        RUN["skipped"].append({"test": report.nodeid, "reason": report.longrepr[2].removeprefix("Skipped: ")})
    elif report.failed:
        RUN["failed"].append(report.nodeid)
    elif report.when == "call":
        RUN["records"] += [entry for name, entry in report.user_properties if name == "record"]


@pytest.hookimpl(optionalhook=True)
def pytest_benchmark_update_json(output_json):
    ours = {"mdrs": mdrs.__version__, "Python": platform.python_version(), "NumPy": np.__version__}
    output_json["mdrs"] = {**RUN, "backend": mdrs.backend(), "versions": ours | peers.versions()}


def pytest_terminal_summary(terminalreporter):
    records = RUN["records"]
    if records:
        terminalreporter.section("results")
        parts = [tables.sweep(records, name) for name in tables.SWEEPS] + [tables.targets(records)]
        terminalreporter.write_line("\n\n".join(filter(None, parts)))
