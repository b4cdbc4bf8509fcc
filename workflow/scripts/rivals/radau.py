"""SciPy's Radau on the ordinary system that a sum of exponentials makes of the derivative.

With w = u − u(0), the derivative is m w′ + c w + Σ aₖ (w − vₖ), where vₖ′ = rₖ (w − vₖ). This is
the trapezoidal rule in log r for s^γ = (sin πγ / π) ∫ r^(γ−1) s / (s + r) dr. Its fast and slow
tails are summed into m and c, which saves most of the modes. The Jacobian is a sparse arrow.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from toolkit.tuning import Entry

from rivals.suite import Case, Result

# In units of the wanted error.
_KERNEL_ERRORS = (10, 1)
_TOLERANCES = (30, 10, 3, 1, 0.3)


def ladders(case: Case, error: float) -> Iterator[Iterator[Entry]]:
    for factor in _KERNEL_ERRORS:
        yield _ladder(case, factor * error, error)


def _ladder(case: Case, kernel_error: float, error: float) -> Iterator[Entry]:
    return (_entry(case, kernel_error, factor * error) for factor in _TOLERANCES)


def _entry(case: Case, kernel_error: float, tol: float) -> Entry:
    gamma, t, size = case.gamma, case.times, case.initial.size
    spacing = math.pi**2 / math.log(2 / kernel_error)
    slowest = kernel_error ** (1 / (1 + gamma)) / t[-1]
    fastest = kernel_error ** (-1 / (2 - gamma)) / t[0]
    rates = np.exp(np.arange(math.log(slowest), math.log(fastest), spacing))
    weights = spacing * math.sin(math.pi * gamma) / math.pi * rates**gamma
    slow = weights[0] / math.expm1(gamma * spacing)
    mass = weights[-1] / rates[-1] / math.expm1((1 - gamma) * spacing)

    def slope(time: float, state: np.ndarray) -> np.ndarray:
        rows = state.reshape(-1, size)
        w, gaps = rows[0], rows[0] - rows[1:]
        own = (case.slope(time, case.initial + w) - slow * w - weights @ gaps) / mass
        return np.concatenate([own, (rates[:, None] * gaps).ravel()])

    arrow = np.diag([-(slow + weights.sum()) / mass, *-rates])
    arrow[0, 1:], arrow[1:, 0] = weights / mass, rates
    spatial = sparse.block_diag([case.operator / mass, sparse.csc_array((rates.size * size,) * 2)])
    linear = (sparse.kron(sparse.coo_array(arrow), sparse.eye_array(size), "csc") + spatial).tocsc()

    def jacobian(time: float, state: np.ndarray) -> Any:
        diagonal = np.zeros(state.size)
        diagonal[:size] = case.growth * (1 - 2 * (case.initial + state[:size])) / mass
        return linear + sparse.diags_array(diagonal, format="csc")

    def run() -> Result:
        start, jac = np.zeros(linear.shape[0]), jacobian if case.growth else linear
        found = solve_ivp(slope, (0, t[-1]), start, "Radau", t, jac=jac, rtol=tol, atol=tol)
        if not found.success:
            return t, np.full((t.size, size), np.nan)
        return t, case.initial + found.y[:size].T

    return Entry(f"modes: {rates.size}, tol: {tol:g}", run)
