"""The chapter on how well the method predicts. It has only figures that were measured."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from engine.method import AUTO, BY_SOURCE, MORIKAWA_FUJIWARA, Method
from scenarios.consequences.collapse import OVERSTATED
from scenarios.exports.reports import cells
from scenarios.exports.reports.document import LEFT, Block, Column, Heading, Paragraph, Table
from scenarios.exports.reports.subject import Subject, listed, marks_of
from scenarios.labels import PRESET_LABELS
from scenarios.models import Run
from scenarios.models.learned import Validation
from scenarios.shaking.calibrated import calibration_fact


@dataclass(frozen=True)
class Score:
    """A method's errors in instrumental intensity. A test holds them to docs/validation.md."""

    label: StrOrPromise
    by_type: tuple[float, float, float, float]  # all, crustal, interplate and intraplate
    strong: tuple[float, float]  # the RMS and the bias where 5 Lower or above was observed


_MORIKAWA = Method(attenuation=MORIKAWA_FUJIWARA, amplification=MORIKAWA_FUJIWARA)
SCORES = (
    (Method(), Score(PRESET_LABELS["standard"], (0.74, 0.74, 0.64, 0.81), (0.97, 0.78))),
    (
        Method(deep=AUTO),
        Score(
            gettext_lazy("Standard, corrected for deep earthquakes"),
            (0.70, 0.74, 0.63, 0.71),
            (0.97, 0.76),
        ),
    ),
    (
        Method(intensity=BY_SOURCE, deep=AUTO, national_scatter=True),
        Score(PRESET_LABELS["national"], (0.81, 0.74, 0.76, 0.91), (0.91, 0.72)),
    ),
    (_MORIKAWA, Score(PRESET_LABELS["morikawa-fujiwara"], (0.71, 0.72, 0.72, 0.69), (1.21, 1.02))),
    (
        replace(_MORIKAWA, intensity=MORIKAWA_FUJIWARA, deep=AUTO),
        Score(
            gettext_lazy("Morikawa & Fujiwara's own intensity, corrected for deep earthquakes"),
            (0.67, 0.74, 0.62, 0.65),
            (1.05, 0.87),
        ),
    ),
)
# The observed collapses, then the deaths and the injured: each by the formula, and as they were.
CASUALTIES = (
    (
        gettext_lazy("Kobe 1995, to which the formulas were fitted"),
        104_004,
        7_031,
        5_483,
        42_649,
        40_092,
    ),
    (gettext_lazy("Kumamoto 2016, after a foreshock"), 8_688, 587, 50, 7_522, 2_682),
    (gettext_lazy("Noto 2024, interim"), 8_221, 556, 230, None, None),
)


def _is_by_relations_alone(run: Run) -> bool:
    return not (run.frozen.imported or run.is_detailed or run.conditioned or run.frozen.sediments)


def _score_of(run: Run) -> Score | None:
    """The cap on Mw is passed over, since none of the earthquakes scored comes near it."""
    if not _is_by_relations_alone(run) or run.frozen.calibration:
        return None
    method = replace(run.frozen.method, cap_mw=True)
    return next((score for scored, score in SCORES if scored == method), None)


def _error_columns() -> list[Column]:
    strong = _("Where 5 Lower or above was observed")
    return [Column("RMS", group=strong), Column(_("Bias (mean)"), group=strong)]


