"""Print the resident bytes that coding adds to a fresh process; `Workload.peak_memory` runs this."""

import json
import re
import sys
from pathlib import Path

import numpy as np

import mdrs


def resident(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())[1])


def main(folder, threads):
    messages, received = np.load(folder / "messages.npy"), np.load(folder / "received.npy")
    description = json.loads((folder / "code.json").read_text())
    before = resident("VmRSS")
    code = mdrs.Code.from_dict(description)
    code.encode(messages, threads=threads)
    decoded = code.decode(received, threads=threads)
    peak = resident("VmHWM")
    if not np.array_equal(decoded, messages):
        sys.exit("decoding gave the wrong messages")
    print(peak - before)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
