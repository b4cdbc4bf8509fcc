"""The front door of a fit."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from subdiffusion import _checks as checks
from subdiffusion._fitting.estimate import result_of
from subdiffusion._fitting.measurements import checked_measurements
from subdiffusion._fitting.observation import Observer
from subdiffusion._fitting.parameters import FAILURES, checked_parameters
from subdiffusion._fitting.residuals import Residuals
from subdiffusion._fitting.result import FitResult
from subdiffusion._fitting.search import Minimum, search


def fit(
    model: Callable[..., Any],
    data: Any,
    start: Mapping[str, float],
    *,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    observe: Callable[..., Any] | None = None,
    residuals: str = "absolute",
    progress: bool = False,
) -> FitResult:
    """Find the numbers of a model that fit measurements best, by bounded least squares.

    If the model uses a free name as the order of a derivative, it is also fitted with that order
    at 1, and the two fits are compared.

    Args:
        model: a function that takes the free names and returns a `Problem`, `Coupled` or `System`.
        data: a frame or a mapping with `t` and `value`, and perhaps `x` and `sigma`, which is the
            standard deviation of the value.
        start: the first value of each free name, in any units.
        bounds: (low, high) for any of the names. An order stays within (0, 1] by itself, and a
            number such as K, which the model refuses below 0, stays above 0.
        observe: a function of (solution, t), or of (solution, t, x), that predicts the rows. It
            gets an array with an entry for each. By default, u at each row's t and x.
        residuals: "absolute", or "log" for values that span decades.
        progress: whether to count the solves on standard error.

    Raises:
        ValueError: an argument is not allowed, or the model does not take the start.
        SolverError: the model cannot be solved at the start.
    """
    rows = checked_measurements(data, residuals)
    observer = observe if isinstance(observe, Observer) else Observer(observe, rows.x is not None)
    parameters = checked_parameters(model, start, bounds)
    if rows.t.size < len(parameters.names):
        raise ValueError(
            f"{len(parameters.names)} free values need at least as many rows of data, got "
            f"{rows.t.size}; fix some of them, or measure more"
        )
    with _counter(checks.flag("progress", progress)) as count:
        misfit = Residuals(parameters, rows, observer, count)
        free = search(misfit, misfit.best_of(parameters.start, parameters.inside(parameters.start)))
        if not parameters.is_order.any():
            return result_of(free, None, [])
        held = Residuals(parameters.with_orders_at_one(), rows, observer, count, free.best)
        return result_of(*_compared(free, held))


def _compared(free: Minimum, held: Residuals) -> tuple[Minimum, Minimum | None, list[str]]:
    """The free fit, that with its orders at 1, and a warning if the second failed."""
    parameters = free.residuals.parameters
    is_order = parameters.is_order
    try:
        # The units of K depend on the order, so its best value may be no start at all here.
        start = held.best_of(free.best.point[~is_order], held.parameters.start)
    except FAILURES as error:
        warning = f"There is no comparison with an order of 1, as {error}"
        return free, None, [warning.rstrip(".") + "."]
    ordinary = search(held, start)
    is_beaten = ordinary.best.rms < 0.999 * free.best.rms - free.residuals.noise
    if is_beaten and (parameters.high[is_order] == 1).all():
        # The free model includes the other, so its search ended in the wrong valley.
        point = np.ones(is_order.size)
        point[~is_order] = ordinary.best.point
        free = search(free.residuals, ordinary.best._replace(point=point))
    return free, ordinary, []


@contextmanager
def _counter(is_shown: bool) -> Iterator[Callable[[float], None]]:
    """A function to call with the rms of each solve. Their number is not known beforehand."""
    if not is_shown:
        yield lambda _: None
        return
    from tqdm.auto import tqdm

    with tqdm(bar_format="Fitting: {n} solves{desc} [{elapsed}]") as bar:
        lowest = math.inf

        def count(rms: float) -> None:
            nonlocal lowest
            lowest = min(lowest, rms)
            bar.set_description_str(f", best rms {lowest:.4g}", refresh=False)
            bar.update()

        yield count
