"""Every total of an edition as one CSV file, at full precision."""

from collections.abc import Callable, Iterator
from pathlib import Path

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.excel import excel_csv
from engine.totalling import Total
from scenarios.exports.study_formats import StudyFormat
from scenarios.models.study import Edition
from scenarios.pages.tables import Row, class_label, short_notice
from scenarios.quantities import RunQuantity
from scenarios.studies.description import Description, describe


def _heading(figure: RunQuantity) -> str:
    if figure.total == Total.MAX:
        return _("%(name)s, highest") % {"name": figure.file_heading}
    return figure.file_heading


def total_rows(description: Description) -> Iterator[Row]:
    """The headings, and then a row for each earthquake and place."""
    figures = description.figures
    yield [
        *(
            _("Earthquake of the study"),
            _("Municipality code"),
            _("Municipality"),
            _("Kind of row"),
        ),
        _("Highest intensity"),
        *map(_heading, figures.values()),
        _("Notice"),
    ]
    places = [("", description.area_name, _("Whole area"))] + [
        (each.code, each.name, _("Total of its wards") if each.is_city else _("Municipality"))
        for each in description.places
    ]
    for earthquake in description.earthquakes:
        caveat = "" if earthquake.is_one_earthquake else _("Not one earthquake")
        notice = "; ".join(filter(None, (short_notice(earthquake.run), caveat)))
        for code, name, kind in places:
            yield [
                *(earthquake.name, code, name, kind),
                class_label(earthquake.value("intensity", code)),
                *(earthquake.value(figure, code) for figure in figures),
                notice,
            ]


def write_csv(edition: Edition, path: Path, progress: Callable[[float], None]) -> None:
    with path.open("wb") as stream:
        stream.writelines(excel_csv(total_rows(describe(edition))))


FORMATS = [
    StudyFormat(
        name="csv",
        label=gettext_lazy("All figures, unrounded (CSV)"),
        suffix="csv",
        content_type="text/csv; charset=utf-8",
        write=write_csv,
        order=90,
    )
]
