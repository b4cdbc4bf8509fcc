"""A problem that the user has discretised in space, checked on construction."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subdiffusion import _checks as checks
from subdiffusion._model.caputo import Caputo, checked_gamma


@dataclass(frozen=True, eq=False)
class System:
    """M ∂ᵞu/∂tᵞ = A u + f(t): a linear problem that the user has discretised in space.

    Args:
        gamma: the order, 0 < γ ≤ 1, or a sum of `Caputo` terms.
        operator: A, a square SciPy sparse matrix or array.
        initial: a number, or a vector with an entry per row of A.
        mass: M, of A's shape; the identity if left out.
        source: f, a number, a vector or a function of t that returns one.
        breakpoints: times at which f jumps or kinks.
    """

    gamma: float | Caputo
    operator: Any
    initial: ArrayLike
    mass: Any = None
    source: ArrayLike | Callable[[float], ArrayLike] | None = None
    _: KW_ONLY
    breakpoints: ArrayLike = ()
    vectorized: bool = False

    def __post_init__(self) -> None:
        operator = _square_matrix("operator", self.operator)
        rows = np.arange(operator.shape[0], dtype=float)
        checks.store(
            self,
            gamma=checked_gamma(self.gamma),
            vectorized=checks.flag("vectorized", self.vectorized),
            operator=operator,
            initial=checks.profile("initial", checks.real_array("initial", self.initial), rows),
            breakpoints=checks.breakpoints(self.breakpoints),
        )
        if self.mass is not None:
            checks.store(self, mass=_square_matrix("mass", self.mass))
            if self.mass.shape != operator.shape:
                checks.refuse("mass", self.mass.shape, f"of the operator's shape {operator.shape}")
        if self.source is not None and not callable(self.source):
            checks.store(self, source=checks.profile("source", self.source, rows))


def _square_matrix(name: str, given: Any) -> Any:
    from scipy import sparse  # Slow to import, and a `Problem` does not need it.

    matrix = given if sparse.issparse(given) else checks.real_array(name, given)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.shape[0] == 0:
        checks.refuse(name, matrix.shape, "a square matrix")
    matrix = sparse.csr_array(matrix, copy=True)
    if matrix.dtype.kind not in "biuf" or not np.isfinite(matrix.data).all():
        checks.refuse(name, given, "a matrix of finite real numbers")
    return matrix.astype(np.float64)
