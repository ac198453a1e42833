import json
import tempfile
from argparse import ArgumentParser
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import transaction
from django.utils.translation import gettext as _

from core.console import flag, operator, parsed, progress_printer, say
from core.history import acting_as
from core.language import in_every_language, in_my_language
from imports import report
from imports.formats import values
from imports.formats.files import InputFile
from imports.formats.reading import InputRefused, Reading
from imports.importing import local_files
from stations.models import Analysis, Station, Survey
from stations.surveys import kinds
from stations.surveys.forms import NEEDS_PLACE, place_of
from stations.surveys.processing import create_analysis, perform_analysis

_SETTINGS = {field.name: field for kind in kinds.PRESETS for field in kinds.setting_fields(kind)}
_BULKY = ("window_ratios", "envelope", "envelope_time_s", "spac_fit", "acceptable")

Outcome = tuple[dict[str, Any] | None, dict[str, Any]]  # the result, and the report


def _settings(options: dict[str, Any]) -> Any:
    changes = {
        name: parsed(options, name, partial(kinds.parse_setting, field))
        for name, field in _SETTINGS.items()
        if options[name] is not None
    }
    return kinds.settings_of(options["kind"], options["preset"], changes)


def _survey(options: dict[str, Any]) -> Survey:
    name = values.name(options["save"])
    if survey := Survey.objects.filter(name=name).first():
        return survey
    station = Station.objects.filter(code=values.code(options["station"] or "")).first()
    if options["station"] and not station:
        raise CommandError(_("No station has the code “%(code)s”.") % {"code": options["station"]})
    lat_deg = lon_deg = None
    if options["at"]:
        lat, _comma, lon = values.tidy(options["at"]).partition(",")
        lat_deg, lon_deg = values.degrees(lat), values.degrees(lon)
        values.check_position(lat_deg, lon_deg)
    if not (name and (place := place_of(station, lat_deg, lon_deg))):
        raise CommandError(f"{NEEDS_PLACE} (--save NAME, --station CODE, --at LAT,LON)")
    return Survey.objects.create(name=name, station=station, lat_deg=place[0], lon_deg=place[1])


def _saved(options: dict[str, Any], inputs: kinds.Inputs, reader: dict[str, str]) -> Outcome:
    with ExitStack() as stack, acting_as(operator()), transaction.atomic():

        def opened(files: Any) -> list[Any]:
            return [(file.name, stack.enter_context(file.path.open("rb"))) for file in files]

        analysis = create_analysis(
            _survey(options),
            options["kind"],
            _settings(options),
            files=opened(inputs.files),
            positions=opened(inputs.positions),
            options=reader,
        )
    perform_analysis(analysis, progress_printer(options["kind"]))
    if analysis.status != Analysis.Status.DONE and "problems" not in analysis.report:
        raise CommandError(analysis.error_text or analysis.get_status_display())
    ids = {"survey_id": analysis.survey_id, "analysis_id": analysis.pk}
    return analysis.result and ids | analysis.result, analysis.report


def _unsaved(options: dict[str, Any], inputs: kinds.Inputs, reader: dict[str, str]) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="yuremap-") as folder:
        reading, kind = Reading(Path(folder), options=reader), options["kind"]
        try:
            result = kinds.analyse(
                kind, inputs, _settings(options), reading, progress_printer(kind)
            )
        except InputRefused as refused:
            return None, {"problems": report.stored(refused.problems)}
    return result.to_json(), {
        "summary": list(map(in_every_language, result.notes)),
        "warnings": report.stored(reading.warnings),
    }


def _brief(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    return {name: _brief(value) for name, value in data.items() if name not in _BULKY}


class Command(BaseCommand):
    help = "Process microtremor recordings, and print the result as JSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "kind",
            choices=kinds.PRESETS,
            help="curve and profile take tables of dispersion curves, and join them",
        )
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--sensors", type=Path, metavar="XY", help="an array's positions")
        parser.add_argument(
            "--preset", default="default", help="hv: geopsy; array: fk, kanto; profile: kanto"
        )
        parser.add_argument("--rate-hz", metavar="N", help="of plain columns that state none")
        parser.add_argument("--components", metavar="ud,ns,ew", help="the order of unnamed columns")
        parser.add_argument("--leave-out", metavar="NAMES", help="sensors to ignore")
        for name, field in _SETTINGS.items():
            rule = field.metadata
            allowed = (
                ", ".join(map(str, rule["choices"]))
                if "choices" in rule
                else "{:g} to {:g}".format(*rule["range"])
            )
            parser.add_argument(
                flag(name), metavar="X", help=allowed + ", or none" * rule.get("optional", False)
            )
        parser.add_argument("--full", action="store_true", help="also print what only plots need")
        parser.add_argument("--save", metavar="NAME", help="keep it in this survey, made if new")
        parser.add_argument("--station", metavar="CODE", help="of a new survey")
        parser.add_argument("--at", metavar="LAT,LON", help="of a new survey")

    def handle(self, *args: Any, **options: Any) -> None:
        if (options["kind"] == "array") != bool(options["sensors"]):
            raise CommandError(_("An array, and only an array, needs --sensors."))
        positions: list[InputFile] = local_files([options["sensors"]] if options["sensors"] else [])
        inputs = kinds.Inputs(local_files(options["files"]), positions)
        reader = {name: options[name] for name in kinds.READER_OPTIONS if options[name]}
        result, findings = (_unsaved if options["save"] is None else _saved)(
            options, inputs, reader
        )
        if not result:
            raise CommandError("\n".join(map(report.line, findings["problems"])))
        for warning in findings["warnings"]:
            say(_("Warning: %(text)s") % {"text": report.line(warning)})
        notes = list(map(in_my_language, findings["summary"]))
        shown = (result if options["full"] else _brief(result)) | {"notes": notes}
        self.stdout.write(json.dumps(shown, ensure_ascii=False))
