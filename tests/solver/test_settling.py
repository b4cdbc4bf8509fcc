"""The options that a refinement in space needs of its passes in time."""

import numpy as np
import pytest
from problems import X, sine
from toolkit import grid_solutions

import subdiffusion as sd
from subdiffusion._methods import CollocationPass

GRADED = np.append(0, np.geomspace(1e-5, 4, 50))
BOTH_WAYS = np.append(-GRADED[:0:-1], GRADED)
ROUGH = {
    "jump": lambda gamma: sd.Problem(gamma, GRADED, 0.0, left=sd.Dirichlet(1.0)),
    "point": lambda gamma: sd.Problem(gamma, BOTH_WAYS, 1e6 * (BOTH_WAYS == 0)),
}


@pytest.mark.parametrize("name", ROUGH)
@pytest.mark.parametrize(("gamma", "tol"), [(0.05, 1e-4), (0.5, 1e-9), (1, 1e-6)])
def test_rough_data_are_accurate_once_settled_and_cost_few_steps(name, gamma, tol):
    problem, times = ROUGH[name](gamma), np.geomspace(1e-2, 1, 20)
    resolved = sd.solve(problem, 1, CollocationPass(tol / 30), t_eval=times)
    settled = sd.solve(problem, 1, CollocationPass(tol, settling=times[0]), t_eval=times)
    assert np.abs(settled.u - resolved.u).max() <= tol
    assert settled.stats.steps <= min(30, resolved.stats.steps / 2)


def test_a_spike_does_not_loosen_rtol():
    problem = ROUGH["point"](0.7)
    resolved = sd.solve(problem, 1, CollocationPass(1e-8)).u[-1]
    settled = sd.solve(problem, 1, CollocationPass(1e-30, 1e-6, settling=1)).u[-1]
    assert np.abs(settled - resolved).max() <= 1e-6 * resolved.max()


@pytest.mark.parametrize("gamma", [0.3, 1])
def test_breakpoints_and_the_end_are_accurate_however_long_the_settling(gamma):
    problem, exact = grid_solutions.switching(gamma, np.pi / 20, [0.3, 1])
    times = np.array([0.3, 1, 2])
    solution = sd.solve(problem, 2, CollocationPass(1e-8, settling=10), t_eval=times)
    assert np.abs(solution.u - exact(times)).max() <= 1e-8


@pytest.mark.parametrize("gamma", [0.6, 1])
def test_many_early_steps_do_not_add_up_beyond_the_tolerance(gamma):
    problem, exact = grid_solutions.oscillating(gamma, np.pi / 10, 200)
    solution = sd.solve(problem, 2, CollocationPass(1e-4, settling=2))
    assert np.abs(solution.u[-1] - exact(np.array([2.0]))).max() <= 1e-4


def test_a_pass_raises_its_degree_goes_below_rounding_and_hides_its_options():
    plain = sd.solve(sine(), 1, sd.Collocation(1e-4))
    raised = sd.solve(sine(), 1, CollocationPass(1e-4, extra_degree=2))
    assert raised._pieces[0].basis.degree == plain._pieces[0].basis.degree + 2
    assert raised.settings == plain.settings
    finest = sd.solve(sine(), 1, CollocationPass(1e-20))
    assert grid_solutions.testbed(0.5, X[1]).largest_error(finest) < 1e-12
