"""One run on the testbed that keeps its last values only. Prints its cost as JSON."""

import json
import math
import re
import sys
from pathlib import Path
from typing import Any

import subdiffusion as sd
from toolkit.problems import testbed
from toolkit.stopwatch import seconds_of

_ENOUGH_SECONDS = 2


def measure(run: dict[str, Any]) -> dict[str, float]:
    problem, t_end = testbed(run["gamma"], math.pi / run["cells"]), run["t_end"]
    dt = t_end / run["least_steps"]
    fixed = run["method"] == "fixed_step"
    method = sd.FixedStep(dt, memory="exponential") if fixed else sd.Collocation(run["error"])
    steps, times = [0], list[float]()

    def solve() -> None:
        steps[0] = sd.solve(problem, t_end, method, t_eval=[t_end], max_step=dt).stats.steps

    sd.solve(problem, dt, method)  # loads the kernels
    while len(times) < run["rounds"] and sum(times) < _ENOUGH_SECONDS:
        times.append(seconds_of(solve))
    return {"steps": steps[0], "cpu_time": min(times), "peak_megabytes": _peak_megabytes()}


def _peak_megabytes() -> float:
    # getrusage would count the parent's memory, which a new process inherits as its peak.
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) * 1024 / 1e6 if peak else math.nan


if __name__ == "__main__":
    print(json.dumps(measure(json.loads(sys.argv[1]))))
