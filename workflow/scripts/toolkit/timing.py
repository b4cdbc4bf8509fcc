"""Measuring what a run costs: in seconds, in work, and in the paper's unit 𝒯₅₀."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import subdiffusion as sd
from toolkit.job import Settings
from toolkit.methods import Method, PaperMethod, method_name, run_columns
from toolkit.published import UNIT_STEPS
from toolkit.stopwatch import ENOUGH_TICKS, tick

Run = tuple[sd.Problem, PaperMethod, float]
Solver = Callable[[float], sd.Solution]

# Any γ < 1 costs the same per step. At γ = 1 there is no history, so that cannot set the unit.
_UNIT_GAMMA = 0.5
# A clock that ticks this often can tell a single step, which takes tens of microseconds.
_FINE_TICK = 5e-6
# Over this many steps the overhead outweighs the history, so every trial takes about as long.
_EVEN_STEPS = 200
_WARM_UP_SHARE = 1e-3


def best_of_repeats(
    problem: sd.Problem, method: Method, t_end: float, timing: Settings
) -> tuple[sd.Solution, pd.DataFrame]:
    """The solution and its step table, with the least CPU time seen at each node.

    The run is repeated `timing["repeats"]` times, or until it has used `timing["seconds"]`.
    """
    solve = partial(sd.solve, problem, method=method)
    # Idle BLAS threads spin, and process time would count them.
    with threadpool_limits(1):
        solution = solve(t_end)
        table = solution.step_table()
        if tick() > _FINE_TICK:
            return solution, table.assign(cpu_time=_by_a_coarse_clock(solve, table))
        clocks = [table["cpu_time"].to_numpy()]
        while len(clocks) < timing["repeats"] and sum(c[-1] for c in clocks) <= timing["seconds"]:
            clocks.append(solve(t_end).step_table()["cpu_time"].to_numpy())
    run = f"{method_name(method)}, gamma {problem.gamma}"
    print(f"{run}: {len(table) - 1} steps, best of {len(clocks)}")
    return solution, table.assign(cpu_time=np.min(clocks, axis=0))


def _by_a_coarse_clock(solve: Solver, table: pd.DataFrame) -> np.ndarray:
    """The time at each node as a mean: the ticks fall at random in the repeats."""
    total, repeats = table["cpu_time"].to_numpy(), 1
    while total[-1] < 3 * ENOUGH_TICKS * tick():
        total = total + solve(table["t"].iloc[-1]).step_table()["cpu_time"].to_numpy()
        repeats += 1
    seconds = total / repeats
    # The nodes before this one have gathered too few ticks.
    told = int(np.argmax(total >= ENOUGH_TICKS * tick()))
    if _EVEN_STEPS < told < len(table) - 1:
        start = _by_a_coarse_clock(solve, solve(table["t"].iloc[told]).step_table())
    else:
        start = seconds[told] * table["trials"].to_numpy() / max(table["trials"].iloc[told], 1)
    seconds[:told] = start[:told]
    return np.maximum.accumulate(seconds)


def cost_table(runs: Iterable[Run], timing: Settings) -> pd.DataFrame:
    """A row per step of each run (problem, method, end time), with the cost so far."""
    parts = []
    for problem, method, t_end in runs:
        # A long run is timed only once, so it must not be the first call of a kernel.
        sd.solve(problem, _WARM_UP_SHARE * t_end, method)
        steps = best_of_repeats(problem, method, t_end, timing)[1].iloc[1:]
        parts.append(pd.DataFrame(run_columns(problem, method), index=steps.index).join(steps))
    table = pd.concat(parts, ignore_index=True)
    unit = _unit_cost(problem, timing)
    return table.assign(
        relative_cpu_time=table["cpu_time"] / unit["cpu_time"],
        relative_work=table["work"] / unit["work"],
    )


def _unit_cost(problem: sd.Problem, timing: Settings) -> pd.Series:
    """𝒯₅₀: the cost of 50 fixed steps on the problem's grid."""
    with_history = replace(problem, gamma=_UNIT_GAMMA)
    return best_of_repeats(with_history, sd.FixedStep(1.0), UNIT_STEPS, timing)[1].iloc[-1]
