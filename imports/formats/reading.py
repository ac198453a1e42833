"""The state of one import as its files are read: options in, problems and warnings out."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from engine.messages import Message
from engine.messages import Message as _
from imports.formats import limits

if TYPE_CHECKING:
    from imports.formats.skipping import Skipping
    from imports.formats.table import Table

_SHOWN_CHARACTERS = 80
MOST_LISTED = 100_000  # warnings, or rows left out, that one import lists one by one
MOST_POSITIONS = 5_000  # on the map that shows how the files were read


@dataclass(frozen=True)
class Place:
    """Where in the input something was found. Rows count from 1, as Excel shows them."""

    file: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""

    def at(self, row: int | None = None, column: str = "", value: object = "") -> "Place":
        shown = str(value).replace("\0", "").strip()
        if len(shown) > _SHOWN_CHARACTERS:
            shown = shown[:_SHOWN_CHARACTERS] + "…"
        return replace(self, row=row or self.row, column=column, value=shown)

    def describe(self) -> Message:
        return _("%(file)s, row %(row)s", file=self.file, row=self.row)


@dataclass(frozen=True)
class Finding:
    place: Place
    message: Message
    cells: Mapping[str, str] = field(default_factory=dict, compare=False)  # of a row left out

    def __str__(self) -> str:
        place = self.place
        return f"{place.file}:{place.row or ''}:{place.column}:{place.value}: {self.message}"


class InputRefused(Exception):
    def __init__(self, problems: list[Finding]) -> None:
        super().__init__("\n".join(map(str, problems[: limits.PROBLEMS])))
        self.problems = problems


@dataclass
class Reading:
    """What readers are told, and what they note as they read."""

    scratch: Path  # a folder that lasts as long as the reading
    tokyo_datum: bool = False
    on_progress: Callable[[float], None] = lambda _share: None
    problems: list[Finding] = field(default_factory=list)
    # The first few, and then one that counts the rest.
    warnings: list[Finding] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)  # those that only some readers have
    # The heading that the user chose for a column's name. An empty one turns the column off.
    column_choices: Mapping[str, str] = field(default_factory=dict)
    renamed_columns: tuple[str, ...] = ()  # see imports.registry.Recognition
    skipping: "Skipping | None" = None  # set when what fails is to be left out

    every_warning: list[Finding] = field(default_factory=list)  # up to MOST_LISTED
    warning_count: int = 0
    left_out: list[Finding] = field(default_factory=list)  # by a reader's own rule
    tables: list["Table"] = field(default_factory=list)
    positions: list[tuple[float, float, Place]] = field(default_factory=list)
    positions_are_a_sample: bool = False
    _position_count: int = 0

    def refuse(self, place: Place, message: Message) -> None:
        """Note a problem and read on, so that the user learns of many at once."""
        self.problems.append(Finding(place, message))
        if len(self.problems) >= (MOST_LISTED if self.skipping else limits.PROBLEMS):
            self.finish()

    def abort(self, place: Place, message: Message) -> NoReturn:
        """Note a problem that makes reading on pointless."""
        raise InputRefused([*self.problems, Finding(place, message)])

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Note the InputRefused that one file raises, and go on to the next file."""
        try:
            yield
        except InputRefused as refused:
            if refused.problems is self.problems:  # from `finish`: there is nothing to add
                raise
            noted = set(map(id, self.problems))
            for problem in refused.problems:
                if id(problem) not in noted:
                    self.refuse(problem.place, problem.message)

    def warn(self, place: Place, message: Message) -> None:
        """Note something that the user should check, though the import goes on."""
        self.warning_count += 1
        finding = Finding(place, message)
        if self.warning_count <= MOST_LISTED:
            self.every_warning.append(finding)
        if self.warning_count > limits.PROBLEMS:
            finding = more_warnings(self.warning_count - limits.PROBLEMS)
        self.warnings[limits.PROBLEMS :] = [finding]

    def leave_out(self, place: Place, message: Message, cells: Mapping[str, str]) -> None:
        """Note a row that is not wrong but can't be used, such as a closed school."""
        self.left_out.append(Finding(place, message, cells))
        if len(self.left_out) > MOST_LISTED:
            self.abort(Place(), TOO_MANY_LEFT_OUT)

    def note_position(self, lat_deg: float, lon_deg: float, place: Place) -> None:
        """Keep a position for the map, thinning them evenly as they grow too many."""
        step = 1 << (self._position_count // MOST_POSITIONS).bit_length()
        if len(self.positions) > MOST_POSITIONS:
            del self.positions[1::2]
            self.positions_are_a_sample = True
        if self._position_count % step == 0:
            self.positions.append((lat_deg, lon_deg, place))
        self._position_count += 1

    def finish(self) -> None:
        """Raise InputRefused if any problem was noted."""
        if self.problems:
            raise InputRefused(self.problems)

    def needs_shift(self, place: Place, declared_tokyo: bool | None) -> bool:
        """Whether positions are in the Tokyo datum. What a file says outranks the option."""
        if declared_tokyo is None:
            return self.tokyo_datum
        if declared_tokyo and not self.tokyo_datum:
            self.warn(place, _("The file says it is in the Tokyo datum, so it was converted."))
        if self.tokyo_datum and not declared_tokyo:
            self.warn(place, _("The file is already in JGD, so it was not shifted."))
        return declared_tokyo


TOO_MANY_LEFT_OUT = _(
    "More than %(limit)s rows would be left out. Check that this is the right file.",
    limit=f"{MOST_LISTED:,}",
)


def more_warnings(count: int) -> Finding:
    """The line that ends a list of warnings which is too long to show."""
    return Finding(Place(), _("Further warnings, not shown here: %(count)s.", count=f"{count:,}"))
