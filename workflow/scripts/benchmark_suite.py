"""The package against Talbot inversion, Radau and pycaputo, on five problems at one error.

The rivals are tuned afterwards, against the reference. The package gets the error as its `tol`.
"""

from dataclasses import replace

import pandas as pd
from rivals import radau, suite, talbot
from rivals.pycaputo_schemes import just_enough
from rivals.suite import Case, Result
from toolkit.job import Settings, table_job
from toolkit.stopwatch import best_in_turn
from toolkit.tuning import Entry, Trial, tried, tuned

import subdiffusion as sd


def compute(settings: Settings) -> pd.DataFrame:
    return pd.concat(_race(name, settings) for name in settings["suite"])


def _race(name: str, settings: Settings) -> pd.DataFrame:
    trials = _trials(getattr(suite, name)(), settings)
    times = best_in_turn([trial.entry.run for trial in trials.values()], settings["rounds"])
    return pd.DataFrame(
        {
            "problem": name,
            "method": method,
            "setting": trial.entry.setting,
            "max_error": trial.error,
            "reached": trial.error <= settings["error"],
            "cpu_time": seconds,
            "speed_up": seconds / times[0],
        }
        for (method, trial), seconds in zip(trials.items(), times, strict=True)
    )


def _trials(case: Case, settings: Settings) -> dict[str, Trial]:
    error, patience = settings["error"], settings["patience"]
    trials = {"collocation": _ours(case, error)}
    if case.problem.vectorized:
        one_by_one = replace(case, problem=replace(case.problem, vectorized=False))
        trials["collocation_not_vectorized"] = _ours(one_by_one, error)
    if not case.growth:
        last = replace(case, times=case.times[-1:])
        trials["talbot"] = tuned(talbot.ladders(case), case.error, error)
        trials["talbot_one_time"] = tuned(talbot.ladders(last), last.error, error)
    trials["radau"] = tuned(radau.ladders(case, error), case.error, error)
    trials["pycaputo_trapezoidal"] = just_enough(case, settings["gradings"], error, patience)
    return trials


def _ours(case: Case, tol: float) -> Trial:
    def run() -> Result:
        solution = sd.solve(case.problem, case.times[-1], sd.Collocation(tol))
        return case.times, solution(case.times)[:, case.inner]

    return tried(Entry(f"tol: {tol:g}", run), case.error)


if __name__ == "__main__":
    table_job(compute)
