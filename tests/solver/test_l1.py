import math
from functools import partial

import mpmath
import numpy as np
import pytest
from problems import WALLS, X, orders, sine
from rivals import pycaputo_schemes, suite
from toolkit import grid_solutions
from toolkit.meshes import graded_mesh

import subdiffusion as sd


def random_mesh(rng, steps):
    return np.cumsum(np.sort(10 ** rng.uniform(-14, 0, steps)) * 10 ** rng.uniform(-1, 1, steps))


@pytest.mark.parametrize("gamma", [0.3, 0.5, 0.8, 1])
def test_the_order_in_time_is_two_minus_gamma(gamma):
    problem, exact = grid_solutions.testbed(gamma, np.pi / 10)
    meshes = [graded_mesh(1, steps, 1.2 * (2 - gamma) / gamma) for steps in (400, 800, 1600)]
    runs = [sd.solve(problem, 1, sd.GivenMesh(mesh)) for mesh in meshes]
    errors = [np.abs(run.u - exact(run.t)).max() for run in runs]
    assert orders(errors) == pytest.approx(2 - gamma, abs=0.08)


def test_the_order_in_space_is_two():
    method = sd.GivenMesh(graded_mesh(1, 3000, 3))
    runs = [sd.solve(sine(x=np.linspace(0, np.pi, n + 1)), 1, method) for n in (6, 12, 24)]
    errors = [np.abs(run.u[-1] - sd.exact.testbed(run.x, 1, 0.5)).max() for run in runs]
    assert orders(errors) == pytest.approx(2, abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_the_papers_formula_in_sixty_digits(seed):
    rng = np.random.default_rng(seed)
    gamma, mesh = rng.uniform(0.05, 0.99), random_mesh(rng, 60)
    run = sd.solve(sd.Problem(gamma, [0, 1, 2], [0, 1, 0]), mesh[-1], sd.GivenMesh(mesh))
    with mpmath.workdps(60):
        t, u, power = [mpmath.mpf(time) for time in run.t], [1], 1 - mpmath.mpf(gamma)
        for n in range(1, len(t)):
            weights = [
                ((t[n] - t[m]) ** power - (t[n] - t[m + 1]) ** power) / (t[m + 1] - t[m])
                for m in range(n)
            ]
            history = sum(weights[m] * (u[m + 1] - u[m]) for m in range(n - 1))
            u.append((weights[-1] * u[-1] - history) / (weights[-1] + 2 * math.gamma(2 - gamma)))
    assert run.u[:, 1] == pytest.approx(np.array(u, float), abs=1e-14)


@pytest.mark.parametrize("seed", range(12))
def test_stability_and_the_maximum_principle_on_random_meshes(seed):
    rng = np.random.default_rng(seed)
    mesh = np.cumsum(10 ** rng.uniform(-8, 3, 80))
    initial = np.pad(rng.uniform(0, 1, X.size - 2), 1)
    problem = sine(gamma=rng.uniform(0.02, 1), initial=initial)
    u = sd.solve(problem, mesh[-1], sd.GivenMesh(mesh)).u
    assert -1e-14 <= u.min() <= u.max() <= initial.max()
    assert np.linalg.norm(u, axis=1).argmax() == 0


def test_pycaputo_gives_the_same_answer():
    mesh = graded_mesh(10, 200, 3)
    _, theirs = pycaputo_schemes.solve("pycaputo_l1", suite.testbed(), mesh)
    assert np.abs(sd.solve(sine(), 10, sd.GivenMesh(mesh)).u[:, 1:-1] - theirs).max() < 1e-10


@pytest.mark.parametrize("gamma", [0.02, 0.25, 0.6, 0.999])
@pytest.mark.parametrize("method", [sd.FixedStep, sd.TrialAndError, sd.Predictive, sd.GivenMesh])
def test_the_memories_agree(gamma, method):
    mesh = random_mesh(np.random.default_rng(0), 300)
    setting = {sd.FixedStep: 0.01, sd.GivenMesh: mesh}.get(method, 1e-3)
    problem = sine(gamma=gamma, source=lambda x, t: math.sin(t) * x)
    fast = sd.solve(problem, mesh[-1], method(setting, memory="exponential"))
    # Predicted steps depend on the solution continuously, so even rounding moves the nodes.
    same = sd.GivenMesh(fast.t) if method is sd.Predictive else method(setting)
    direct = sd.solve(problem, mesh[-1], same)
    assert np.abs(direct.u - fast.u).max() < 1e-9


def test_the_memories_agree_on_a_grid_of_several_blocks():
    problem = sine(x=np.linspace(0, np.pi, 5001))
    direct, fast = (
        sd.solve(problem, 1, sd.TrialAndError(1e-3, memory=memory)).u
        for memory in ("direct", "exponential")
    )
    assert np.abs(direct - fast).max() < 1e-9


def test_the_exponential_memory_does_nearly_linear_work():
    few, many = (
        sd.solve(sine(), 1, sd.FixedStep(dt, memory="exponential")).stats.work
        for dt in (1e-3, 1e-4)
    )
    assert many < 13 * few


def closed_boxes(gamma):
    """Rough values between walls, on each kind of space, and the cells' volumes."""
    x, rough = np.linspace(0, 1, 201), np.random.default_rng(0).uniform(0, 1, 201)
    volumes = np.convolve(np.diff(x), [0.5, 0.5])
    box = partial(sd.Problem, gamma, x, rough, **WALLS)
    differences = np.diff(np.eye(x.size), axis=0)
    system = partial(
        sd.System, gamma, -200 * differences.T @ differences, rough, mass=np.diag(volumes)
    )
    return volumes, {
        "line": box(),
        "reaction": box(reaction=lambda u, x, t: 0 * u),
        "banded": box(diffusivity=lambda u, x, t: 1.0),
        "system": system(),
        "nonlinear system": system(reaction=lambda u, t: 0 * u),
    }


@pytest.mark.parametrize("kind", closed_boxes(1)[1])
@pytest.mark.parametrize(("gamma", "dt"), [(1, 1e6), (1, 1e9), (0.6, 1e13)])
def test_huge_steps_lose_no_mass(kind, gamma, dt):
    volumes, problems = closed_boxes(gamma)
    masses = sd.solve(problems[kind], 3 * dt, sd.FixedStep(dt)).u @ volumes
    assert masses == pytest.approx(masses[0], rel=1e-11)
