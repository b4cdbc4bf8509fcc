import numpy as np
import pytest
from problems import every_method, methods, walled_laplacian
from scipy import sparse
from scipy.sparse.linalg import splu

import subdiffusion as sd
from subdiffusion._space import lu

N = 30
EYE, LAPLACIAN = sparse.eye_array(N * N), walled_laplacian(N)
CENTRAL = sparse.diags_array([-N / 2, N / 2], offsets=[-1, 1], shape=(N, N))
ADVECTION = sparse.kronsum(CENTRAL, CENTRAL)
BACKWARD = sparse.diags_array([-1.0 * N, N], offsets=[-1, 0], shape=(N + 1, N))
GRADIENT = sparse.vstack([sparse.kron(np.eye(N), BACKWARD), sparse.kron(BACKWARD, np.eye(N))])
FLUXES = sparse.eye_array(GRADIENT.shape[0])

DIFFUSIVE = {
    "real shift": EYE - LAPLACIAN,
    "complex shift": (1 + 3j) * EYE - LAPLACIAN,
    "rows in any units": sparse.diags_array(10.0 ** (np.arange(N * N) % 9)) @ (EYE - LAPLACIAN),
    "prescribed values": EYE - sparse.diags_array(1.0 * (np.arange(N * N) > N)) @ LAPLACIAN,
}
AWKWARD = {
    "advection": EYE - 1e-4 * LAPLACIAN + ADVECTION,
    "advection alone": 0.02 * EYE + ADVECTION,
    "indefinite": -2500 * EYE - LAPLACIAN,
    "mixed": sparse.block_array([[FLUXES, GRADIENT], [-GRADIENT.T, EYE]]),
    "saddle point": sparse.block_array([[FLUXES, GRADIENT], [GRADIENT.T, None]]),
    "fourth order": sparse.block_array([[EYE, -LAPLACIAN], [LAPLACIAN / 100, EYE]]),
}


@pytest.mark.parametrize("name", DIFFUSIVE | AWKWARD)
def test_factors_are_accurate_and_no_fuller_than_plain_ones(name):
    matrix = (DIFFUSIVE | AWKWARD)[name].tocsc()
    factors = lu.decompose(matrix)
    assert factors.factors.nnz <= (0.8 if name in DIFFUSIVE else 1) * splu(matrix).nnz
    u = np.random.default_rng(0).uniform(1, 2, matrix.shape[0])
    residual = matrix @ (factors.solve(matrix @ u) - u)
    assert (np.abs(residual) <= 1e-13 * (abs(matrix) @ u)).all()


@every_method
@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc() at line 173"),
        SystemError("gstrf was called with invalid arguments"),
    ],
)
def test_running_out_of_memory_is_named_at_once(name, error, monkeypatch):
    calls = []

    def fail(*arguments, **options):
        calls.append(1)
        raise error

    monkeypatch.setattr(lu, "splu", fail)
    with pytest.raises(sd.SolverError, match=r"out of memory .* 900 rows"):
        sd.solve(sd.System(0.5, LAPLACIAN, 1), 1, methods(1)[name])
    assert len(calls) == 1


def test_a_singular_sparse_matrix_is_named():
    gappy = sparse.diags_array(np.arange(100.0))
    with pytest.raises(sd.SolverError, match="singular"):
        sd.solve(sd.System(0.5, -gappy, 1, gappy), 1, sd.FixedStep(0.1))
