"""The one loop that drives every method."""

from contextlib import suppress
from typing import Any

from subdiffusion._arrays import Array
from subdiffusion._controllers.base import Controller
from subdiffusion._methods import Method
from subdiffusion._results.solution import Solution, SolverError
from subdiffusion._schemes.base import Scheme
from subdiffusion._space.base import Space
from subdiffusion._stepping.blow_up import check_blow_up
from subdiffusion._stepping.budget import StepBudget
from subdiffusion._stepping.clock import Clock
from subdiffusion._stepping.failures import BadData, Halt
from subdiffusion._stepping.progress import ProgressBar
from subdiffusion._stepping.recorder import Recorder


def run(
    space: Space,
    clock: Clock,
    method: Method,
    settings: dict[str, Any],
    t_eval: Array | None,
    max_steps: int | None,
    progress: bool,
) -> Solution:
    with suppress(BadData):  # A boundary value need not be defined at t = 0 itself.
        space.initial = space.constrained(space.initial, 0.0)
    controller = method._controller(space, clock)
    recorder = Recorder(controller, t_eval)
    bar = ProgressBar(clock.t_end, controller.planned_steps()) if progress else None
    try:
        _march(controller, recorder, max_steps, bar)
    except Halt as halt:
        message = f"stopped at t = {clock.t:.9g}: {halt}."
        raise SolverError(message, clock.t, recorder.solution(settings)) from None
    finally:
        if bar:
            bar.close()
    return recorder.solution(settings)


def _march(
    controller: Controller[Scheme],
    recorder: Recorder,
    max_steps: int | None,
    bar: ProgressBar | None,
) -> None:
    scheme, clock = controller.scheme, controller.clock
    budget = StepBudget(clock, controller.planned_steps(), max_steps)
    while clock.t < clock.t_end:
        clock.aim(controller.next_node())
        step = controller.next_step()
        scheme.accept(step)
        clock.advance(step.dt)
        recorder.add(step, clock.t)
        if scheme.space.nonlinear:
            check_blow_up(scheme.space, clock, step)
        if bar:
            bar.update(clock.t, recorder.steps)
        budget.spend(step.dt)
