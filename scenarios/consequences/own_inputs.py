"""Data that a consequence reads for itself, such as boreholes, and that its run freezes."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django_stubs_ext import StrOrPromise

from engine.explanation import Caution
from ground.areas import AreaCells
from ground.models import GroundModel
from scenarios.models import Run
from scenarios.results.summaries import Values
from scenarios.snapshot import InputFile


@dataclass(kw_only=True)
class Reading:
    """What an input has for a run, in today's data."""

    cells: Values = field(default_factory=dict)  # by name, a number for each cell; unknown is NaN
    data: dict[str, Any] = field(default_factory=dict)  # JSON that decides figures; no NaN
    labels: dict[str, Any] = field(default_factory=dict)  # JSON that decides none, such as names
    files: list[InputFile] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)  # a little more for Run.provenance
    warnings: list[Caution] = field(default_factory=list)

    def statement(self) -> dict[str, Any]:
        """Its JSON, exactly as the database will give it back."""
        text = json.dumps({"data": self.data, "labels": self.labels}, allow_nan=False)
        return json.loads(text, parse_float=lambda digits: float(digits) + 0.0)  # jsonb has no -0


class OwnInput(ABC):
    """A kind of data. A run that has some has its `name` in Run.provenance."""

    name: str
    title: StrOrPromise

    @abstractmethod
    def read(
        self, run: Run, ground: GroundModel, cells: AreaCells, settings: Mapping[str, Any]
    ) -> Reading | None:
        """Today's data on the run's cells, or None if there is none for them."""

    @abstractmethod
    def stamp(self, run: Run) -> Any:
        """A little JSON that changes whenever what `read` would give for this run may have."""

    def scenario_settings(self, run: Run) -> dict[str, Any]:
        """The settings by which a new scenario takes the data that this run had, or had not."""
        return {}


def statement_name(input_name: str) -> str:
    """The row of `results.statement` that holds an input's `data` and `labels`."""
    return f"input {input_name}"


def own_arrays(run: Run) -> list[str]:
    """The names of the arrays of cells that a run's own inputs gave it."""
    return [name for about in run.provenance.values() for name in about.get("arrays", ())]


def own_input_names(run: Run) -> list[str]:
    """The names of the own inputs that a run has."""
    return [name for name, about in run.provenance.items() if "arrays" in about]
