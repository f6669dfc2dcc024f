"""What the Python peers share: reading the plant, and reporting to the harness."""

import json
import re
import sys
import time
from pathlib import Path

from scipy.io import loadmat


def load_plant(path):
    data = loadmat(path)
    return data["A"], data["B"], data["peerTargets"] @ [1, 1j]


def peak_bytes():
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, ru_maxrss starts from the parent's peak.
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def measure(solve, summarize=lambda result: result.tolist(), calls=1):
    """Times solve() alone, and prints the fastest call with its summarized result."""
    seconds = float("inf")
    for _ in range(calls):
        start = time.perf_counter()
        result = solve()
        seconds = min(seconds, time.perf_counter() - start)
    print(json.dumps({"seconds": seconds, "peakBytes": peak_bytes(), "answer": summarize(result)}))
