"""Fixtures shared by all the tests."""

import os
import subprocess
import sys
import textwrap
import zlib
from pathlib import Path

import numpy as np
import pytest

import mdrs
from mdrs import _backend

pytest.register_assert_rewrite("trials")


@pytest.fixture(params=_backend.KNOWN)
def backend(request):
    """Run the test once for each back end. It applies to the fields and codes that the test builds."""
    if request.param not in mdrs.backends():
        pytest.skip(f"this CPU cannot run the {request.param} back end")
    with _backend.using(request.param):
        yield request.param


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture
def run_python(tmp_path):
    """Run a script in a fresh interpreter that imports this same mdrs, and return what it printed."""

    def run(script, *arguments, **environment):
        program = [str(script)] if isinstance(script, Path) else ["-c", textwrap.dedent(script)]
        done = subprocess.run(
            [sys.executable, *program, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(Path(mdrs.__file__).parents[1]), **environment},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, f"exit code {done.returncode}\n{done.stdout}{done.stderr}"
        return done.stdout

    return run
