import os

import pytest


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """Thousands of real syncs would take minutes. The fault tests check when they are asked for."""
    monkeypatch.setattr(os, "fsync", os.fstat)
