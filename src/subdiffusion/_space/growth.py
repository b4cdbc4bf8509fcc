"""Whether a linearised `System` has a mode that grows faster than a step can follow."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiffusion._arrays import Array
from subdiffusion._space.lu import SMALL, Matrix, Singular, decompose

# The inverse is taken about at most this many times the rate in question. With so many of
# Arnoldi's steps that shows modes from about 1 to 1,000 times that rate.
_POLE = 10.0
_ARNOLDI_STEPS = 24
# An approximate eigenvalue counts once its residual is below this share of it.
_CONVERGED = 0.05
# Rounding moves the eigenvalues of undamped waves, and infinite ones, by less than this share.
_ROUNDING = 1e-9


def grows_faster(rate: float, order: float, mass: Matrix, matrix: Matrix, masses: Array) -> bool:
    """Whether an eigenvalue λ of M⁻¹·matrix has |λ| > `rate` and |arg λ| < order·π/2.

    Modes in that sector grow (Matignon, 1996). `masses` are the sizes of M's rows.
    """
    diagonal = matrix.diagonal()
    # Gershgorin's discs, with a lumped mass. A row without mass counts unless it is dominant.
    reach = abs(matrix).sum(axis=1) - np.abs(diagonal) + diagonal
    if (reach <= rate * masses).all():
        return False
    pole = min(_POLE * rate, 1.1 * float(np.max(reach / masses, initial=rate, where=reach > 0)))
    try:
        factors = decompose(pole * mass - matrix)
    except Singular:
        return True
    if masses.size <= SMALL:
        inverse = factors.solve(mass)
        inverses = np.linalg.eigvals(inverse) if np.isfinite(inverse).all() else np.empty(0)
    else:
        inverses = _outer_eigenvalues(factors, mass)
    rates = pole - 1 / inverses[np.abs(inverses) * pole > _ROUNDING]
    return bool((np.abs(rates[abs(np.angle(rates)) < order * math.pi / 2 - 1e-6]) > rate).any())


def _outer_eigenvalues(factors: Any, mass: Matrix) -> NDArray[Any]:
    """Those of factors⁻¹·M that a few steps find. ARPACK would insist on a number of them."""
    basis = np.empty((_ARNOLDI_STEPS + 1, mass.shape[0]))
    hessenberg = np.zeros((_ARNOLDI_STEPS + 1, _ARNOLDI_STEPS))
    start = np.random.default_rng(0).uniform(-0.5, 1, mass.shape[0])
    basis[0] = start / np.linalg.norm(start)
    for k in range(_ARNOLDI_STEPS):
        vector = factors.solve(mass @ basis[k])
        for _ in range(2):
            overlaps = basis[: k + 1] @ vector
            vector -= overlaps @ basis[: k + 1]
            hessenberg[: k + 1, k] += overlaps
        hessenberg[k + 1, k] = left = np.linalg.norm(vector)
        if not math.isfinite(left):
            return np.empty(0)
        if left <= _ROUNDING * np.abs(hessenberg).max():
            break
        basis[k + 1] = vector / left
    values, vectors = np.linalg.eig(hessenberg[: k + 1, : k + 1])
    return values[left * np.abs(vectors[-1]) <= _CONVERGED * np.abs(values)]
