"""The chapter on the method: its steps, its formulas with their sources, and its coefficients."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.language import in_my_language
from scenarios.consequences.tables import COEFFICIENT_TABLE
from scenarios.exports.reports import cells
from scenarios.exports.reports.damage_tables import report_table
from scenarios.exports.reports.document import Block, Heading, Paragraph, Table, items
from scenarios.exports.reports.subject import Subject, marks_of

METHOD_TABLES = ("curves", COEFFICIENT_TABLE)
_AS_PRINTED = gettext_lazy("As official reports print it")
# How well a formula is checked, by its citation in English. docs/validation.md has the checks.
_CHECKS = {
    "Si & Midorikawa (1999)": gettext_lazy("Agrees with GEM's tables to 0.1 percent"),
    "Si & Midorikawa (1999), equivalent hypocentral distance": gettext_lazy(
        "Gives the 186 values of PGV that Kyoto Prefecture printed. Its σ is not checked"
    ),
    "Si & Midorikawa (1999), with the Cabinet Office's k = 0.0027": _AS_PRINTED,
    "Morikawa et al. (2003, 2006)": gettext_lazy("Agrees with GEM's tables to 0.1 percent"),
    "Morikawa & Fujiwara (2013)": gettext_lazy("As public implementations have it"),
    "Fujimoto & Midorikawa (2005)": _AS_PRINTED,
    "Fujimoto & Midorikawa (2006)": _AS_PRINTED,
    "Matsuoka & Midorikawa (1994)": _AS_PRINTED,
    "Kanto microtremor survey, equations 5 and 6": _AS_PRINTED,
    "Tong & Yamazaki (1996)": _AS_PRINTED,
    "Midorikawa et al. (1999)": gettext_lazy("Gives J-SHIS's intensity in three cells, to 0.02"),
    "National seismic hazard maps (J-SHIS)": gettext_lazy("Gives J-SHIS's example to four digits"),
    "Cabinet Office (2005)": gettext_lazy("Gives all 96 cells of the guide's table"),
    **dict.fromkeys(
        (f"Specifications for Highway Bridges, part V ({year})" for year in (1996, 2017)),
        gettext_lazy("Checked against two public implementations, not against the book"),
    ),
}
# By the title of a step, for one whose citation is better checked for another formula.
_UNCHECKED = ("Seismic coefficient for liquefaction, from the intensity",)


def _steps_in_words(subject: Subject) -> Iterator[str]:
    run, has = subject.run, subject.quantities
    if run.frozen.imported:
        yield _("The shaking of an imported map was computed elsewhere, and is taken as it is.")
    elif run.is_detailed:
        yield _(
            "The detailed method computes the waves from a fault with its asperities, up to the "
            "engineering bedrock of each cell."
        )
    else:
        yield _(
            "The simple method gives the peak velocity (PGV) on the engineering bedrock of each "
            "cell, from the magnitude, the depth and the distance to the fault."
        )
    if not run.frozen.imported:
        yield _(
            "The softness of the cell's ground (AVS30) amplifies that to the surface, where it is "
            "turned into JMA's intensity."
        )
    if "liquefaction_class" in has:
        yield _("Liquefaction is judged from that intensity and the boreholes in or near the cell.")
    if "collapse_rate" in has:
        yield _(
            "Curves for each structure and era give the share of buildings that the intensity "
            "damages. Harm to people and other losses follow from that, by coefficients."
        )
    yield _("The cells are then totalled by municipality.")


def _source(step: dict[str, dict[str, str]]) -> str:
    """A formula's citation, and beneath it how well it is checked."""
    check: object = _CHECKS.get(step["citation"]["en"])
    if step["title"]["en"] in _UNCHECKED:
        check = _("Not checked against a source")
    citation = in_my_language(step["citation"])
    return f"{citation}\n[{check}]" if check else citation


def _formulas(subjects: Sequence[Subject]) -> Table:
    """Each formula once. One that only some earthquakes use has their marks."""
    users: dict[str, dict[tuple[str, str], list[Subject]]] = {}
    for subject in subjects:
        for step in subject.run.formulas:
            variants = users.setdefault(in_my_language(step["title"]), {})
            variants.setdefault((step["formula"], _source(step)), []).append(subject)
    rows = (
        [f"{title} {marks_of(some, subjects)}".strip(), formula, source]
        for title, variants in users.items()
        for (formula, source), some in variants.items()
    )
    notes = [
        _(
            "X is the distance and D the source's depth, in km. I is the instrumental intensity, "
            "and log is to base 10. In the formulas of damage, R is the residents, H the people "
            "indoors, and k is H over R."
        ),
        _("The checks are against reports and programs. The original papers were not consulted."),
    ]
    headings = [_("Item"), _("Formulas used"), _("Source, and how well it is checked")]
    return cells.table(_("Formulas used"), "lll", headings, rows, notes)


def _distinct_tables(subjects: Sequence[Subject], name: str) -> Iterator[Table]:
    """A table once for all the earthquakes that share it."""
    users: dict[str, list[Subject]] = {}
    for subject in subjects:
        if name in subject.tables:
            users.setdefault(repr(subject.tables[name].rows), []).append(subject)
    for some in users.values():
        table = report_table(some[0].tables[name], some[0].places)
        yield replace(table, caption=f"{table.caption} {marks_of(some, subjects)}".strip())


def method_chapter(subjects: Sequence[Subject]) -> Iterator[Block]:
    yield Heading(_("Method of calculation"))
    yield Paragraph(_("The area is divided into cells, and each is computed in these steps."))
    steps = [list(_steps_in_words(subject)) for subject in subjects]
    yield from items([*(own[0] for own in steps), *max(steps, key=len)])
    if any(subject.run.formulas for subject in subjects):
        yield _formulas(subjects)
    for name in METHOD_TABLES:
        yield from _distinct_tables(subjects, name)