def _measured_scores(subjects: Sequence[Subject]) -> Iterator[Block]:
    users: dict[Score | None, list[Subject]] = {}
    for subject in subjects:
        users.setdefault(_score_of(subject.run), []).append(subject)
    if unscored := users.pop(None, []):
        text = _(
            "No error was measured for the way in which these were computed: %(names)s. The table "
            "is therefore no more than a guide to theirs."
        )
        yield Paragraph(text % {"names": listed(each.label for each in unscored)})
    rows = [
        cells.row(
            f"{score.label} {marks_of(some, subjects)}".strip(),
            *(cells.number(error, 2) for error in (*score.by_type, score.strong[0])),
            cells.number(score.strong[1], 2, signed=True),
        )
        for score, some in (users or {SCORES[0][1]: []}).items()
        if score
    ]
    types = (_("All earthquakes"), _("Crustal"), _("Interplate"), _("Intraplate"))
    columns = [Column(_("Method of calculation"), LEFT)]
    columns += [Column(label, group=_("Error in intensity (RMS)")) for label in types]
    notes = [
        _(
            "Measured on JMA's intensities of 52 earthquakes of 1997 to 2019 (Mj 5.5 to 7.1; "
            "22,082 observations), from the hypocentre and the magnitude alone, on J-SHIS's "
            "ground. No greater earthquake is among them."
        ),
        _(
            "A positive bias means that more was observed than computed. The last two columns "
            "pick stations for having shaken strongly, which raises the bias."
        ),
    ]
    yield Table(
        _("Error of the intensity in past earthquakes"), columns + _error_columns(), rows, notes
    )


def _own_scores(subjects: Sequence[Subject]) -> Iterator[Block]:
    """The office's newest score of each method that was used."""
    used = [
        (run.frozen.method.to_json(), run.frozen.calibration and run.frozen.calibration["name"])
        for run in (subject.run for subject in subjects)
        if _is_by_relations_alone(run)
    ]
    rows = []
    for job in Validation.objects.filter(status=Validation.Status.DONE, report__uses_sample=False):
        report = job.report
        if (method := (report["method"], report["calibration"])) not in used:
            continue
        used = [other for other in used if other != method]
        # A map's cells are no stations, so a calibration is judged without the stations' terms.
        figures = report.get("at_places", report)
        rows.append(
            cells.row(
                "; ".join(filter(None, (job.method_text(), report["calibration"]))),
                f"{timezone.localtime(job.created_at):%Y-%m-%d}",
                *(figures[name] for name in ("earthquakes", "observations")),
                cells.number(figures["score"], 2),
                cells.number(figures["strong_observed"]["rms"], 2),
                cells.number(figures["strong_observed"]["bias"], 2, signed=True),
            )
        )
    if rows:
        columns = [Column(_("Method of calculation"), LEFT), Column(_("Date"), LEFT)]
        columns += map(
            Column, (_("Earthquakes scored"), _("Observations"), _("Error in intensity (RMS)"))
        )
        yield Table(_("The office's own scores"), columns + _error_columns(), rows)
    calibrations = (subject.run.frozen.calibration for subject in subjects)
    for fact in dict.fromkeys(calibration_fact(each) for each in calibrations if each):
        yield Paragraph(f"{_('Learned calibration')}: {fact}")


def _casualties() -> Table:
    columns = [Column(_("Earthquake"), LEFT), Column(_("Collapses observed"))]
    for group in (_("Deaths from collapse"), _("Injured")):
        columns += [Column(_("By the formula"), group=group), Column(_("In fact"), group=group)]
    note = _("With the standard coefficients, at 05:00, and with every building taken as wooden.")
    rows = [cells.row(*figures) for figures in CASUALTIES]
    return Table(_("The formulas for casualties, in real earthquakes"), columns, rows, [note])


def accuracy_chapter(subjects: Sequence[Subject]) -> Iterator[Block]:
    yield Heading(_("How well the method predicts"))
    yield Paragraph(
        _(
            "In past earthquakes the simple method missed a station's instrumental intensity by "
            "about 0.7. From 5 Lower upward, one class is 0.5. Where the shaking was strong, it "
            "was about 1 out, and too low."
        )
    )
    yield from _measured_scores(subjects)
    yield from _own_scores(subjects)
    if any("deaths" in subject.quantities for subject in subjects):
        yield Paragraph(str(OVERSTATED))
        yield _casualties()
        yield Paragraph(
            _(
                "The numbers of damaged buildings and of evacuees have not been tested against a "
                "real earthquake."
            )
        )
