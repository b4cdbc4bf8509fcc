"""Values, integrals, means and fluxes, on both kinds of grid."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from toolkit import laplace

import subdiffusion as sd

TIMES = np.array([0.01, 0.1, 1])


def bead(x):
    return sd.solve(sd.Problem(0.5, x, 1.0, geometry="sphere"), 1, sd.Collocation(1e-8))


def errors_of_bead(solution):
    def outflow(s):
        return (s**0.25 / np.tanh(s**0.25) - 1) / s

    mean = laplace.invert(lambda s: 1 / s - 3 * outflow(s) / s**0.5, TIMES)
    value = laplace.invert(laplace.sphere(0.7, np.sqrt), TIMES)
    differences = [
        solution(TIMES, 0.7) - value,
        solution.mean(TIMES) - mean,
        solution.integral(TIMES) / (4 / 3 * np.pi) - mean,
        (solution.flux(TIMES, 1) - laplace.invert(outflow, TIMES)) / 10,
    ]
    return np.abs(differences).max(axis=1)


def test_on_an_interval_they_are_within_tol():
    assert errors_of_bead(bead(sd.Interval(0, 1))).max() < 1e-8


def test_on_a_grid_they_are_of_second_order():
    coarse, fine = (errors_of_bead(bead(np.linspace(0, 1, cells + 1))) for cells in (100, 200))
    assert coarse / fine == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("x", [sd.Interval(-math.inf, math.inf), np.linspace(-60, 60, 601)])
def test_the_mean_squared_displacement(x):
    solution = sd.solve(sd.Problem(0.6, x, sd.Point(0), diffusivity=2), 1, sd.Collocation(1e-8))
    assert solution.integral(TIMES) == pytest.approx(1, abs=1e-10)
    exact = 2 * 2 * TIMES**0.6 / math.gamma(1.6)
    assert solution.integral(TIMES, weight=np.square) == pytest.approx(exact, rel=1e-6)


def test_between_and_a_weight_that_jumps():
    solution = sd.solve(sd.Problem(1, sd.Interval(0, np.pi), np.sin), 1, sd.Collocation(1e-9))
    exact = math.exp(-1) * (math.cos(0.3) - math.cos(2))
    assert solution.integral(1, between=(0.3, 2)) == pytest.approx(exact, abs=1e-9)
    assert solution.integral(1, lambda x: (x > 0.3) & (x < 2)) == pytest.approx(exact, abs=1e-9)
    assert solution.mean(1, between=(0.3, 2)) == pytest.approx(exact / 1.7, abs=1e-9)


def test_the_flux_includes_drift():
    problem = sd.Problem(1, sd.Interval(0, 1), 0.0, drift=2.0, left=sd.Dirichlet(1.0))
    flux = sd.solve(problem, 10, sd.Collocation(1e-9)).flux(10, [0, 0.4, 1])
    assert flux == pytest.approx(2 / -math.expm1(-2), abs=1e-7)


def test_shapes_are_those_of_t_and_x():
    solution = bead(sd.Interval(0, 1))
    assert solution(np.full((2, 3), 0.5), np.zeros(4)).shape == (2, 3, 4)
    assert np.shape(solution(0.5, 0.5)) == np.shape(solution.mean(0.5)) == ()
    with pytest.raises(ValueError, match="between 0"):
        solution(0.5, 1.1)


def test_an_integral_that_is_infinite_is_refused():
    solution = sd.solve(sd.Problem(0.5, sd.Interval(0, math.inf), 1.0), 1)
    assert solution(1, 1e9) == pytest.approx(1)
    with pytest.raises(ValueError, match="infinite"):
        solution.integral(1)


@pytest.mark.parametrize("x", [sd.Interval(0, 1), np.linspace(0, 1, 21)])
def test_they_survive_a_file_and_a_pickle(x, tmp_path):
    species = {
        "a": sd.Problem(0.5, x, np.cos, lambda u, x, t: 1 + u, right=sd.Neumann(-np.sin(1))),
        "b": sd.Problem(0.5, x, 0.0, diffusivity=0),
    }
    solution = sd.solve(sd.Coupled(species, lambda u, x, t: {"b": u["a"]}), 1, sd.Collocation(1e-3))
    solution.to_parquet(tmp_path / "s.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "s.parquet"), solution.to_frame())
    for copy in (sd.read_parquet(tmp_path / "s.parquet"), pickle.loads(pickle.dumps(solution))):
        assert (copy.error, copy.resolved_from) == (solution.error, solution.resolved_from)
        assert np.array_equal(copy(TIMES, 0.33), solution(TIMES, 0.33))
        assert np.array_equal(copy["b"].mean(TIMES), solution["b"].mean(TIMES))
        assert np.array_equal(copy["a"].flux(TIMES, 0.33), solution["a"].flux(TIMES, 0.33))
