"""From a case's keys to the arguments of `solve`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import subdiffusion as sd
from subdiffusion import _checks as checks
from subdiffusion._experiments.case import Case
from subdiffusion._experiments.keys import METHOD_OPTIONS, End, Keys
from subdiffusion._input.formula import Formula

_METHODS: dict[str, tuple[Callable[..., Any], str | None]] = {
    # The class, and the option for which it has no default.
    "collocation": (sd.Collocation, None),
    "fixed_step": (sd.FixedStep, "dt"),
    "given_mesh": (sd.GivenMesh, "times"),
    "trial_and_error": (sd.TrialAndError, "tol"),
    "predictive": (sd.Predictive, "tol"),
}

# Fractions of t_end that miss the round times at which a formula may be singular.
_PROBE_TIMES = np.concatenate([[1e-6, 1e-3], np.linspace(0.01, 1, 30)]) / np.sqrt(1 + 1e-5)
_PROBE_NODES = 2000


@dataclass(frozen=True)
class Setup:
    """A case that is ready to solve."""

    case: Case
    keys: Keys
    x: NDArray[np.float64]
    problem: sd.Problem
    method: Any

    def solve(self, method: Any = None, progress: bool = False) -> sd.Solution:
        options = self.keys.given("t_eval", "max_step", "max_steps")
        with self.case.blame():
            return sd.solve(
                self.problem, self.keys.t_end, method or self.method, progress=progress, **options
            )


def set_up(case: Case, split: int = 1) -> Setup:
    """Build the problem and the method, with every cell divided into `split` cells."""
    keys = case.keys()
    with case.blame():
        x = _grid(keys, split)
        method = _method(keys)
    with case.blame("initial"):
        arguments = {"initial": _initial(keys, x, split)}
    _probe_coefficients(case, keys, x, arguments["initial"])
    for key, formula in keys.given("diffusivity", "drift", "source").items():
        with case.blame(key):
            arguments[key] = _number_or_function(formula)
    for key, end in keys.given("left", "right").items():
        with case.blame(key):
            arguments[key] = _condition(end, keys.t_end)
    arguments |= keys.given("gamma", "geometry", "reaction", "breakpoints")
    with case.blame():
        return Setup(case, keys, x, sd.Problem(x=x, **arguments), method)


def check_formulas(setup: Setup) -> None:
    """Try what `set_up` does not need: the exact solution."""
    keys = setup.keys
    if keys.exact is not None:
        with setup.case.blame("exact"):
            keys.exact.finite(_thinned(setup.x), keys.t_end * np.array([[0.01], [1]]))


def check_times(keys: Keys) -> None:
    """Refuse early what `solve` would."""
    if keys.t_eval is not None:
        if keys.t_eval.size == 0 or np.any(np.diff(keys.t_eval) <= 0):
            raise ValueError("t_eval: give one or more times in increasing order, each once")
        if not checks.lie_within(keys.t_eval, keys.t_end):
            raise ValueError(f"t_eval: every time must lie from 0 to t_end = {keys.t_end:g}")
    mesh = keys.times if keys.method == "given_mesh" else None
    if mesh is not None and not checks.reaches(mesh.max(initial=0), keys.t_end):
        raise ValueError(f"times: the mesh must reach t_end = {keys.t_end:g}; extend it")


def _grid(keys: Keys, split: int) -> NDArray[np.float64]:
    if (keys.x is None) == (keys.domain is None):
        raise ValueError("domain: give either `domain` with `cells`, or the nodes as `x`")
    if isinstance(keys.x, np.ndarray):
        if keys.cells is not None:
            raise ValueError("cells: the list `x` already fixes the cells; remove one of them")
        return _divided(keys.x, split)
    if keys.cells is None:
        raise ValueError("cells: this is required; add it, as in `cells: 200`")
    nodes = keys.cells * split + 1
    if keys.x is None:
        return np.linspace(keys.domain[0], keys.domain[1], nodes)
    try:
        return keys.x.finite(np.linspace(0, 1, nodes))
    except ValueError as error:
        raise ValueError(f"x: {error}") from None


def _divided(values: NDArray[np.float64], split: int) -> NDArray[np.float64]:
    if split == 1:
        return values
    places = np.arange(split * (values.size - 1) + 1) / split
    return np.interp(places, np.arange(values.size), values)


def _initial(keys: Keys, x: NDArray[np.float64], split: int) -> Any:
    if isinstance(keys.initial, Formula):
        return keys.initial.finite(x)
    return _divided(keys.initial, split)


def _method(keys: Keys) -> Any:
    method, required = _METHODS[keys.method]
    options = keys.given(*METHOD_OPTIONS[keys.method])
    if required and required not in options:
        raise ValueError(f"{required}: the method {keys.method} requires this; add it")
    return method(**options)


def _condition(end: End, t_end: float) -> Any:
    if end.reflecting:
        return sd.Reflecting()
    formula = end.robin.value if end.robin else end.dirichlet or end.neumann
    formula.finite(t_end * _PROBE_TIMES)
    value = _number_or_function(formula)
    if end.robin:
        return sd.Robin(end.robin.a, end.robin.b, value)
    return sd.Dirichlet(value) if end.dirichlet else sd.Neumann(value)


def _number_or_function(formula: Formula) -> float | Callable[..., Any]:
    return formula if formula.uses else float(formula.finite(*[0.0] * len(formula.variables)))


def _probe_coefficients(case: Case, keys: Keys, x: NDArray[np.float64], initial: Any) -> None:
    """Look for NaN inside the domain and after t = 0. On the edge a formula may be singular."""
    if x.size < 3 or initial.shape != x.shape:
        return  # Problem explains these.
    nodes, faces = _thinned(x[1:-1]), _thinned((x[1:] + x[:-1]) / 2)
    times = keys.t_end * _PROBE_TIMES[:, None]
    points = {
        "diffusivity": (faces,),
        "drift": (faces,),
        "source": (nodes, times),
        "reaction": (_thinned(initial[1:-1]), nodes, times[0]),
    }
    for key, formula in keys.given(*points).items():
        with case.blame(key):
            formula.finite(*points[key])


def _thinned(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return values[np.linspace(0, values.size - 1, min(values.size, _PROBE_NODES)).astype(int)]
