"""The options that `run_scenario` and `study` share: a source's code, the data and the settings."""

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Iterable
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from core.console import flag, parsed
from engine.mesh import MESHES
from ground.models import BuildingStock, GroundModel, Population, VelocityModel
from imports.fields import named
from imports.formats import values
from scenarios.management.method_options import add_method_options, calibration_named, method_fields
from scenarios.models import CollapseCurves, Fault, Scenario, ShakingMap
from scenarios.options import NUMBERS, SETTINGS
from stations.models import Earthquake

SOURCE_FIELDS: dict[str, Any] = {
    "fault": Fault,
    "earthquake": Earthquake,
    "shaking_map": ShakingMap,
}
_NAMED = {
    "ground": GroundModel,
    "buildings": BuildingStock,
    "population": Population,
    "curves": CollapseCurves,
    "velocity_model": VelocityModel,
}


def source_with_code(code: str, conditioned: bool = False) -> dict[str, Any]:
    """The scenario's field for whatever has this code."""
    if shaking_map := ShakingMap.objects.filter(code=values.tidy(code)).first():
        code = shaking_map.code  # which may be longer than any other's
    else:
        code = values.code(code)
    found = {
        field: source
        for field, model in SOURCE_FIELDS.items()
        if (source := model.objects.filter(code=code).first())
    }
    if conditioned and "earthquake" in found:
        return {"earthquake": found["earthquake"]}
    if not found:
        text = _("No fault or earthquake has the code “%(code)s”. Check the code, or import it.")
    elif len(found) > 1:
        text = _("Both a fault and an earthquake have the code “%(code)s”. Change one of them.")
        if "shaking_map" in found:
            text = _(
                "An imported map and another source both have the code “%(code)s”. "
                "Change one of them."
            )
    else:
        return found
    raise CommandError(text % {"code": code})


def _mesh_name(text: str) -> str:
    return values.tidy(text).lower().replace(" ", "")


def add_shared_options(parser: ArgumentParser, numbers: Iterable[str]) -> None:
    """Add the options of the data, the method, the settings, and these of the NUMBERS."""
    parser.add_argument(
        "--mesh", choices=MESHES, type=_mesh_name, help="default: 250m, or an imported map's own"
    )
    for name in ("ground", "buildings", "population"):
        parser.add_argument(f"--{name}", metavar="NAME", help="default: the newest")
    for name in ("buildings", "population"):
        parser.add_argument(f"--without-{name}", action="store_true", help="use none at all")
    parser.add_argument(
        "--curves", metavar="NAME", help="the office's own; default: those of --curve-set"
    )
    parser.add_argument(
        "--damage", action=BooleanOptionalAction, default=True, help="estimate it (default)"
    )
    for name in numbers:
        parser.add_argument(flag(name), metavar="N", help=f"default: {getattr(Scenario(), name):g}")
    for name, setting in SETTINGS.items():
        parser.add_argument(flag(name), metavar="VALUE", help=setting.usage)
    add_method_options(parser)
    parser.add_argument("--calibration", metavar="NAME", help="one that `calibrate` learned")
    parser.add_argument(
        "--velocity-model",
        metavar="NAME",
        help="default: the newest; Morikawa & Fujiwara take one only if it is named",
    )


def shared_fields(options: dict[str, Any], usual_mesh: str = "250m") -> dict[str, Any]:
    """The fields of a scenario or a study that those options give."""
    declared = {name: parsed(options, name, each.parse) for name, each in SETTINGS.items()}
    return {
        "mesh": options["mesh"] or usual_mesh,
        "with_damage": options["damage"],
        **{name: options[name] for name in ("without_buildings", "without_population")},
        **{
            name: None if options[name] is None else named(model, options[name])
            for name, model in _NAMED.items()
        },
        **{
            name: parsed(options, name, parse) if options[name] else getattr(Scenario(), name)
            for name, parse in NUMBERS.items()
            if name in options
        },
        "settings": {n: v for n, v in declared.items() if v not in (None, SETTINGS[n].default)},
        "calibration": calibration_named(options["calibration"]),
        **method_fields(options),
    }
