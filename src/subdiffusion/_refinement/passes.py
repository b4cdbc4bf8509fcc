"""Solving on an `Interval`: refine until the mesh holds u, then confirm with a finer pass."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, NoReturn

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._methods import Collocation, CollocationPass
from subdiffusion._model.coupled import Coupled, species_of
from subdiffusion._model.problem import RADIAL_POWER, Problem
from subdiffusion._refinement.comparison import Difference, compare
from subdiffusion._refinement.splitting import split
from subdiffusion._refinement.survey import Survey, degree_for
from subdiffusion._refinement.watch import Watch
from subdiffusion._results.accuracy import Accuracy
from subdiffusion._results.assembly import solution_of
from subdiffusion._results.record import Record
from subdiffusion._results.solution import Solution
from subdiffusion._space.banded import Banded
from subdiffusion._space.elements import Elements
from subdiffusion._stepping.failures import Halt, StepFailure
from subdiffusion._stepping.loop import Request, run
from subdiffusion._stepping.step import Step
from subdiffusion._tolerance import FINEST_RELATIVE, Tolerance

MAX_PASSES = 30
MAX_NODES = 30_000
# Unknowns times steps, over all passes; a step's overhead counts as so many unknowns.
MAX_WORK = 2e7
_STEP_OVERHEAD = 200
# The share of the run from which the bound holds for rough data, if `t_eval` does not say.
_EARLIEST = 1e-6
# The confirming pass has this much more degree, in space and in time, and this share of `tol`.
_EXTRA_DEGREE = 2
_FINER = 0.125
# The finer pass is returned, so even where it converges slowly its error is within this margin.
_ACCEPTED = 0.6
# A pass that stops on an unresolved mesh is repeated on a finer one, so often at the same time.
_RETRIES = 3


@dataclass(frozen=True)
class CappedCollocation(Collocation):
    """With its own limit on the work, so that a fit can drop a hopeless trial early. Not public."""

    max_work: float = MAX_WORK

    def _settings(self) -> dict[str, Any]:
        return Collocation(self.tol, self.rtol)._settings()


def work_of(solution: Solution) -> float:
    """About as much as the passes of this solution spent."""
    per_step = solution.u[-1].size + _STEP_OVERHEAD
    return solution.settings.get("passes", 1) * solution.stats.steps * per_step


class Pass(NamedTuple):
    space: Banded
    record: Record
    watch: Watch


class Refinement:
    def __init__(
        self,
        problem: Problem | Coupled,
        method: Collocation,
        request: Request,
        settings: dict[str, Any],
    ) -> None:
        self._problem, self._method, self._settings = problem, method, settings
        self._request = request
        self._started = time.process_time()
        self._passes = self._trials = self._terms = 0
        self._work, self._max_work = 0.0, math.inf if request.max_steps else MAX_WORK
        if isinstance(method, CappedCollocation):
            self._max_work = method.max_work
        self._best: tuple[Difference, Pass, Accuracy] | None = None
        wanted = _positive(request.t_eval)
        self._earliest = float(wanted[0]) if wanted.size else _EARLIEST * request.t_end
        self._survey = Survey(
            problem, request.t_end, request.breakpoints, method.tol, method.rtol, self._earliest
        )
        # The share of the tolerance that a pass aims at, and of the lag that it resolves from.
        self._strictness = self._earliness = 1.0
        self._degree = self._survey.degree
        self._mesh = self._survey.mesh
        self._plan_for([t for t in request.breakpoints if 0 < t < request.t_end])

    def solve(self) -> Solution:
        stopped_at: list[float] = []
        while True:
            coarse = self._run(confirming=False)
            last, is_done = coarse, False
            if not (coarse.record.failure or self._improve(coarse)):
                last = self._run(confirming=True)
                if not last.record.failure:
                    is_done = self._confirm(coarse, last)
            if is_done:
                return self._solution(last, self._best[2] if self._best else None)
            if last.record.failure:
                stopped_at.append(last.record.reached)
                repeats = sum(t > 0.9 * stopped_at[-1] for t in stopped_at[:-1])
                if self._work > self._max_work or repeats >= _RETRIES or not self._improve(last):
                    self._give_up(last, None)
            if self._passes >= MAX_PASSES:
                self._give_up(last, f"{MAX_PASSES} passes")
            if self._mesh.edges.size * (self._degree + _EXTRA_DEGREE) > MAX_NODES:
                self._give_up(last, f"{MAX_NODES:,} nodes")

    def _plan_for(self, jumps: list[float]) -> None:
        """Settle from when on the bound holds, and grade the mesh toward the layers of that age."""
        request, wanted = self._request, _positive(self._request.t_eval)
        layers = self._survey.layers(has_jumps=bool(jumps))
        is_rough = bool(jumps) or any(layer.starts_sharp for layer in layers)
        lag = self._earliest if is_rough or wanted.size else 0.0
        if jumps and wanted.size:
            anchors = np.array([0.0, *jumps])
            waits = wanted - anchors[anchors.searchsorted(wanted) - 1]
            lag = float(waits[waits >= min(lag, _EARLIEST * request.t_end)].min())
        self._covered = Accuracy(math.inf, self._earliest * is_rough, lag, jumps)
        self._mesh = self._survey.graded(self._mesh, layers, lag * self._earliness)

    def _run(self, confirming: bool) -> Pass:
        survey, method = self._survey, self._method
        mesh, share = self._mesh, self._strictness
        for cut in survey.cuts if confirming else ():
            mesh = mesh.extended(cut.farther().x)
        power = RADIAL_POWER[species_of(self._problem)[0].geometry]
        grid = Elements(mesh, self._degree + confirming * _EXTRA_DEGREE, power)
        space = Banded(self._problem, grid, survey.ends(), lenient=True)
        lag = self._covered.lag * self._earliness
        watch = Watch(
            grid, space.numbering, survey.cuts, lag, share * method.tol, share * method.rtol
        )
        share *= _FINER if confirming else 1.0
        in_time = CollocationPass(
            share * method.tol,
            share * method.rtol,
            extra_degree=confirming * _EXTRA_DEGREE,
            settling=lag,
        )
        self._passes += 1

        def observe(step: Step) -> None:
            watch.add(step)
            self._work += step.end.size + _STEP_OVERHEAD
            if self._work > self._max_work:
                raise Halt(f"the passes have used up their {self._max_work:g} nodes × steps")

        request = self._request._replace(breakpoints=list(self._covered.jumps))
        if request.bar:
            request.bar.restart(f"pass {self._passes}, {grid.x.size} nodes")
        record = run(space, in_time, request, observe)
        watch.flush()
        self._trials += record.stats.trials
        self._terms += record.stats.work
        return Pass(space, record, watch)

    def _improve(self, last: Pass) -> bool:
        """Change the mesh where that pass shows a need. Whether there was one."""
        before, watch = (self._mesh.edges.size, self._covered.lag), last.watch
        grid = last.space.grid
        assert isinstance(grid, Elements)
        finer = split(grid.mesh, watch.tails, watch.decays, grid.degree)
        self._mesh = self._mesh.with_edges(finer.edges)
        reached = np.flatnonzero(watch.unlevel > np.maximum(0.1, 3 * watch.noise_near_cuts()))
        for _ in range(2):
            self._mesh = self._survey.widened(self._mesh, reached.tolist())
        if set(last.record.jumps) - set(self._covered.jumps):
            self._plan_for(sorted({*last.record.jumps, *self._covered.jumps}))
        return (self._mesh.edges.size, self._covered.lag) != before

    def _confirm(self, coarse: Pass, fine: Pass) -> bool:
        """Whether the passes agree. If not, the next ones are made stricter."""
        tol, rtol = self._method.tol, self._method.rtol
        try:
            Tolerance(tol, rtol).require_attainable(fine.watch.size)
            pair = [(each.space, each.record.history) for each in (coarse, fine)]
            difference = compare(pair[0], pair[1], self._covered, tol, rtol)
        except (Halt, StepFailure) as halt:
            self._fail(fine, self._covered, f"{halt}.")
        tail = self._strictness * float(fine.watch.tails.max())
        error = max(difference.largest, min(tail, _ACCEPTED) * tol, 1e-15 * fine.watch.size)
        if not self._best or difference.ratio <= self._best[0].ratio:
            self._best = difference, fine, self._covered._replace(error=error)
        if difference.ratio <= _ACCEPTED and tail <= _ACCEPTED:
            return True
        if self._strictness * tol < 1e-12 * FINEST_RELATIVE * fine.watch.size:
            self._give_up(fine, "double precision")
        self._strictness *= min(max(0.15 / max(difference.ratio, tail), 1e-4), 0.25)
        size = max(fine.watch.size, self._survey.size)
        self._degree = max(self._degree, degree_for(size, self._strictness * (tol + rtol * size)))
        self._mesh = self._survey.widened(self._mesh, list(range(len(self._survey.cuts))))
        if fine.space.nonlinear:  # What it did while its layers were unresolved is not forgotten.
            self._earliness *= 0.03
            self._plan_for(list(self._covered.jumps))
        return False

    def _give_up(self, last: Pass, limit: str | None) -> NoReturn:
        if limit is None and self._work <= self._max_work:
            self._fail(last, self._covered, str(last.record.failure))
        limit = limit or f"{self._max_work:g} nodes × steps (pass max_steps to lift that)"
        grid, tol = last.space.grid, self._method.tol
        if self._best:
            difference, last, accuracy = self._best
            x, when = difference.x, f", t = {difference.t:.6g}"
        else:
            worst = int(last.watch.tails.argmax())
            error = float(last.watch.tails[worst]) * self._strictness * tol
            accuracy = self._covered._replace(error=max(error, tol))
            x, when = float(grid.x[grid.links[worst]].mean()), ""
        cause = "Look there for a singularity, a moving jump, noise or an instability"
        if any(each.has_degenerated for each in last.space.species):
            cause = "The diffusivity reaches 0, which makes a sharp front that moves"
        self._fail(
            last,
            accuracy,
            f"tol = {tol:g} is out of reach within {limit}: the error is about "
            f"{accuracy.error:.2g} at x = {x:.6g}{when}. {cause}. Raise tol, or give a grid of "
            "your own; `partial` is the best solution.",
        )

    def _fail(self, last: Pass, accuracy: Accuracy, message: str) -> NoReturn:
        self._solution(last._replace(record=last.record._replace(failure=message)), accuracy)
        raise AssertionError("a record with a failure makes no solution")

    def _solution(self, last: Pass, accuracy: Accuracy | None) -> Solution:
        found = len(set(self._covered.jumps) - set(self._request.breakpoints))
        stats = replace(
            last.record.stats,
            trials=self._trials,
            work=self._terms,
            cpu_time=time.process_time() - self._started,
            jumps=found,
        )
        settings = {**self._settings, "passes": self._passes}
        record = last.record._replace(stats=stats)
        return solution_of(self._problem, last.space, record, settings, accuracy)


def _positive(times: Array | None) -> Array:
    return np.empty(0) if times is None else times[times > 0]
