"""The `record` fixture, and the hooks that carry its notes to the terminal and the saved run."""

import pytest
from recorder import Recorder

RUN = {"records": [], "skipped": [], "failed": []}


@pytest.fixture
def record(request):
    return Recorder(request)


def pytest_runtest_logreport(report):
    if report.skipped:
        RUN["skipped"].append({"test": report.nodeid, "reason": report.longrepr[2].removeprefix("Skipped: ")})
    elif report.failed:
        RUN["failed"].append(report.nodeid)
    elif report.when == "call":
        RUN["records"] += [entry for name, entry in report.user_properties if name == "record"]


@pytest.hookimpl(optionalhook=True)
def pytest_benchmark_update_json(output_json):
    output_json["mdrs"] = RUN


def pytest_terminal_summary(terminalreporter):
    for entry in RUN["records"]:
        terminalreporter.write_line(str(entry))
