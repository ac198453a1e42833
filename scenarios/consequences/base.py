"""What a consequence declares, and what it is given to compute from."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from engine.arrays import Floats, Ints
from engine.damage.totals import Tally
from engine.totalling import Grouping, Total
from scenarios.consequences.coefficients import Coefficient
from scenarios.consequences.own_inputs import OwnInput
from scenarios.models import Run, Scenario
from scenarios.options import Setting
from scenarios.quantities import Quantity, RunQuantity
from scenarios.results.outcome import Outcome, Row
from scenarios.results.summaries import Values

DEFAULT_RETROFIT_PERCENT = 50


@dataclass(frozen=True)
class ShakenCells:
    """A run's cells. Index it by `key`, `municipality`, an input, or a quantity computed so far."""

    arrays: MutableMapping[str, Any]
    group: Ints  # each cell's municipality, counted from 0; the last group is the cells in none
    groups: int
    facilities: Sequence[Row] = ()  # with the `cell` of each
    # The `data` and the `labels` of each own input that the run has, under its name.
    inputs: Mapping[str, Row] = field(default_factory=dict)
    totals: Values = field(default_factory=dict)  # each Outcome.totals so far
    retrofitted: bool = False  # whether to work as if every old building were

    def __getitem__(self, name: str) -> Any:
        return self.arrays[name]

    @cached_property
    def tally(self) -> Tally:
        """The cells by group and intensity, which several consequences total over."""
        return Tally.of(self.group, self.groups, self["intensity"])

    @cached_property
    def _grouping(self) -> Grouping:
        return Grouping(self.group, self.groups)

    def total(self, values: Floats) -> Floats:
        """The sum of the known values in each group, and then in all. NaN if none is known."""
        return self._grouping.total(Total.SUM, values)


@dataclass(frozen=True)
class DamageTable:
    """A table for the page, the workbook, CSV and the report alike."""

    name: str
    title: str
    headings: list[str]
    rows: Sequence[Sequence[object]]  # numbers are numbers, and unknown is None
    text_columns: int  # the first ones
    note: str = ""
    mapped: str = ""  # the quantity whose map goes before it in the report
    # For a list too long and wide to print whole: the width of each column that is printed.
    printed_widths: Sequence[float] = ()
    leads: bool = False  # it comes before the tables of every consequence
    download_only: bool = False  # too long for the page and the report
    limits: Sequence[StrOrPromise] = ()  # its consequence's, if it is the first of its tables
    # In a table by municipality: those of its first columns of figures. Later columns are sums.
    quantities: Sequence[RunQuantity] = ()

    def lacks_data(self, row: Sequence[object]) -> bool:
        """Whether one of its rows is a municipality's, and has no figure at all."""
        is_municipality = self.text_columns == 2 and row[0] != ""  # a code and a name
        return is_municipality and all(value is None for value in row[2:])


@dataclass(frozen=True)
class TableOptions:
    """What a reader can choose about the tables of a finished run."""

    retrofit_percent: float = DEFAULT_RETROFIT_PERCENT


def rounded(value: float | None, digits: int = 1) -> float | None:
    return None if value is None else round(value, digits or None)


def totals_table(run: Run, name: str, quantities: Sequence[RunQuantity]) -> DamageTable:
    """A consequence's quantities by municipality, and then for the whole area."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    names = {f"{code:05}": town for code, town in sorted(read.municipality_names(run.pk).items())}
    totalled = [quantity for quantity in quantities if quantity.total]
    return DamageTable(
        name,
        quantities[0].consequence_title,
        [_("Code"), _("Municipality"), *(quantity.total_heading for quantity in totalled)],
        [
            [code, place, *(quantity.shown(quantity.totals.get(code)) for quantity in totalled)]
            for code, place in (names | {"": _("Whole area")}).items()
        ],
        text_columns=2,
        mapped=next((quantity.name for quantity in quantities if quantity.scale), ""),
        quantities=totalled,
    )


def places_of(run: Run) -> list[Row]:
    """The stored figures of each municipality, and then of the whole area."""
    from scenarios.results import read

    whole = run.totals["damage"] | {"code": "", "name": _("Whole area")}
    return [*read.municipality_damage(run.pk), whole]


class Consequence(ABC):
    """Something that follows from shaking. A run has it if the run has all that it needs."""

    name: str
    # Once released, what it computes never changes under this key. For a correction, register
    # a subclass with a new key: new runs take that, and old ones keep theirs.
    key: str
    title: StrOrPromise
    # Inputs (avs30, landform, population, stock, facilities, or the name of an own input), and
    # quantities of the shaking or of a consequence of a lower `order`.
    needs: tuple[str, ...] = ("intensity",)
    uses: tuple[str, ...] = ()  # arrays of inputs that it reads if the run has them
    inputs: tuple[OwnInput, ...] = ()
    provides: tuple[str, ...] = ()  # arrays of Outcome.working that a later one may need
    order = 100
    settings: tuple[Setting, ...] = ()
    coefficients: tuple[Coefficient, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    limits: tuple[StrOrPromise, ...] = ()  # what a report must say of it
    more_tables: tuple[str, ...] = ()  # the names of its tables, besides its own name

    def freeze(self, scenario: Scenario, settings: Mapping[str, Any]) -> dict[str, Any]:
        """More settings for the snapshot, as JSON. It raises Refusal if these can't be used."""
        return {}

    def applies_to(self, run: Run) -> bool:
        """Whether a run that has all that it `needs` gets it."""
        return True

    @abstractmethod
    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Outcome:
        """Its quantities, from nothing but the frozen run, the cells and its settings.

        `settings` has the value of each of its settings and coefficients.
        """

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        """Its arrays again, for some of the cells, under other shaking or after retrofitting.

        Any that it leaves out stays as `compute` gave it. `position` is each cell's in the run.
        """
        return {}

    def quantities_for(self, run: Run) -> Sequence[Quantity]:
        """Those of its quantities that this run's data allow."""
        return self.quantities

    def describe_cell(self, run: Run, cell: Mapping[str, float]) -> Iterable[tuple[str, str]]:
        """More lines for the map's pop-up, from a cell's `key` and its quantities."""
        return ()

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterable[DamageTable]:
        """Its tables, from what a finished run stored. `quantities` are its own."""
        return [totals_table(run, self.name, quantities)] if quantities else []
