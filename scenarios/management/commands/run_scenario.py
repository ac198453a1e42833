from argparse import ArgumentParser, BooleanOptionalAction
from dataclasses import astuple
from typing import Any, cast

from django.core.management import BaseCommand, CommandError
from django.db import transaction
from django.utils.translation import gettext as _

from core.console import flag, operator, progress_printer, say
from core.history import acting_as
from core.language import in_my_language
from engine.cabinet_office import BENEATH
from engine.mesh import MESHES
from engine.method import AMPLIFICATIONS, ATTENUATIONS, DETAILED, INTENSITY_RELATIONS, PRESETS
from ground.areas import Area, parse_box, parse_codes
from ground.models import BuildingStock, GroundModel, Population, VelocityModel
from imports.fields import named
from imports.formats import values
from scenarios.areas import default_name
from scenarios.forms.scenario import NUMBERS
from scenarios.models import CollapseCurves, Fault, FittedAmplification, Run, Scenario, SourceCase
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run, estimate_scenario
from scenarios.waves.inputs import WAVE_NUMBERS, parse_sites
from stations.models import Earthquake

_NAMED = {
    "ground": GroundModel,
    "buildings": BuildingStock,
    "population": Population,
    "curves": CollapseCurves,
    "velocity_model": VelocityModel,
}


def _source(code: str, conditioned: bool) -> Fault | Earthquake:
    fault = Fault.objects.filter(code=values.code(code)).first()
    earthquake = Earthquake.objects.filter(code=values.code(code)).first()
    if earthquake and (conditioned or not fault):
        return earthquake
    if not fault:
        text = _("No fault or earthquake has the code “%(code)s”. Check the code, or import it.")
    elif earthquake:
        text = _("Both a fault and an earthquake have the code “%(code)s”. Change one of them.")
    elif conditioned:
        text = _("Only an earthquake has observations to correct by.")
    else:
        return fault
    raise CommandError(text % {"code": code})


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


def _several(options: dict[str, Any]) -> tuple[list[Fault], bool]:
    """The faults of a maximum map, if that is asked for, and whether one lies beneath."""
    text = options["source"] or ""
    codes = [values.code(code) for code in text.split(",") if code.strip()]
    beneath = BENEATH in codes and not Fault.objects.filter(code=BENEATH).exists()
    is_one = "," not in text or Fault.objects.filter(code=text).exists()
    if options["within"] is None and is_one and not beneath:
        return [], False
    faults = [
        _source(code, conditioned=False) for code in codes if not (beneath and code == BENEATH)
    ]
    if not all(isinstance(fault, Fault) for fault in faults) or options["condition"]:
        raise CommandError(_("A maximum map takes faults, not earthquakes."))
    return cast(list[Fault], faults), beneath


def _case(source: Fault | Earthquake | None, name: str | None) -> SourceCase | None:
    if name is None:
        return None
    return named(SourceCase, name, fault=source if isinstance(source, Fault) else None)


def _scenario(options: dict[str, Any]) -> Scenario:
    """The scenario that has these settings, made if there is none."""
    if options["source"] is None and options["within"] is None:
        raise CommandError(_("Give --source, or --within for a maximum map."))
    if options["method"] not in DETAILED and any(
        options[name] for name in ("case", "velocity_model", "site", *WAVE_NUMBERS)
    ):
        raise CommandError(_("These options are for --method hybrid or --method stochastic."))
    faults, beneath = _several(options)
    is_maximum = faults or beneath or options["within"] is not None
    source = None if is_maximum else _source(options["source"], options["condition"])
    area = Area(
        () if options["area"] is None else parse_codes(options["area"]),
        None if options["bbox"] is None else parse_box(options["bbox"]),
    )
    settings = {
        "fault": source if isinstance(source, Fault) else None,
        "earthquake": source if isinstance(source, Earthquake) else None,
        "within_km": None if options["within"] is None else values.REACH_KM(options["within"]),
        "area_codes": list(area.codes),
        "box_deg": list(astuple(area.box)) if area.box else None,
        "beneath": beneath,
        "with_damage": options["damage"],
        **{
            name: None if options[name] is None else named(model, options[name])
            for name, model in _NAMED.items()
        },
        **{
            name: parse(options[name]) if options[name] else getattr(Scenario(), name)
            for name, parse in NUMBERS.items()
        },
        "case": _case(source, options["case"]),
        "sites": parse_sites("\n".join(options["site"])),
        "preset": options["method"],
        "cap_mw": options["mw_cap"],
        **_amplification(options["amplification"]),
        **{name: options[name] for name in ("mesh", "attenuation", "intensity", "condition")},
    }
    for scenario in Scenario.objects.filter(**settings).order_by("pk"):
        if set(scenario.faults.only("pk")) == set(faults):
            return scenario
    scenario = Scenario.objects.create(
        name=default_name(Scenario(**settings), bool(faults)), **settings
    )
    scenario.faults.set(faults)
    return scenario


class Command(BaseCommand):
    help = "Compute a scenario to the end, with no worker, and print the run's id."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--source",
            metavar="CODE",
            help="a fault's or an earthquake's, or beneath; several give their maximum",
        )
        parser.add_argument("--within", metavar="KM", help="the maximum over all faults this close")
        area = parser.add_mutually_exclusive_group()
        area.add_argument("--area", metavar="CODES", help="prefectures or municipalities: 28,26100")
        area.add_argument("--bbox", metavar="W,S,E,N", help="without either: all of the ground")
        parser.add_argument("--mesh", choices=MESHES, default="250m", type=_mesh_name)
        for name in ("ground", "buildings", "population"):
            parser.add_argument(f"--{name}", metavar="NAME", help="default: the newest")
        parser.add_argument("--curves", metavar="NAME", help="default: the Cabinet Office's")
        parser.add_argument(
            "--damage", action=BooleanOptionalAction, default=True, help="estimate it (default)"
        )
        for name in NUMBERS:
            default = getattr(Scenario(), name)
            parser.add_argument(flag(name), metavar="N", help=f"default: {default:g}")
        parser.add_argument("--method", choices=PRESETS, default="standard")
        parser.add_argument("--case", metavar="NAME", help="of the fault; default: its first")
        parser.add_argument("--velocity-model", metavar="NAME", help="default: the newest")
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
        parser.add_argument("--attenuation", choices=ATTENUATIONS, default="")
        parser.add_argument(
            "--amplification",
            default="",
            help=f"{', '.join(AMPLIFICATIONS)}, or the name of a fitted one",
        )
        parser.add_argument("--intensity", choices=INTENSITY_RELATIONS, default="")
        parser.add_argument(
            "--mw-cap", action=BooleanOptionalAction, default=True, help="cap Mw at 8.3 (default)"
        )
        parser.add_argument("--reason", default="", help="why it is run; kept with the run")

    def handle(self, *args: Any, **options: Any) -> None:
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


def _mesh_name(text: str) -> str:
    return values.tidy(text).lower().replace(" ", "")
