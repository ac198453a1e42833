"""The options that choose a method, and those of the commands that work on the archive."""

import json
from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.utils.translation import gettext as _

from core.console import progress_printer, say
from engine.method import (
    AMPLIFICATIONS,
    ATTENUATIONS,
    DEEP_CHOICES,
    INTENSITY_CHOICES,
    PRESETS,
    STANDARD,
)
from ground.models import GroundModel
from imports.fields import named
from imports.formats import values
from scenarios.models import FittedAmplification
from scenarios.models.learned import ArchiveJob, LearnedCalibration


def add_method_options(parser: ArgumentParser) -> None:
    parser.add_argument("--method", choices=PRESETS, default=STANDARD)
    parser.add_argument(
        "--deep",
        choices=DEEP_CHOICES,
        default="",
        help="the correction for deep earthquakes; default: none, but auto in national",
    )
    parser.add_argument("--attenuation", choices=ATTENUATIONS, default="")
    parser.add_argument(
        "--amplification",
        default="",
        help=f"{', '.join(AMPLIFICATIONS)}, or the name of a fitted one",
    )
    parser.add_argument("--intensity", choices=INTENSITY_CHOICES, default="")
    parser.add_argument(
        "--mw-cap", action=BooleanOptionalAction, default=True, help="cap Mw at 8.3 (default)"
    )


def _amplification(name: str) -> dict[str, Any]:
    if not name or name in AMPLIFICATIONS:
        return {"amplification": name, "fitted_amplification": None}
    if fitted := FittedAmplification.objects.filter(name=values.name(name)).first():
        return {"amplification": "", "fitted_amplification": fitted}
    names = ", ".join(
        [*AMPLIFICATIONS, *FittedAmplification.objects.values_list("name", flat=True)]
    )
    raise CommandError(
        _("No amplification is named “%(name)s”. There are: %(names)s")
        % {"name": name, "names": names}
    )


def method_fields(options: dict[str, Any]) -> dict[str, Any]:
    """The fields of a MethodChoice."""
    return {
        "preset": options["method"],
        "cap_mw": options["mw_cap"],
        **_amplification(options["amplification"]),
        **{name: options[name] for name in ("attenuation", "intensity", "deep")},
    }


def calibration_named(name: str | None) -> LearnedCalibration | None:
    done = LearnedCalibration.Status.DONE
    return None if name is None else named(LearnedCalibration, name, status=done)


def add_archive_options(parser: ArgumentParser) -> None:
    add_method_options(parser)
    parser.add_argument(
        "--earthquakes", metavar="CODES", help="such as A,B; default: all that have observations"
    )
    parser.add_argument("--ground", metavar="NAME", help="default: the newest")


def archive_fields(options: dict[str, Any]) -> dict[str, Any]:
    """The fields of an ArchiveJob that a command starts."""
    from scenarios.comparison.archive import parse_earthquakes  # run_scenario does without it

    codes = options["earthquakes"]
    return {
        "earthquakes": [] if codes is None else parse_earthquakes(codes),
        "ground": None if options["ground"] is None else named(GroundModel, options["ground"]),
        **method_fields(options),
        **ArchiveJob.started_by(None),
    }


def report_of(job: ArchiveJob, perform: Callable[[Any, Callable[[float], None]], None]) -> str:
    """Do a new job here and now, and return its report as JSON."""
    from scenarios.comparison.archive import left_out_texts

    try:
        job.clean()
    except ValidationError as error:
        raise CommandError("\n".join(error.messages)) from None
    job.save()
    perform(job, progress_printer(job.TASK))
    if job.status != job.Status.DONE:
        raise CommandError(job.error_text or job.get_status_display())
    for text in left_out_texts(job.report):
        say(_("Warning: %(text)s") % {"text": text})
    headline = {"score": job.report["score"]}  # the database keeps no order
    return json.dumps(headline | job.report, ensure_ascii=False, indent=1)
