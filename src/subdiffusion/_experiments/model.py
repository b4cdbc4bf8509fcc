"""From a case's keys to a `Problem`, or to `Coupled` species."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

import subdiffusion as sd
from subdiffusion._arrays import Array
from subdiffusion._experiments.case import Case
from subdiffusion._experiments.forms import End, InitialPoint, SourcePoint
from subdiffusion._experiments.keys import Keys, Species
from subdiffusion._input.formula import Formula


def build_model(case: Case, keys: Keys, split: int = 1) -> Any:
    """Build what the case solves, with every cell of its grid divided into `split` cells."""
    with case.blame():
        shared = {"gamma": _derivative(keys.gamma), "x": domain_of(keys, split), "vectorized": True}
    shared |= keys.given("geometry", "breakpoints")
    problems = {}
    for name, species in keys.each_species().items():
        arguments = {}
        for key, value in species.given(*_ARGUMENTS).items():
            with case.blame(case.place(key, name)):
                arguments[key] = _argument(key, value, name, shared["x"], split)
        if not keys.species:
            arguments |= species.given("reaction")
        with case.blame(f"species.{name}" if keys.species else ""):
            problems[name] = sd.Problem(**shared, **arguments)
    if not keys.species:
        return problems["u"]
    with case.blame("species"):
        return sd.Coupled(problems, Reactions(keys.each_species()), vectorized=True)


class Reactions:
    """The species' formulas as the one function that `Coupled` takes. In each, u is its own."""

    def __init__(self, species: Mapping[str, Species]) -> None:
        self.formulas = {
            name: (keys.reaction or Formula("0")).of(
                "x", "t", *species, aliases=_own(name, species)
            )
            for name, keys in species.items()
        }
        self._is_steady = all(formula._is_steady for formula in self.formulas.values())

    def __call__(self, u: Mapping[str, Array], x: Array, t: Any) -> dict[str, Array]:
        values = [u[name] for name in self.formulas]
        return {name: formula(x, t, *values) for name, formula in self.formulas.items()}


def _own(name: str, species: Collection[str]) -> dict[str, str]:
    return {} if "u" in species else {"u": name}


def domain_of(keys: Keys, split: int = 1) -> Any:
    """Return an `Interval`, or the nodes."""
    if (keys.x is None) == (keys.domain is None):
        raise ValueError("domain: give either `domain`, as in [0, 1], or the nodes as `x`")
    if keys.on_interval:
        return sd.Interval(*keys.domain, **keys.given("breaks"))
    if keys.breaks is not None:
        raise ValueError("breaks: these guide the solver's own grid; remove them, or `cells`")
    if isinstance(keys.x, np.ndarray):
        if keys.cells is not None:
            raise ValueError("cells: the list `x` already fixes the cells; remove one of them")
        return _divided(keys.x, split)
    if keys.cells is None:
        raise ValueError("cells: this is required with a formula for `x`; add it")
    nodes = keys.cells * split + 1
    if keys.x is None:
        if keys.domain[1] - keys.domain[0] == np.inf:
            raise ValueError("cells: an infinite `domain` cannot have equal cells; remove `cells`")
        return np.linspace(keys.domain[0], keys.domain[1], nodes)
    try:
        return keys.x.finite(np.linspace(0, 1, nodes))
    except ValueError as error:
        raise ValueError(f"x: {error}") from None


_ARGUMENTS = ("initial", "diffusivity", "drift", "source", "left", "right")


def _argument(key: str, value: Any, species: str, x: Any, split: int) -> Any:
    on_grid = isinstance(x, np.ndarray)
    match value:
        case InitialPoint():
            return sd.Point(value.point, value.amount)
        case SourcePoint():
            return sd.Point(value.point, _number_or_function(value.amount))
        case End():
            return _condition(value)
        case np.ndarray() if on_grid:
            return _divided(value, split)
        case np.ndarray():
            raise ValueError("a list needs a grid; give a formula, or add `cells`")
    if key == "initial" and on_grid:
        return value.finite(x)
    return _number_or_function(diffusivity_of(value, species) if key == "diffusivity" else value)


def diffusivity_of(formula: Formula, species: str) -> Formula:
    """Return K(x) if that will do, or else K(u, x, t)."""
    all_species = set(formula.variables[3:])  # They follow u, x and t.
    if others := sorted(formula.uses & all_species - {species}):
        raise ValueError(f"may depend on its own species only, not on `{others[0]}`")
    if formula.uses <= {"x"}:
        return formula.of("x")
    return formula.of("u", "x", "t", aliases={species: "u"})


def _derivative(gamma: Any) -> Any:
    if not isinstance(gamma, list):
        return gamma
    return sum(term.weight * sd.Caputo(term.order, term.tempering) for term in gamma)


def _divided(values: Array, split: int) -> Array:
    if split == 1:
        return values
    places = np.arange(split * (values.size - 1) + 1) / split
    return np.interp(places, np.arange(values.size), values)


def _condition(end: End) -> Any:
    if end.reflecting:
        return sd.Reflecting()
    value = _number_or_function(end.value)
    if end.robin:
        return sd.Robin(end.robin.a, end.robin.b, value)
    return sd.Dirichlet(value) if end.dirichlet else sd.Neumann(value)


def _number_or_function(formula: Formula) -> Any:
    return formula if formula.uses else float(formula.finite(*[0.0] * len(formula.variables)))
