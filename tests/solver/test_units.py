"""A problem in any units is stepped as the scaled problem is."""

import numpy as np
import pytest

import subdiffusion as sd

NODES = np.linspace(0, np.pi, 13)
# Of time, length and amount. The second has K = 1e-12 m²/s at γ = 1, over micrometres and days.
UNITS = [(1e-9, 1e3, 1e12), (86400, 2.9e-4, 1e-9), (1e9, 1e-6, 1e-20)]


def problems(gamma, seconds, metres, amount):
    rate, x = seconds**-gamma, NODES * metres
    diffusivity = rate * metres**2

    def switched_on(x, t):
        return rate * amount * (t > 0.3 * seconds) * np.sin(x / metres)

    def sink(u, x, t):
        return -rate * u**2 / amount

    def line(initial=0.0, diffusivity=diffusivity, **data):
        return sd.Problem(gamma, x, initial, diffusivity, **data)

    def binding(u, x, t):
        net = rate * (50 * u["free"] * (1 - u["bound"] / amount) - u["bound"])
        return {"free": -net, "bound": net}

    ends = {
        "left": sd.Dirichlet(lambda t: amount * np.cos(9 * t / seconds)),
        "right": sd.Neumann(lambda t: amount / metres * (t > 0.3 * seconds)),
    }
    differences = np.diff(np.eye(5), 2, axis=0)[:, 1:-1]
    return {
        "reaction": line(source=switched_on, reaction=sink),
        "ends": line(drift=3 * rate * metres, **ends),
        "K(u)": line(amount, lambda u, x, t: diffusivity * (1 + (u / amount) ** 2)),
        "species": sd.Coupled({"free": line(source=switched_on), "bound": line(0, 0)}, binding),
        "system": sd.System(
            gamma,
            diffusivity * metres * differences,
            0.0,
            mass=metres**3 * np.eye(3),
            source=lambda t: metres**3 * switched_on(x[1:4], t),
            reaction=lambda u, t: metres**3 * sink(u, None, t),
        ),
    }


def compared(name, gamma, units, method):
    """The scaled problem's solution, and the one in these units."""
    return (
        sd.solve(problems(gamma, *each)[name], each[0], method(each[0], each[2]))
        for each in ((1, 1, 1), units)
    )


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("gamma", [0.3, 1])
@pytest.mark.parametrize("name", problems(1, 1, 1, 1))
def test_collocation(name, gamma, units):
    plain, scaled = compared(name, gamma, units, lambda _, amount: sd.Collocation(1e-7 * amount))
    assert scaled.u[-1] / units[2] == pytest.approx(plain.u[-1], abs=2e-8)
    assert scaled.stats.jumps == plain.stats.jumps == (name != "K(u)")
    assert abs(scaled.stats.steps - plain.stats.steps) <= 2


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("memory", ["direct", "exponential"])
@pytest.mark.parametrize("name", problems(1, 1, 1, 1))
def test_l1(name, memory, units):
    plain, scaled = compared(name, 0.6, units, lambda t, _: sd.FixedStep(t / 8, memory=memory))
    assert scaled.u / units[2] == pytest.approx(plain.u, abs=1e-9)


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("kind", [sd.TrialAndError, sd.Predictive])
def test_the_papers_controllers_find_the_time_scale_from_their_first_step(kind, units):
    plain, scaled = compared("reaction", 0.6, units, lambda _, amount: kind(1e-3 * amount))
    assert scaled.u[-1] / units[2] == pytest.approx(plain.u[-1], abs=0.02)
    assert scaled.stats.steps <= 2 * plain.stats.steps
