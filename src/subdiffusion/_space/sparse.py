"""A user's `System`, with shifted solves by sparse LU."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from subdiffusion._arrays import Array
from subdiffusion._derivative import derivative_of
from subdiffusion._model.system import System
from subdiffusion._space.base import Space
from subdiffusion._space.functions import Sampler
from subdiffusion._stepping.failures import StepFailure

# Enough for a step-doubling search to find its full and half steps again, or for one
# collocation step. More would cost much memory in three dimensions.
_KEPT_FACTORISATIONS = 6


def _is_symmetric(matrix: Any) -> bool:
    return abs(matrix - matrix.T).max() <= 1e-12 * abs(matrix).max()


class SparseFactors:
    def __init__(self, factorisations: list[Any]) -> None:
        self._factorisations = factorisations

    def solve(self, columns: NDArray[Any], shift: int = -1) -> None:
        if shift >= 0:
            columns[:] = self._factorisations[shift].solve(columns)
            return
        for k, factorisation in enumerate(self._factorisations):
            columns[:, k] = factorisation.solve(columns[:, k])


class Sparse(Space):
    costly_factors = True

    def __init__(self, system: System) -> None:
        self.derivative = derivative_of(system.gamma)
        self.vectorized = system.vectorized
        self.initial = np.array(system.initial)
        self.x = np.arange(self.initial.size, dtype=float)
        source = 0.0 if system.source is None else system.source
        self._source = Sampler("source", source, self.x.size, system.vectorized)
        self.time_dependent = not self._source.is_steady
        self._operator = system.operator
        self._mass = sparse.eye_array(self.x.size).tocsr() if system.mass is None else system.mass
        pattern = (abs(self._operator) + abs(self._mass)).astype(bool)
        self._symmetric_pattern = (pattern != pattern.T).nnz == 0
        masses = abs(self._mass).sum(axis=1)
        self._algebraic = masses == 0
        self.row_scale = np.where(self._algebraic, abs(self._operator).sum(axis=1), masses)
        self.may_oscillate = not (
            _is_symmetric(self._operator)
            and _is_symmetric(self._mass)
            and (self._mass.diagonal() > 0)[~self._algebraic].all()
        )
        self._kept: dict[complex, Any] = {}

    def operator(self, rows: Array) -> Array:
        return np.ascontiguousarray((self._operator @ rows.T).T)

    def mass(self, rows: Array) -> Array:
        return np.ascontiguousarray((self._mass @ rows.T).T)

    def forcing(self, times: Array) -> Array:
        return self._source.finite(times, "the source")

    def factorise(self, shifts: NDArray[Any], slope: Array | None = None) -> SparseFactors:
        return SparseFactors([self._factorisation(shift) for shift in shifts])

    def constrained(self, u: Array, t: float) -> Array:
        """Meet the equations that have no mass, and leave M·u as it is."""
        if self._projection is None:
            return u
        residual = self._operator @ u + self.forcing(np.array([t]))[0]
        return u + self._projection.solve(self._algebraic * residual)

    @cached_property
    def _projection(self) -> Any:
        if not self._algebraic.any():
            return None
        constraints = sparse.diags_array(self._algebraic.astype(float)) @ self._operator
        try:
            return splu((self._mass - constraints).tocsc())
        except RuntimeError:  # Constraints of a higher index; the user's values must meet them.
            return None

    def _factorisation(self, shift: complex) -> Any:
        factorisation = self._kept.pop(shift, None)
        if factorisation is None:
            if len(self._kept) >= _KEPT_FACTORISATIONS:
                del self._kept[next(iter(self._kept))]
            factorisation = self._decompose((shift * self._mass - self._operator).tocsc())
        self._kept[shift] = factorisation
        return factorisation

    def _decompose(self, matrix: Any) -> Any:
        try:
            if self._symmetric_pattern:
                # On grids and meshes this ordering fills in far less than SuperLU's default.
                return splu(matrix, "MMD_AT_PLUS_A", 0.1, options={"SymmetricMode": True})
            return splu(matrix)
        except RuntimeError as error:
            raise StepFailure(
                "the matrix of the implicit step is singular. Check the operator and the mass"
            ) from error
