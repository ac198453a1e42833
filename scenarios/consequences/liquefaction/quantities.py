"""What a run shows of liquefaction."""

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from core.scales import stepped
from engine.liquefaction.classes import PlClass
from engine.liquefaction.mapping import Basis
from engine.totalling import Total
from ground.borehole_sheet import PL_CLASS_LABELS
from scenarios.quantities import Category, Quantity

# No class is green or white, which would read as safe.
_CLASSES = {
    PlClass.ABOVE_15: ("above_15", "#c1272d"),
    PlClass.TO_15: ("to_15", "#f39a3c"),
    PlClass.TO_5: ("to_5", "#f7e35c"),
    PlClass.ZERO: ("zero", "#7db7dd"),
    PlClass.NOT_ASSESSED: ("not_assessed", "#e9e1d1"),
}
CLASS = Quantity(
    name="liquefaction_class",
    label=_("Liquefaction hazard"),
    file_digits=0,
    categories=[
        Category(int(number), PL_CLASS_LABELS[number], colour, code)
        for number, (code, colour) in _CLASSES.items()
    ],
)
PL = Quantity(
    name="liquefaction_pl",
    label=_("Liquefaction index PL"),
    file_digits=3,
    scale=stepped(
        "",
        (0.1, 5, 10, 15, 25, 40),
        "#7db7dd #f7e35c #f8bd4b #f39a3c #e0552f #b31f1b #670b12",
        unknown_label=_("Not assessed, or unknown"),
    ),
    total=Total.MAX,
)
BASIS = Quantity(
    name="liquefaction_basis",
    label=_("Basis of PL"),
    file_digits=0,
    categories=[
        Category(int(Basis.OWN_LOGS), _("Boreholes in the cell"), "#2f5d8a", "own"),
        Category(int(Basis.NEAREST_LOG), _("Nearest on the same landform"), "#a9d4ea", "nearest"),
    ],
)
LOG = Quantity(name="liquefaction_log", label=_("Number of the log taken"), digits=0, file_digits=0)


def _area(code: str, label: object) -> Quantity:
    return Quantity(
        name=f"liquefaction_{code}_km2",
        label=format_lazy("{}: {}", _("Liquefaction"), label),
        unit="km²",
        digits=2,
        total=Total.SUM,
        in_cells=False,
    )


AREAS = {
    number: _area(code, PL_CLASS_LABELS[number]) for number, (code, _colour) in _CLASSES.items()
}
UNKNOWN_LABEL = _("Unknown (no borehole or no intensity)")
UNKNOWN_AREA = _area("unknown", UNKNOWN_LABEL)
