"""The times printed in the paper, beside the nearest mesh nodes of each step-doubling variant."""

import pandas as pd
from toolkit.job import Settings, table_job
from toolkit.meshes import OVERSHOOT, nearest_node
from toolkit.methods import PaperMethod, predictive, trial_and_error
from toolkit.problems import reservoir, testbed
from toolkit.published import PRINTED_TIMES, prints_as

import subdiffusion as sd
from subdiffusion._variants import HalfStepTrialAndError


def compute(settings: Settings) -> pd.DataFrame:
    seed = {"first_step": settings["first_step"]}
    table1, fig9 = settings["testbed"] | seed, settings["reservoir"] | seed
    slab = reservoir(*(fig9[key] for key in ("gamma", "dx", "length", "diffusivity", "u0")))
    rows = []
    for source, problem, options in (
        ("table1", testbed(table1["gamma"], table1["dx"]), table1),
        ("fig9", slab, fig9),
    ):
        methods: dict[tuple[str, str], PaperMethod] = {
            ("trial_and_error", "full_step"): trial_and_error(options),
            ("trial_and_error", "half_steps"): HalfStepTrialAndError(options["tol"], **seed),
        }
        if source == "fig9":
            methods["predictive", "full_step"] = predictive(options)
        t_end = OVERSHOOT * float(PRINTED_TIMES[source][-1])
        for (name, kept), method in methods.items():
            mesh = sd.solve(problem, t_end, method).t
            run = {"method": name, "kept": kept, "gamma": problem.gamma, "tol": options["tol"]}
            for printed in PRINTED_TIMES[source]:
                n = nearest_node(mesh, float(printed))
                node = {"steps": n, "node": mesh[n], "matches": prints_as(mesh[n], printed)}
                rows.append({"source": source, "printed": printed, **run, **node})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    table_job(compute)
