from argparse import ArgumentParser
from dataclasses import astuple
from threading import Thread
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError
from django.db import transaction
from django.utils.translation import gettext as _

from core.console import operator, progress_printer, say
from core.history import acting_as
from core.language import in_my_language, translate
from engine.cabinet_office import BENEATH
from engine.messages import Refusal
from engine.method import (
    DETAILED,
    MORIKAWA_FUJIWARA,
    PRESETS,
)
from ground.areas import Area, parse_box, parse_codes
from ground.models import Office
from ground.office_area import check_boundaries
from imports.fields import named
from imports.formats import values
from scenarios.areas import default_name
from scenarios.management.scenario_options import (
    SOURCE_FIELDS,
    add_shared_options,
    shared_fields,
    source_with_code,
)
from scenarios.models import (
    Fault,
    Run,
    Scenario,
    SourceCase,
)
from scenarios.options import NUMBERS, WAVE_NUMBERS
from scenarios.runs.compute import load_kernels, perform_run
from scenarios.runs.start import create_run, estimate_scenario
from scenarios.waves.inputs import parse_sites

_EVERYWHERE = "all"


def _several(options: dict[str, Any]) -> tuple[list[Fault], bool]:
    """The faults of a maximum map, if that is asked for, and whether one lies beneath."""
    text = options["source"] or ""
    codes = [values.tidy(code) for code in text.split(",") if code.strip()]
    beneath = BENEATH in codes and not Fault.objects.filter(code=BENEATH).exists()
    is_one = "," not in text or any(
        m.objects.filter(code=text).exists() for m in SOURCE_FIELDS.values()
    )
    if options["within"] is None and is_one and not beneath:
        return [], False
    faults = [
        source_with_code(code).get("fault") for code in codes if not (beneath and code == BENEATH)
    ]
    if not all(faults) or options["condition"]:
        raise CommandError(_("A maximum map takes faults, not earthquakes."))
    return cast(list[Fault], faults), beneath


def _area(options: dict[str, Any]) -> Area:
    """The area that the options give; or else the office's, which is everything until it is set."""
    if options["bbox"] is not None:
        return Area(box=parse_box(options["bbox"]))
    if (text := options["area"]) is not None:
        return Area() if values.tidy(text).lower() == _EVERYWHERE else Area(parse_codes(text))
    if (office := Office.current()).is_set:
        try:
            check_boundaries(office)
        except Refusal as refusal:
            advice = _("Or give another area with --area, or --area all.")
            raise CommandError(f"{translate(refusal.message)} {advice}") from None
        say(_("The area is the office's: %(area)s.") % {"area": office.area_name})
    return office.area()


def _scenario(options: dict[str, Any]) -> Scenario:
    """The scenario that has these settings, made if there is none."""
    if options["source"] is None and options["within"] is None:
        raise CommandError(_("Give --source, or --within for a maximum map."))
    of_waves = ["case", "site", *WAVE_NUMBERS]
    if (options["attenuation"] or PRESETS[options["method"]].attenuation) != MORIKAWA_FUJIWARA:
        of_waves.append("velocity_model")
    if options["method"] not in DETAILED and any(options[name] for name in of_waves):
        raise CommandError(_("These options are for --method hybrid or --method stochastic."))
    faults, beneath = _several(options)
    source: dict[str, Any] = dict.fromkeys(SOURCE_FIELDS)
    if not (faults or beneath or options["within"] is not None):
        source |= source_with_code(options["source"], options["condition"])
    area = _area(options)
    usual_mesh = source["shaking_map"].mesh if source["shaking_map"] else Scenario().mesh
    settings = {
        **source,
        "within_km": None if options["within"] is None else values.REACH_KM(options["within"]),
        "area_codes": list(area.codes),
        "box_deg": list(astuple(area.box)) if area.box else None,
        "beneath": beneath,
        "condition": options["condition"],
        **shared_fields(options, usual_mesh),
        "case": None
        if options["case"] is None
        else named(SourceCase, options["case"], fault=source["fault"]),
        "sites": parse_sites("\n".join(options["site"])),
    }
    new = Scenario(**settings)
    new.chosen_faults = faults
    try:
        new.clean()
    except ValidationError as error:
        raise CommandError("\n".join(error.messages)) from None
    for scenario in Scenario.objects.filter(**settings).order_by("pk"):
        if set(scenario.faults.only("pk")) == set(faults):
            return scenario
    new.name = default_name(new, bool(faults))
    new.save()
    new.faults.set(faults)
    return new


class Command(BaseCommand):
    help = "Compute a scenario to the end, with no worker, and print the run's id."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--source",
            metavar="CODE",
            help="of a fault, earthquake or imported map; or beneath. Several give their maximum",
        )
        parser.add_argument("--within", metavar="KM", help="the maximum over all faults this close")
        area = parser.add_mutually_exclusive_group()
        area.add_argument(
            "--area",
            metavar="CODES",
            help="prefectures or municipalities: 28,26100; or all, for all of the ground",
        )
        area.add_argument(
            "--bbox",
            metavar="W,S,E,N",
            help="without either: the office's area if it is set, or else all of the ground",
        )
        add_shared_options(parser, NUMBERS)
        parser.add_argument("--case", metavar="NAME", help="of the fault; default: its first")
        parser.add_argument(
            "--site",
            action="append",
            default=[],
            metavar="NAME,LAT,LON",
            help="for waveforms; or a station's code",
        )
        parser.add_argument(
            "--dry-run",
            action="store_true",
            help="check it, and print what the wave solver would need",
        )
        parser.add_argument("--condition", action="store_true", help="correct by the observations")
        parser.add_argument("--reason", default="", help="why it is run; kept with the run")

    def handle(self, *args: Any, **options: Any) -> None:
        if not options["dry_run"]:
            Thread(target=load_kernels).start()  # while this thread waits for the database
        with acting_as(operator()), transaction.atomic():
            scenario = _scenario(options)
            estimate = (
                estimate_scenario(scenario) if scenario.is_detailed or options["dry_run"] else None
            )
            for label, value in estimate.rows() if estimate else ():
                (self.stdout.write if options["dry_run"] else say)(f"{label}: {value}")
            if options["dry_run"]:
                transaction.set_rollback(True)
                return
            run = create_run(scenario, reason=options["reason"])
        say(_("Computing %(name)s…") % {"name": run})
        perform_run(run, progress_printer(run.source_code))
        if run.status != Run.Status.DONE:
            raise CommandError(run.error_text or run.get_status_display())
        for warning in run.warnings:
            say(_("Warning: %(text)s") % {"text": in_my_language(warning["text"])})
        self.stdout.write(str(run.pk))
