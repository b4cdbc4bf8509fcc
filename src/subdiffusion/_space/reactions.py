"""The reactions of one or several species, which act node by node."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array, kernel, max_norm
from subdiffusion._model.coupled import Coupled, species_of
from subdiffusion._model.problem import Problem
from subdiffusion._space.functions import Sampler
from subdiffusion._space.steadiness import is_steady


class Reactions:
    """Values have the shape (times, species, nodes).

    Polynomials dip below 0 where u is near it, and a rate such as u^1.5 is undefined there. If
    `lenient`, the rate at 0 stands in, and `has_clipped` tells of it.
    """

    def __init__(self, problem: Problem | Coupled, x: Array, lenient: bool = False) -> None:
        species = species_of(problem)
        self._samplers: list[tuple[int | slice, Sampler]] = [
            (
                k,
                Sampler(
                    "reaction", each.reaction, x.size, problem.vectorized or each.vectorized, x
                ),
            )
            for k, each in enumerate(species)
            if each.reaction is not None
        ]
        if isinstance(problem, Coupled) and problem.reaction is not None:
            shape = (len(species), x.size)
            joint = Sampler("reaction", _ByName(problem), shape, problem.vectorized, x)
            self._samplers.append((slice(None), joint))
        self.exist = bool(self._samplers)
        self.are_steady = all(sampler.is_steady for _, sampler in self._samplers)
        self.has_clipped = False
        self._lenient = lenient

    def __call__(self, times: Array, u: Array) -> Array:
        rates = self.exactly(times, u)
        if self._lenient and not max_norm(rates) < np.inf:
            self.has_clipped = True
            return np.where(np.isfinite(rates), rates, self.exactly(times, np.maximum(u, 0)))
        return rates

    def exactly(self, times: Array, u: Array) -> Array:
        rates = np.zeros(u.shape)
        for which, sampler in self._samplers:
            rates[:, which] += sampler(times, u[:, which])
        return rates

    def slopes(self, t: float, u: Array) -> Array:
        """Entry (j, i) is the derivative of species i's rate by species j, at every node."""
        count = len(u)
        own = np.arange(count)
        rows = u[None].repeat(count + 1, axis=0)
        rows[own, own] = nudged(u)
        rates = self(np.full(count + 1, t), rows)
        slopes = (rates[:count] - rates[count]) / (rows[own, own] - u)[:, None]
        slopes[~np.isfinite(slopes)] = 0
        return slopes


def nudged(rows: Array) -> Array:
    """Each value moved away from 0, far enough for a difference quotient."""
    return _nudged(np.ascontiguousarray(rows).reshape(-1, rows.shape[-1])).reshape(rows.shape)


@kernel
def _nudged(rows: Array) -> Array:
    largest, overall, out = np.zeros(len(rows)), 0.0, np.empty(rows.shape)
    for k in range(len(rows)):
        for value in rows[k]:
            largest[k] = max(largest[k], abs(value))
        overall = max(overall, largest[k])
    for k in range(len(rows)):
        size = largest[k] if largest[k] >= 1e-280 else max(overall, 1e-280) if overall else 1.0
        for i, value in enumerate(rows[k]):
            out[k, i] = value + math.copysign(3e-8 * max(abs(value), 1e-2 * size), value)
    return out


class _ByName:
    """The reaction of a `Coupled` problem, on arrays in place of mappings."""

    def __init__(self, problem: Coupled) -> None:
        self._function: Any = problem.reaction
        self._rows = {name: row for row, name in enumerate(problem.species)}
        self._is_steady = is_steady(problem.reaction)

    def __call__(self, u: Array, x: Array, t: Any) -> Array:
        try:
            rates = self._function({name: u[..., k, :] for name, k in self._rows.items()}, x, t)
        except KeyError as error:
            raise self._unknown("reads", error.args[0] if error.args else "") from error
        if not isinstance(rates, Mapping):
            checks.refuse("the result of reaction", rates, "a mapping from species to rates")
        result = np.zeros(u.shape)
        for name, rate in rates.items():
            if name not in self._rows:
                raise self._unknown("gives a rate for", name)
            is_plain = type(rate) is np.ndarray and rate.dtype == result.dtype
            values = rate if is_plain else checks.real_array(f"the reaction of {name!r}", rate)
            try:
                result[..., self._rows[name], :] = values
            except ValueError:
                allowed = f"one number or {x.size} of them"
                checks.refuse(f"the reaction of {name!r}", values.shape, allowed)
        return result

    def _unknown(self, verb: str, name: object) -> ValueError:
        return ValueError(f"reaction {verb} {name!r}, but the species are {list(self._rows)}")
