"""Timing by a clock as coarse as that of Windows. The clock is made up, so nothing is timed."""

import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from toolkit import stopwatch, timing

import subdiffusion as sd

TICK = 1 / 64
PROBLEM = sd.Problem(0.5, [0, 1, 2], 1.0)


def true_seconds(steps):
    return 3e-5 * steps + 1e-8 * steps**2


@pytest.fixture
def clock(monkeypatch):
    state = SimpleNamespace(now=0.0)

    def read():
        state.now += 1e-6
        return state.now // TICK * TICK

    def solve(problem, t_end, method):
        steps = np.arange(round(t_end / method.dt) + 1)
        state.now += 1e-4
        ticks = (state.now + true_seconds(steps)) // TICK - state.now // TICK
        state.now += true_seconds(steps[-1])
        counts = dict.fromkeys(("steps", "trials", "work"), steps)
        table = pd.DataFrame({"t": steps * method.dt, **counts, "cpu_time": ticks * TICK})
        return SimpleNamespace(step_table=lambda: table)

    monkeypatch.setattr(time, "process_time", read)
    monkeypatch.setattr(sd, "solve", solve)
    stopwatch.tick.cache_clear()
    yield state
    stopwatch.tick.cache_clear()


@pytest.mark.parametrize("steps", [100, 50_000])
def test_every_node_of_a_run_gets_its_time(clock, steps):
    table = timing.cost_table([(PROBLEM, sd.FixedStep(1.0), steps)], {"repeats": 1, "seconds": 1})
    assert table["cpu_time"].to_numpy() == pytest.approx(true_seconds(table["steps"]), rel=0.3)
    assert table["relative_cpu_time"][49] == pytest.approx(1, rel=0.3)


def test_a_call_far_shorter_than_a_tick_gets_its_time(clock):
    def call():
        clock.now += 2e-4

    assert stopwatch.best_in_turn([call], rounds=2) == pytest.approx([2e-4], rel=0.05)
