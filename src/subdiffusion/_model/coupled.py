"""Several species that react with each other, checked on construction."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._model.caputo import terms_of
from subdiffusion._model.domain import Interval
from subdiffusion._model.problem import Problem, extent
from subdiffusion._model.signatures import warn_if_reordered


@dataclass(frozen=True, eq=False)
class Coupled:
    """Species that move by their own `Problem`s, joined by a reaction that acts node by node.

    Args:
        species: maps names to `Problem`s with the same `gamma`, `x` and `geometry`.
            `diffusivity=0` makes a species immobile.
        reaction: a function of (u, x, t). `u` maps the names to arrays, and so does the result,
            which may leave out a species that does not react. It adds to a species' own reaction.
        vectorized: as for `Problem`, for this reaction and the functions of every species.

    `solution["name"]` is the `Solution` of one species.
    """

    species: Mapping[str, Problem]
    reaction: Callable[[Mapping[str, Array], Array, float], Mapping[str, ArrayLike]] | None = None
    _: KW_ONLY
    vectorized: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.species, Mapping) or not self.species:
            checks.refuse("species", self.species, "a mapping from names to Problems")
        checks.store(
            self, species=dict(self.species), vectorized=checks.flag("vectorized", self.vectorized)
        )
        for name, problem in self.species.items():
            if not isinstance(name, str) or not name:
                checks.refuse("the name of a species", name, "a string")
            if not isinstance(problem, Problem):
                checks.refuse(f"the species {name!r}", problem, "a Problem")
        (first_name, first), *others = self.species.items()
        for name, problem in others:
            if difference := _difference(first, problem):
                raise ValueError(f"the species {first_name!r} and {name!r} must {difference}")
        if self.reaction is not None and not callable(self.reaction):
            checks.refuse("reaction", self.reaction, "a function of (u, x, t)")
        warn_if_reordered("reaction", self.reaction, "u, x, t")


def species_of(problem: Problem | Coupled) -> list[Problem]:
    return list(problem.species.values()) if isinstance(problem, Coupled) else [problem]


def _difference(first: Problem, second: Problem) -> str | None:
    if terms_of(first.gamma) != terms_of(second.gamma):
        return (
            f"have the same gamma, got {first.gamma} and {second.gamma}: "
            "a different order for each species is not supported"
        )
    if first.geometry != second.geometry:
        return f"have the same geometry, got {first.geometry!r} and {second.geometry!r}"
    grids: list[Any] = [first.x, second.x]
    if all(isinstance(x, Interval) for x in grids):
        is_same = extent(first) == extent(second)
    else:
        is_same = np.array_equal(*grids)
    return None if is_same else "have the same x: one Interval, or one grid"
