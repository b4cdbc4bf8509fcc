"""Finding the least squares: SciPy's trust region, in rounds that each choose their coordinates."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._fitting.linearisation import Linearisation
from subdiffusion._fitting.residuals import FINE, ROUGH, Residuals, Trial
from subdiffusion._fitting.scan import scan

# A search that ends within so many standard errors of the minimum has converged.
_NEAR_ENOUGH = 0.1
# A change of this share of the data's spread confirms any fit, even one to exact data.
_UNSEEN = 3e-6
_MAX_ROUNDS = 6
_MAX_TRIALS_A_ROUND = 30
# A fit that leaves this share of the data's spread may be in the wrong valley.
POOR = 0.5
# Lower, and a weak parameter sinks through the decades, from where it is slow to come back.
_FIRST_KNEE = 1e-3
# In the coordinates of a round, where 1 is a factor of e.
_NEAR_BOUND, _BEYOND_BOUND = 4.0, 1e-6


class Minimum(NamedTuple):
    residuals: Residuals
    slopes: Linearisation
    """At the last point of the search."""
    best: Trial
    """One Gauss–Newton step on, from a tighter solve."""
    has_converged: bool
    is_confirmed: bool
    """Whether the tighter solve gave the residuals that the search expected."""


def search(residuals: Residuals, start: Trial) -> Minimum:
    slopes = _roughly(residuals, start)
    is_doubtful = slopes.trial.rms > POOR or not slopes.has_effect.all() or slopes.distance > 1
    is_doubtful &= not residuals.is_hopeless(slopes.trial)
    if is_doubtful and (other := scan(residuals, start)):
        slopes = min(slopes, _roughly(residuals, other), key=lambda found: found.trial.rms)
    if residuals.is_hopeless(slopes.trial) and slopes.distance_left > ROUGH.goal:
        return Minimum(residuals, slopes, slopes.trial, has_converged=False, is_confirmed=False)

    trial = residuals.calibrate(_stepped(residuals, slopes), FINE)
    slopes = _descend(residuals, Linearisation(residuals, trial, slopes))
    best = _stepped(residuals, slopes)
    confirmed = residuals.confirm(best.point)
    change = np.linalg.norm(confirmed.residuals - best.residuals) if confirmed else np.inf
    expected = max(_NEAR_ENOUGH * best.rms, _UNSEEN * best.residuals.size**0.5)
    has_converged = slopes.distance <= _NEAR_ENOUGH
    return Minimum(residuals, slopes, confirmed or best, has_converged, bool(change <= expected))


def _roughly(residuals: Residuals, start: Trial) -> Linearisation:
    slopes = Linearisation(residuals, residuals.calibrate(start, ROUGH))
    slopes = _round(residuals, slopes, is_first=True)
    if _is_over(residuals, slopes):
        return slopes
    # The tolerance that suited the start may not suit here.
    slopes = Linearisation(residuals, residuals.calibrate(slopes.trial, ROUGH), slopes)
    return _descend(residuals, slopes)


def _descend(residuals: Residuals, slopes: Linearisation) -> Linearisation:
    for _ in range(_MAX_ROUNDS):
        before = slopes.trial.rms
        slopes = _round(residuals, slopes, is_first=False)
        if slopes.trial.rms >= 0.999 * before:
            break
    return slopes


def _is_over(residuals: Residuals, slopes: Linearisation) -> bool:
    return slopes.distance_left <= residuals.stage.goal or residuals.is_hopeless(slopes.trial)


class _Arrived(Exception):
    """Ends SciPy's iteration by a test that it does not have."""


def _round(residuals: Residuals, slopes: Linearisation, is_first: bool) -> Linearisation:
    """Minimise over z, where a value is knee · sinh(z): logarithmic above the knee, linear below.

    Logarithms cross decades in a few steps, but never cross or reach 0. So the knee is where a
    value is too small to matter, and far below that in the first round, which has the longest way.
    """
    from scipy.optimize import least_squares

    if _is_over(residuals, slopes):
        return slopes
    parameters, point = residuals.parameters, slopes.trial.point
    knee = slopes.units * slopes.trial.rms
    if is_first:
        knee = np.where(point != 0, np.minimum(_FIRST_KNEE * knee, np.abs(point)), knee)
    knee = np.where(parameters.is_order, 1.0, np.minimum(knee, parameters.high - parameters.low))
    origin = np.arcsinh(point / knee)
    # SciPy's steps scale with the distance to a bound, so it is told of near ones only. And a
    # start that is exactly on one would give it a trust region of no size.
    below, above = (np.arcsinh(end / knee) - origin for end in (parameters.low, parameters.high))
    box = (
        np.where(below < -_NEAR_BOUND, -np.inf, below - _BEYOND_BOUND),
        np.where(above > _NEAR_BOUND, np.inf, above + _BEYOND_BOUND),
    )
    latest: Trial | None = slopes.trial
    pins = np.zeros(point.size)

    def values(z: Array) -> Array:
        nonlocal latest
        moved = parameters.clipped(knee * np.sinh(origin + z))
        latest = residuals.at(moved) if z.any() else slopes.trial
        if latest is None:  # SciPy answers with a shorter step.
            return np.full(slopes.trial.residuals.size + pins.size, np.inf)
        return np.concatenate([latest.residuals, pins])

    def jacobian(z: Array) -> Array:
        nonlocal slopes
        if latest and latest is not slopes.trial:
            residuals.follow(latest)
            slopes = Linearisation(residuals, latest, slopes)
        if _is_over(residuals, slopes):
            raise _Arrived
        return slopes.pinned_jacobian(np.hypot(knee, slopes.trial.point))

    with suppress(_Arrived), np.errstate(all="ignore"):
        least_squares(
            values,
            np.zeros(point.size),
            jacobian,
            box,
            x_scale=np.where(parameters.is_order, 0.2, 1.0),
            ftol=residuals.stage.goal**2 / slopes.trial.residuals.size * (100 if is_first else 0.1),
            xtol=1e-7,
            gtol=None,
            max_nfev=_MAX_TRIALS_A_ROUND,
        )
    return slopes


def _stepped(residuals: Residuals, slopes: Linearisation) -> Trial:
    """The last short step, which lands exactly on a bound, unless it makes the fit worse."""
    point, _, length = slopes.best_step
    is_short = length > 0 and slopes.distance <= 1
    trial = residuals.at(point) if is_short else None
    return trial if trial and trial.rms <= slopes.trial.rms + slopes.noise else slopes.trial
