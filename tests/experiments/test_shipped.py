"""The experiments that come with the workflow give the right answers."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfcx, ive, kve
from toolkit.laplace import invert

from subdiffusion._experiments.experiment import find_experiments, read_experiment
from subdiffusion._experiments.running import run_case
from subdiffusion._experiments.setup import set_up
from subdiffusion._study import copy_workflow

FOLDER = Path(__file__).parents[2] / "config/experiments"


def shipped(name, case=0):
    return read_experiment(FOLDER / f"{name}.yaml").cases[case]


def test_a_new_study_has_them_all_with_their_data(tmp_path):
    copy_workflow(tmp_path)
    found = find_experiments(tmp_path / "config/experiments")
    assert found.keys() == find_experiments(FOLDER).keys()
    for path in found.values():
        experiment = read_experiment(path)
        experiment.check()
        assert experiment.warnings() == []
        assert experiment.cases[0].keys().on_interval


def test_packet_in_the_well_relaxes_by_the_mittag_leffler_law():
    solution = set_up(shipped("harmonic_well")).solve()
    t = np.geomspace(1e-2, 1e3, 6)
    centre = solution.integral(t, weight=lambda x: x)
    np.testing.assert_allclose(centre, 2 * erfcx(np.sqrt(t)), atol=1e-4)


def test_sphere_at_gamma_one_follows_the_fourier_series(out):
    curves = run_case(shipped("sphere_release", -1), out, 1).curves
    late, n = curves["t"] > 1e-4, np.arange(1, 300)[:, None] * np.pi
    released = 1 - 6 * np.sum(np.exp(-(n**2) * curves["t"][late]) / n**2, axis=0)
    np.testing.assert_allclose(curves["curve"][late], released, atol=1e-5)


def test_fisher_front_advances_and_stays_inside_the_domain():
    solution = set_up(shipped("fisher_kpp")).solve()
    front = solution.integral(np.linspace(0, 20, 11))
    assert np.all(np.diff(front) > 0)
    assert front[-1] > 30
    assert solution.u[-1, -1] < 1e-2


@pytest.mark.parametrize("number", [0, 1])
def test_fluorescence_recovers_as_its_laplace_transform_says(number, out):
    case = shipped("frap_binding", number)
    values, diffusivity = case.values(), case.written["species"]["free"]["diffusivity"]
    k_on, k_off, bound = values["k_on"], values["k_off"], values["bound_share"]

    def recovery(s):
        p = s ** values["gamma"]
        delay = 1 + k_on / (p + k_off)
        q = np.sqrt(p * delay / diffusivity)
        refilled = 2 * ive(1, q) * kve(1, q) * np.exp(-1j * q.imag)
        return (1 - (1 - bound) * (1 - refilled) * delay - bound * p / (p + k_off)) / s

    curves = run_case(case, out, 1).curves
    t, found = curves["t"][1::20], curves["curve"][1::20]
    np.testing.assert_allclose(found, invert(recovery, t), atol=1e-4)


def test_stream_model_at_the_published_order_follows_the_measurements():
    """The fit itself runs in the workflow. These values come from a fit by Laplace inversion."""
    best = {"g": 0.282, "beta": 0.00146, "v": 0.1167, "K": 0.238, "m": 40_800}
    t, measured = np.loadtxt(FOLDER / "data/stream_tracer.csv", delimiter=",", skiprows=1).T
    case = shipped("stream_tracer").with_values(best | {"tol": 1e-4, "t_eval": t.tolist()})
    misfit = np.log(measured / set_up(case).solve()(t, 306.4))
    assert np.sqrt(np.mean(misfit**2)) == pytest.approx(0.103, abs=0.002)


def test_release_profiles_differ_in_what_they_prefer(out):
    cases = {case.group: case for case in read_experiment(FOLDER / "polymer_release.yaml").cases}
    slow, ordinary = (run_case(cases[group], out, 1) for group in ("59", "127"))
    assert (slow.row["prefers"], ordinary.row["prefers"]) == ("free gamma", "gamma = 1")
    # From a fit by Laplace inversion.
    expected = {"gamma": 0.5076, "K": 0.05524}
    assert slow.fit["summary"]["best"]["values"] == pytest.approx(expected, rel=1e-3)
