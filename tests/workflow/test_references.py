"""The references and the rivals by which the workflow judges the solver."""

from typing import get_args

import numpy as np
import pytest
from config_schema import KnownProblem, SuiteProblem
from rivals import pycaputo_schemes, radau, suite, talbot
from toolkit import known_solutions
from toolkit.tuning import Entry, tuned


@pytest.mark.parametrize("name", get_args(KnownProblem))
def test_the_solver_and_each_reference_agree(name):
    known = getattr(known_solutions, name)()
    assert known.true_error(known.solve(1e-5)) < 1e-5


def test_the_wire_has_its_known_value():
    assert known_solutions.wire().u[-1, -1] == pytest.approx(0.25473452, abs=1e-8)


def test_the_reference_of_the_front_is_good_to_its_stated_error():
    known = known_solutions.front()
    assert known.true_error(known.solve(1e-8)) < 2e-7


@pytest.mark.parametrize("name", get_args(SuiteProblem))
def test_the_rivals_solve_the_problems_of_the_suite(name):
    case = getattr(suite, name)()
    runs = [tuned(radau.ladders(case, 1e-3), case.error, 1e-3)]
    if name != "reaction":
        runs.append(tuned([next(talbot.ladders(case))], case.error, 1e-3))
    if name != "reservoir":  # There its weights cancel first.
        runs.append(pycaputo_schemes.best_graded("pycaputo_trapezoidal", case, 50, [3, 4]))
    assert max(run.error for run in runs) < 1e-3


def test_tuning_stops_at_the_first_entry_that_is_good_enough():
    ladder = [Entry(str(error), lambda error=error: error) for error in (np.nan, 1, 0.1, 0.01)]
    assert tuned([ladder], float, wanted=0.5).error == 0.1
    assert tuned([ladder], float, wanted=0.001).error == 0.01
