"""A better start, from moving one value at a time by decades. This gets a search off a plateau."""

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._fitting.measurements import rms
from subdiffusion._fitting.residuals import ROUGH, Residuals, Trial

_MAX_DECADES = 15


def scan(residuals: Residuals, start: Trial) -> Trial | None:
    """None if there is no better start."""
    best = start = residuals.calibrate(start, ROUGH)
    for index in np.flatnonzero(~residuals.parameters.is_order).tolist():
        best = _best_decade(residuals, best, index)
    return None if best is start else best


def _best_decade(residuals: Residuals, centre: Trial, index: int) -> Trial:
    def moved(decades: int) -> Array:
        point = centre.point.copy()
        point[index] *= 10.0**decades
        return residuals.parameters.clipped(point)

    best, ends = centre, {-1: (centre, 0.0), 1: (centre, 0.0)}
    for decades in range(1, _MAX_DECADES + 1):
        for sign, (last, last_change) in list(ends.items()):
            point = moved(sign * decades)
            trial = residuals.at(point) if point[index] != last.point[index] else None
            change = rms(trial.residuals - last.residuals) if trial else 0.0
            if trial and trial.rms < 0.99 * best.rms:
                best = trial
                residuals.follow(best)
            # A value that no longer matters would be followed through all the decades.
            is_fading = max(2 * change, residuals.noise) < last_change < 0.1 * last.rms
            if trial is None or trial.rms > 1.01 * best.rms or is_fading:
                del ends[sign]
            else:
                ends[sign] = trial, change
    return best
