"""What goes into the evaluation of a run, and what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any

from engine.arrays import Ints
from engine.cells import Cells
from engine.explanation import Caution, Step
from engine.mesh import Mesh
from scenarios.results.summaries import Summariser, Values, known
from stations.sites import Site

Row = dict[str, Any]


@dataclass(kw_only=True)
class FrozenInputs:
    """All that a run freezes besides its snapshot: from today's data, or from what it stored."""

    mesh: Mesh
    keys: Ints
    municipality: Ints
    municipality_codes: Sequence[str]
    # avs30; and if it has them, landform, population, stock, and an imported intensity or pgv.
    cells: Values
    facilities: list[Row] = field(default_factory=list)  # with the `cell` of each
    stations: list[Site] = field(default_factory=list)
    # The `data` and `labels` of each of the consequences' own inputs. Their arrays are in `cells`.
    own: dict[str, Row] = field(default_factory=dict)
    layer_tops: Cells | None = None  # its part of a 3-D velocity model

    @cached_property
    def summarise(self) -> Summariser:
        return Summariser(self.mesh, self.keys, self.municipality, self.municipality_codes)


@dataclass(kw_only=True)
class Outcome:
    """What a kind of shaking or a consequence computed. Most fill in only `cells`."""

    cells: Values = field(default_factory=dict)  # by quantity; unknown is NaN
    working: Values = field(default_factory=dict)  # arrays for later consequences; not stored
    # Figures of each municipality, of the cells in none, and of the whole area. One that has a
    # quantity's name is its total, in place of what its cells would give.
    by_group: list[Row] = field(default_factory=list)
    totals: Values = field(default_factory=dict)  # more of the same, as an array for each name
    rows: dict[str, list[Row]] = field(default_factory=dict)  # by table of `results`
    figures: dict[str, Any] = field(default_factory=dict)  # for Run.totals
    statements: dict[str, Row] = field(default_factory=dict)  # for `results.statement`, by name
    warnings: list[Caution] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)  # the formulas that it used

    def add(self, other: "Outcome") -> None:
        self.cells |= other.cells
        pairs = zip_longest(self.by_group, other.by_group, fillvalue=Row())
        self.by_group = [own | more for own, more in pairs]
        for name, totals in other.totals.items():
            for figures, total in zip(self.by_group, totals.tolist(), strict=True):
                figures[name] = known(total)
        self.rows |= other.rows
        self.figures |= other.figures
        self.statements |= other.statements
        self.warnings += other.warnings
        self.steps += other.steps
