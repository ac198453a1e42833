"""What the page of a method's score shows, which a calibration's page has too."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from engine.sources import EventType
from ground.labels import EVENT_TYPE_LABELS
from scenarios.comparison.archive import left_out_texts


def _variants(report: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """The heading and the figures of each way in which the earthquakes were computed."""
    if "at_places" not in report:
        return [(_("As computed"), report)]
    return [
        (_("Without the calibration"), report["uncalibrated"]),
        (_("Calibrated, at a station"), report),
        (_("Calibrated, at a place with no station"), report["at_places"]),
    ]


def _summary_rows(figures: dict[str, Any]) -> Iterator[tuple[str, int, float | None, float | None]]:
    """The label, the count, the error and the bias of each group."""
    kinds = {kind.value: str(EVENT_TYPE_LABELS[kind]) for kind in EventType}
    kinds["deep"] = _("Of those, 60 km deep or more")
    yield _("All earthquakes"), figures["earthquakes"], figures["score"], figures["bias"]
    for kind, label in kinds.items():
        own = figures["by_kind"][kind]
        yield label, own["earthquakes"], own["score"], own["bias"]
    for name, label in (
        ("strong_observed", _("Observations of intensity 5 Lower or above")),
        ("strong_computed", _("Observations where 5 Lower or above was computed")),
    ):
        yield label, figures[name]["count"], figures[name]["rms"], figures[name]["bias"]


def _verdict(report: dict[str, Any]) -> str:
    if "at_places" not in report:
        text = _(
            "The computed intensity typically misses the observed by %(score).2f "
            "(earthquakes: %(earthquakes)s). From 5 Lower upward, one class is 0.5."
        )
        return text % report
    text = _(
        "On earthquakes that the calibration did not learn from (%(count)s), the computed "
        "intensity typically misses by %(stations).2f at a station and by %(places).2f elsewhere, "
        "against %(without).2f without it."
    )
    return text % {
        "count": report["earthquakes"],
        "stations": report["score"],
        "places": report["at_places"]["score"],
        "without": report["uncalibrated"]["score"],
    }


def earthquake_table(report: dict[str, Any]) -> list[list[Any]]:
    """Each earthquake's error and bias, headings first."""
    variants = _variants(report)
    headings = [_("Earthquake code"), _("Earthquake"), _("Earthquake type"), "Mw"]
    headings += [_("Source depth (km)"), _("Observations")]
    headings += [
        f"{label}: {name}" for label, _figures in variants for name in ("RMS", _("Bias (mean)"))
    ]
    rows = [
        [
            *(first["code"], first["name"], str(EVENT_TYPE_LABELS[first["type"]])),
            *(first["mw"], first["depth_km"], first["count"]),
            *(each[name] for each in (first, *others) for name in ("rms", "bias")),
        ]
        for first, *others in zip(*(f["by_earthquake"] for _label, f in variants), strict=True)
    ]
    return [headings, *rows]


def score_context(report: dict[str, Any]) -> dict[str, Any]:
    """What scenarios/score_tables.html shows. A report may have no score."""
    context = {"report": report, "left_out": list(left_out_texts(report))}
    if report.get("score") is None:
        return context
    variants = _variants(report)
    groups = zip(*(_summary_rows(figures) for _label, figures in variants), strict=True)
    return context | {
        "verdict": _verdict(report),
        "variants": [label for label, _figures in variants],
        "summary": [(group[0][0], [row[1:] for row in group]) for group in groups],
        "earthquakes": earthquake_table(report)[1:],
    }
