"""The small matrices of a collocation step, computed once for each order and degree."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from subdiffusion._arrays import Array
from subdiffusion._stepping.basis import basis_of

# At the two inner checks the filtered residual is the step's largest error, to within about a
# quarter, for a smooth solution of ∂ᵞu = −z u + f at any z ≥ 0. The check beside the step's
# start overstates that error. It is there for a layer too fast for the step, of which it sees
# two thirds, and such a layer forms at the start of a run or at a breakpoint.
_FIRST_STEP_WEIGHTS = (0.8, 1.1, 1.0)
_LATER_WEIGHTS = (0.25, 1.1, 1.0)


class Element:
    """Collocation at the right Radau points in s, on a step 0 ≤ τ ≤ 1.

    s is τ^γ on the first step after a breakpoint and τ on later ones. The samples are the
    `degree` stages, at which the equation holds, and then three checks, at which its residual is
    measured.

    Attributes:
        fractions: τ at the samples.
        gaps: s very near the start, and midway between the stages where there is no check.
        values, derivatives: the basis and its Caputo derivative, a row per sample.
        shifts: the eigenvalues of values⁻¹·derivatives at the stages, one of each conjugate pair.
        to_modes, from_modes: from right-hand sides at the stages to the decoupled systems, and
            from their solutions to coefficients. Complex numbers are pairs of reals.
        durations: the share of the step for which the residual at each check stands.
        defect_of_coefficients, defect_of_data: give the weighted residual at the checks, which a
            solve with shift number `filter` turns into the step's error.
    """

    def __init__(self, gamma: float, degree: int, first: bool) -> None:
        self.basis = basis = basis_of(degree, gamma if first else 1.0)
        stages = _radau_points(degree)
        midpoints = (stages[1:] + stages[:-1]) / 2
        checked = [degree // 2 - 1, (2 * degree) // 3 - (degree > 4)]
        samples = np.concatenate([stages, [stages[0] / 4], midpoints[checked]])
        self.gaps = np.append(stages[0] / 1024, np.delete(midpoints, checked))
        self.fractions = samples ** (1 / basis.power)
        self.values = basis.values(samples)
        self.derivatives = basis.caputo(samples, gamma)

        from_stages = np.linalg.inv(self.values[:degree]).astype(float)
        self._decouple(from_stages)
        self.filter = int(np.argmin(np.abs(self.shifts)))
        # A·u is a polynomial in s, so its values at the stages give those at the checks.
        weights = np.diag(_FIRST_STEP_WEIGHTS if first else _LATER_WEIGHTS)
        self.defect_of_data = weights @ np.hstack([-self.values[degree:] @ from_stages, np.eye(3)])
        self.durations = np.array([[min(1.0, 16 * self.fractions[0])], [1.0], [1.0]])
        self.defect_of_coefficients = self.defect_of_data @ self.derivatives
        self._from_samples = np.linalg.inv(legendre.legvander(2 * samples - 1, samples.size - 1))

    def interpolation(self, s: Array) -> Array:
        """The matrix that takes values at the samples to their interpolant at `s`."""
        return legendre.legvander(2 * s - 1, self.fractions.size - 1) @ self._from_samples

    def _decouple(self, from_stages: Array) -> None:
        degree = self.basis.degree
        eigenvalues, vectors = np.linalg.eig(from_stages @ self.derivatives[:degree])
        kept = eigenvalues.imag >= 0
        self.shifts = eigenvalues[kept].astype(complex)
        self.from_modes = np.ascontiguousarray(vectors[:, kept].conj(), complex).view(float)
        # Inverted as a real matrix: half of a complex inverse would square the condition number.
        used = self.from_modes.any(axis=0)
        self.condition = float(np.linalg.cond(self.from_modes[:, used]))
        self.to_modes = np.zeros_like(self.from_modes)
        self.to_modes[:, used] = np.linalg.solve(self.from_modes[:, used], from_stages).T


@lru_cache(maxsize=256)
def element_of(gamma: float, degree: int, first: bool) -> Element:
    return Element(gamma, degree, first)


def _radau_points(degree: int) -> Array:
    """The roots of P_degree − P_(degree−1) on [0, 1]; the last is 1."""
    points = (legendre.legroots([0] * (degree - 1) + [-1, 1]).real + 1) / 2
    points[-1] = 1
    return points
