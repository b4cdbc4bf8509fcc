"""Whether a fit's 95% intervals cover the truth, on seeded synthetic release curves."""

from concurrent.futures import ProcessPoolExecutor

import pandas as pd
from toolkit.job import logged_job, write_table
from toolkit.synthetic_release import fit_one

if __name__ == "__main__":
    with logged_job() as job:
        seeds = range(job.params.settings["data_sets"])
        with ProcessPoolExecutor(min(job.threads, len(seeds))) as pool:
            fits = pd.concat(pool.map(fit_one, seeds))
        # An interval that the fit withholds counts as a miss.
        covered = (fits["low"] <= fits["truth"]) & (fits["truth"] <= fits["high"])
        write_table(fits.assign(covered=covered), job.output.table)
