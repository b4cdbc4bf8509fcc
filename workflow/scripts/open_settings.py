"""The evidence of Figs. 6 and 7 again, over the settings that the paper does not state."""

from itertools import product

import numpy as np
import pandas as pd
from toolkit.job import Settings, logged_job, write_table
from toolkit.methods import predictive, trial_and_error
from toolkit.problems import testbed
from toolkit.theta_fits import theta_fits

import subdiffusion as sd

_PAPER_THETA = 1.5


def fits(settings: Settings) -> pd.DataFrame:
    fig6 = settings["fig6"] | {"first_step": settings["first_step"]}
    return pd.concat(theta_fits(fig6 | {"tol": tol}).assign(tol=tol) for tol in settings["tols"])


def costs(settings: Settings) -> pd.DataFrame:
    times, parts = settings["times"], []
    for gamma, tol in product(settings["gammas"], settings["tols"]):
        run = settings["fig7"] | {"first_step": settings["first_step"], "tol": tol}
        thetas = dict.fromkeys([_PAPER_THETA, *run["thetas"]])
        methods = trial_and_error(run), *(predictive(run, theta=theta) for theta in thetas)
        problem = testbed(gamma, run["dx"])
        tables = [sd.solve(problem, times[-1], method).step_table() for method in methods]
        work = np.array([np.interp(times, table["t"], table["work"]) for table in tables])
        ratios = {"speed_up": work[0] / work[1], "theta_effect": abs(work[1:] / work[1] - 1).max(0)}
        parts.append(pd.DataFrame({"gamma": gamma, "tol": tol, "t": times, **ratios}))
    return pd.concat(parts)


if __name__ == "__main__":
    with logged_job() as job:
        write_table(fits(job.params.settings), job.output.fits)
        write_table(costs(job.params.settings), job.output.costs)
