"""How far rounding in the paper's closed-form weights moves the nodes of Fig. 9."""

import math
from contextlib import suppress

import pandas as pd
from toolkit.closed_form import FORMS, STABLE, NoStep, Run
from toolkit.job import Settings, table_job
from toolkit.meshes import nearest_node
from toolkit.published import PRINTED_TIMES, prints_as

_SEARCHES = {"trial_and_error": Run.trial_and_error, "predictive": Run.predictive}


def compute(settings: Settings) -> pd.DataFrame:
    runs = {(form, name): _run(form, name, settings) for form in FORMS for name in _SEARCHES}
    trials = runs[STABLE, "trial_and_error"].trials
    start, dt = min(trials, key=lambda trial: abs(trials[trial] - 1))
    rows = []
    for (form, method), run in runs.items():
        columns = {"form": form, "method": method, **{k: settings[k] for k in ("gamma", "tol")}}
        if method == "trial_and_error":
            columns |= {"tie_t": start, "tie_dt": dt, "tie_ratio": _ratio(run, start, dt)}
        for printed in PRINTED_TIMES["fig9"]:
            node = run.t[nearest_node(run.t, float(printed))]
            match = {"printed": printed, "node": node, "matches": prints_as(node, printed)}
            rows.append(columns | match)
    return pd.DataFrame(rows)


def _run(form: str, method: str, settings: Settings) -> Run:
    run = Run(FORMS[form], settings)
    # Near a steady state, or in a cycle, the paper's search has no end. The mesh stops there.
    with suppress(NoStep):
        run.advance(_SEARCHES[method], float(PRINTED_TIMES["fig9"][-1]))
    return run


def _ratio(run: Run, start: float, dt: float) -> float:
    """ℰ/τ of that trial, or NaN if this run never made it."""
    same = (r for (t, d), r in run.trials.items() if d == dt and math.isclose(t, start))
    return next(same, math.nan)


if __name__ == "__main__":
    table_job(compute)
