import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from core.console import operator, parsed, progress_printer, say
from core.drafts import draft_of
from core.history import acting_as
from engine.cabinet_office import BENEATH
from ground.areas import parse_codes
from imports.fields import named
from imports.formats import values
from scenarios.exports.study_jobs import checked_format, write_edition
from scenarios.management.scenario_options import (
    add_shared_options,
    shared_fields,
    source_with_code,
)
from scenarios.models import Edition, Fault, Scenario, Study
from scenarios.studies import making
from scenarios.studies.as_json import comparison_json, results_json
from scenarios.studies.comparison import compare
from scenarios.studies.curation import set_edition_marks
from scenarios.studies.description import describe
from scenarios.studies.running import create_edition, perform_edition


def _study(text: str) -> Study:
    """The study with this id, or else the newest of this name."""
    is_id = text.isascii() and text.isdigit() and len(text) < 19
    return (Study.objects.filter(pk=text).first() if is_id else None) or named(Study, text)


def _edition(options: dict[str, Any]) -> Edition:
    """The edition that --edition numbers, or else the adopted or the newest finished one."""
    study, number = _study(options["study"]), options["edition"]
    edition = (
        study.standing_edition() if number is None else study.editions.filter(number=number).first()
    )
    if not edition:
        text = _("“%(name)s” has no such edition. Compute the study first.")
        raise CommandError(text % {"name": study})
    return edition


def _add_earthquakes(study: Study, options: dict[str, Any]) -> None:
    for code in filter(None, map(values.tidy, options["source"].split(","))):
        if code == BENEATH and not Fault.objects.filter(code=code).exists():
            making.add_beneath(study)
        else:
            making.add_source(study, **source_with_code(code))
    for pk in options["scenario"]:
        if not (scenario := Scenario.objects.filter(pk=pk).first()):
            raise CommandError(_("There is no scenario %(number)s.") % {"number": pk})
        making.add_scenario(study, scenario)


class Command(BaseCommand):
    help = "Make, compute, adopt and export a study. STUDY is its id or its name."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("list", help="print each study's id, standing edition and name")
        create = actions.add_parser("create", help="make a study, and print its id")
        add = actions.add_parser("add", help="add earthquakes to a study")
        copy = actions.add_parser("copy", help="copy it as the next study, and print that one's id")
        run = actions.add_parser(
            "run", help="compute it with no worker; print the edition's number"
        )
        show = actions.add_parser("show", help="print its figures and its comparison as JSON")
        adopt = actions.add_parser("adopt", help="adopt an edition")
        export = actions.add_parser("export", help="write a report, maps or tables to a file")

        for each in (add, copy, run, show, adopt, export):
            each.add_argument("study", metavar="STUDY")
        for each in (create, copy):
            each.add_argument("--name", default="", help="default: after the area and the year")
        for each in (create, add):
            each.add_argument(
                "--source",
                default="",
                metavar="CODES",
                help="faults, earthquakes, imported maps or beneath, such as F54,F55",
            )
            each.add_argument(
                "--scenario",
                type=int,
                action="append",
                default=[],
                metavar="ID",
                help="an existing one, of any kind",
            )
        create.add_argument("--area", metavar="CODES", help="default: the office's")
        create.add_argument("--purpose", default="", help="kept with every edition")
        create.add_argument(
            "--previous", metavar="STUDY", help="default: the area's last adopted study"
        )
        add_shared_options(create, ("occupancy", "occupants_ratio"))
        for each in (show, adopt, export):
            each.add_argument(
                "--edition",
                type=int,
                required=each is adopt,
                metavar="NUMBER",
                help=None if each is adopt else "default: the adopted, or the newest finished",
            )
        export.add_argument("file", type=Path, metavar="FILE")
        export.add_argument("--format", help="such as sheet or web; default: the file's extension")
        export.add_argument("--municipality", metavar="CODE", help="for sheet; default: all")
        export.add_argument("--language", choices=dict(settings.LANGUAGES), default="ja")

    def handle(self, *args: Any, **options: Any) -> None:
        with acting_as(operator()):
            getattr(self, f"_{options['action']}")(options)

    def _list(self, options: dict[str, Any]) -> None:
        for study in Study.objects.order_by("pk"):
            edition = study.standing_edition()
            self.stdout.write(f"{study.pk}\t{edition.number if edition else '-'}\t{study.name}")

    @transaction.atomic
    def _create(self, options: dict[str, Any]) -> None:
        previous: dict[str, Any] = (
            {"previous": _study(options["previous"])} if options["previous"] else {}
        )
        study = making.create_study(
            values.name(options["name"]),
            area_codes=parsed(options, "area", parse_codes),
            purpose=options["purpose"],
            **previous,
            **shared_fields(options),
        )
        _add_earthquakes(study, options)
        self.stdout.write(str(study.pk))

    @transaction.atomic
    def _add(self, options: dict[str, Any]) -> None:
        _add_earthquakes(_study(options["study"]), options)

    def _copy(self, options: dict[str, Any]) -> None:
        new = making.copy_study(_study(options["study"]), values.name(options["name"]))
        self.stdout.write(str(new.pk))

    def _run(self, options: dict[str, Any]) -> None:
        edition = create_edition(_study(options["study"]))
        say(_("Computing %(name)s…") % {"name": edition})
        perform_edition(edition, progress_printer(edition.label))
        if edition.status != Edition.Status.DONE:
            entries = edition.entries.select_related("run")
            causes = [f"{each.name}: {each.run.error_text}" for each in entries if each.run.error]
            raise CommandError(
                "\n".join([edition.error_text or edition.get_status_display(), *causes])
            )
        for text in describe(edition).notices:
            say(_("Warning: %(text)s") % {"text": text})
        self.stdout.write(str(edition.number))

    def _show(self, options: dict[str, Any]) -> None:
        description = describe(edition := _edition(options))
        comparison = edition.previous and comparison_json(
            compare(description, describe(edition.previous))
        )
        figures = results_json(description) | {"comparison": comparison}
        self.stdout.write(json.dumps(figures, ensure_ascii=False, indent=1))

    def _adopt(self, options: dict[str, Any]) -> None:
        set_edition_marks(_edition(options), adopted=True)

    def _export(self, options: dict[str, Any]) -> None:
        edition, path = _edition(options), options["file"]
        code = parsed(options, "municipality", values.municipality_code) or ""
        name = options["format"] or path.suffix.lower().removeprefix(".")
        chosen = checked_format(edition, name, code)
        if path.suffix.lower() != (suffix := f".{chosen.suffix_of(code)}"):
            text = _("The file's name must end in one of these: %(names)s")
            raise CommandError(text % {"names": suffix})
        with draft_of(path, f"export{suffix}") as draft, translation.override(options["language"]):
            write_edition(edition, chosen, code, draft, progress_printer(path.name))
        self.stdout.write(str(path))
