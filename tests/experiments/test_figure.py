"""What the panels of an experiment's figure show."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from subdiffusion._experiments import figure


@pytest.fixture
def draw(run, monkeypatch):
    def draw(status=0, **changes):
        figures = []
        monkeypatch.setattr(figure, "save_figure", lambda drawn, _: figures.append(drawn))
        run(status, **changes)
        return {axes.get_label(): axes for axes in figures[0].axes}

    return draw


@pytest.mark.parametrize("sweep", [None, {"cells": [10, 20]}])
def test_one_saved_time_leaves_no_panel_blank(draw, sweep):
    panels = draw(t_eval=[1], exact=0, sweep=sweep)
    canvas = FigureCanvasAgg(panels["map"].figure)
    canvas.draw()
    coloured = np.ptp(np.asarray(canvas.buffer_rgba())[::-1, :, :3], axis=2) > 50
    for name, axes in panels.items():
        left, bottom, right, top = axes.bbox.extents.astype(int)
        assert coloured[bottom:top, left:right].any(), name


def test_blow_up_does_not_flatten_the_solved_case(draw):
    panels = draw(1, gamma=0.9, initial="5 * sin(x)", reaction="k * u^2", sweep={"k": [-1, 1]})
    assert panels["final"].get_ylim()[1] < 2
    assert panels["mean"].get_ylim()[1] < 5


def test_any_case_may_ask_for_a_logarithmic_time_axis(draw):
    assert draw(sweep={"t_end": [1e-3, 1e3]})["mean"].get_xscale() == "log"


def test_crowded_nodes_do_not_move_the_time_axis(draw):
    keys = {"initial": 1, "left": "reflecting", "cells": 200, "domain": None}
    even, crowded = (draw(x=x, **keys)["map"].get_ylim()[0] for x in ("s", "1 - (1 - s)^3"))
    assert crowded == pytest.approx(even, rel=0.5)


def test_oscillation_is_not_aliased(draw):
    (line,) = draw(initial=0, left={"dirichlet": "sin(200 * t)"})["mean"].lines
    assert np.diff(line.get_xdata()).max() < 2 * np.pi / 200 / 12


def test_mean_of_zero_does_not_show_its_rounding(draw):
    panels = draw(initial="cos(x)", left="reflecting", right="reflecting")
    assert panels["mean"].get_ylim()[1] > 1e-3


def test_every_species_is_drawn_under_its_name(draw):
    panels = draw(species={"a": {}, "b_2": {"initial": "3 * sin(x)"}}, sweep={"gamma": [0.5, 1]})
    for key, name, height in (("", "a", 1), (" 2", "b_2", 3)):
        assert panels[f"profiles{key}"].get_ylabel() == panels[f"final{key}"].get_ylabel() == name
        assert panels[f"profiles{key}"].lines[0].get_ydata().max() == pytest.approx(height)
        assert panels[f"mean{key}"].lines[1].get_ydata()[0] == pytest.approx(height * 0.635, 0.01)


@pytest.mark.parametrize(
    ("initial", "title"),
    [({"point": 0}, "Integral over the volume"), ("x > 0", "Mean over the range shown")],
)
def test_an_infinite_domain_shows_the_amount_that_it_has(draw, initial, title):
    panel = draw(domain=["-inf", "inf"], cells=None, initial=initial, tol=1e-3)["mean"]
    assert panel.get_title() == title
    assert np.ptp(panel.lines[0].get_ydata()) < 0.02
