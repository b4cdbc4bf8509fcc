"""The methods: built from a rule's settings, and described as table columns."""

import math

import subdiffusion as sd
from toolkit.job import Settings

PaperMethod = sd.FixedStep | sd.TrialAndError | sd.Predictive
Method = PaperMethod | sd.GivenMesh | sd.Collocation

_NAMES = {
    sd.FixedStep: "fixed_step",
    sd.TrialAndError: "trial_and_error",
    sd.Predictive: "predictive",
    sd.GivenMesh: "graded_mesh",
    sd.Collocation: "collocation",
}


def method_name(method: Method) -> str:
    return _NAMES[type(method)]


def trial_and_error(settings: Settings, **changes: float) -> sd.TrialAndError:
    chosen: Settings = settings | changes
    return sd.TrialAndError(tol=chosen["tol"], first_step=chosen["first_step"])


def predictive(settings: Settings, **changes: float) -> sd.Predictive:
    chosen: Settings = settings | changes
    return sd.Predictive(**{key: chosen[key] for key in ("tol", "theta", "omega", "first_step")})


def run_columns(problem: sd.Problem, method: PaperMethod) -> dict[str, object]:
    """The columns that tell one run from another. An option that the method lacks is missing."""
    options = {key: float(getattr(method, key, math.nan)) for key in ("tol", "theta", "omega")}
    return {"method": method_name(method), "gamma": problem.gamma, **options}
