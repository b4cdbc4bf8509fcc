"""Signals inside a run. The loop turns them into a `SolverError` that keeps the solution."""


class Halt(Exception):
    """The run cannot go on. The message says why and what to try."""


class StepFailure(Halt):
    """A trial step could not be computed. A shorter one may succeed."""


class BadData(StepFailure):
    """The source or a boundary value is not finite at some time within the trial step."""
