"""One case of an experiment: its text, and the numbers that its names stand for."""

import graphlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from subdiffusion._experiments.forms import Names
from subdiffusion._experiments.keys import Keys
from subdiffusion._input.errors import InputError
from subdiffusion._input.formula import names_in
from subdiffusion._input.functions import CONSTANTS
from subdiffusion._input.validation import read_number, spelled_like, validate

# A formula may name these keys. So it may the coefficients, where they are constant.
NUMBER_KEYS = (
    *("gamma", "cells", "t_end", "tol", "rtol", "dt"),
    *("first_step", "theta", "omega", "max_step", "max_steps"),
)
COEFFICIENT_KEYS = ("initial", "diffusivity", "drift", "source")


@dataclass(frozen=True)
class Case:
    """The keys and parameters as written, with one value of each swept name. Plain data.

    A fit uses the rows of `group`, or all of them, and `digest` changes with their numbers.
    """

    source: str
    written: dict[str, Any]
    parameters: dict[str, Any]
    group: str | None = None
    digest: str = ""

    @property
    def is_fit(self) -> bool:
        return self.written.get("fit") is not None

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """Return the case with other values for some of its parameters or keys."""
        own = {name: value for name, value in values.items() if name in self.parameters}
        keys = {name: value for name, value in values.items() if name not in own}
        return replace(self, written=self.written | keys, parameters=self.parameters | own)

    @contextmanager
    def blame(self, key: str = "") -> Iterator[None]:
        """Turn a `ValueError` into an `InputError` that names the file and `key`."""
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            self._refuse(key, str(error))

    def _refuse(self, key: str, message: str) -> NoReturn:
        raise InputError(": ".join(filter(None, (self.source, key, message)))) from None

    def keys(self) -> Keys:
        """Return the validated keys."""
        # First, so that a missing key is not reported as an unknown name in some formula.
        for name, field in Keys.model_fields.items():
            if field.is_required() and name not in self.written:
                self._refuse(name, "this is required; add it")
        names = Names(self.values(), tuple(self.written.get("species") or ()))
        keys = validate(Keys, self.written, self.source, names)
        for name, species in keys.each_species().items():
            if species.initial is None:
                place = f"species.{name}.initial" if keys.species else "initial"
                self._refuse(place, "this is required; add it")
        return keys

    def place(self, key: str, species: str) -> str:
        """Return where a species' key stands in the file."""
        own = (self.written.get("species") or {}).get(species, ())
        is_own = any(spelled_like(written, [key]) for written in own)
        return f"species.{species}.{key}" if is_own else key

    def values(self) -> dict[str, float]:
        """Evaluate the names that formulas may use. A parameter hides a key of the same name."""
        named = (*NUMBER_KEYS, *COEFFICIENT_KEYS)
        texts = {key: self.written[key] for key in named if self.written.get(key) is not None}
        # A sum of derivatives, a point or a list of values is no number.
        texts = {key: text for key, text in texts.items() if not isinstance(text, list | dict)}
        texts |= self.parameters
        needs = {}
        for name, text in texts.items():
            with self.blame(self._place(name)):
                needs[name] = names_in(text) if text and isinstance(text, str) else set()
        if needs.get("gamma", set()) & {"x", "t", "u"}:
            self._refuse("gamma", "must be a constant, as a variable order is not supported")
        values: dict[str, float] = {}
        for name in self._in_order(needs):
            if name in COEFFICIENT_KEYS and name not in self.parameters:
                varies = needs[name] - values.keys() - CONSTANTS.keys()
                if varies:
                    continue
            # Names that come later are never needed here; they serve "did you mean".
            known = dict.fromkeys(texts.keys() - set(COEFFICIENT_KEYS), 0.0) | values
            with self.blame(self._place(name)):
                values[name] = read_number(texts[name], known)
        return values

    def _in_order(self, needs: dict[str, set[str]]) -> list[str]:
        try:
            order = list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1]
            self._refuse(
                self._place(circle[0]),
                f"defined in a circle ({' → '.join(circle)}); give one of these a number",
            )
        return [name for name in order if name in needs]

    def _place(self, name: str) -> str:
        return f"parameters.{name}" if name in self.parameters else name
