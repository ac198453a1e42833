from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.console import operator, parsed
from core.history import acting_as
from engine.messages import Message, Refusal
from ground.areas import parse_codes
from ground.models.office import THRESHOLDS, Office
from imports.formats import values
from imports.formats.observed.entries import class_name


def _threshold(text: str) -> str:
    if (name := class_name(text)) not in THRESHOLDS:
        raise Refusal(Message(gettext_noop("Give one of 1 to 4, 5-, 5+, 6-, 6+ and 7.")))
    return name


class Command(BaseCommand):
    help = "Set the office's name, area and threshold. With no option, print them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--area", metavar="CODES", help="prefectures or municipalities: 39")
        parser.add_argument(
            "--threshold",
            metavar="CLASS",
            help="the intensity there from which a telegram starts a run (at first 5-)",
        )
        parser.add_argument("--name", help="as reports print it")

    def handle(self, *args: Any, **options: Any) -> None:
        codes = parsed(options, "area", parse_codes)
        given = {
            "area_codes": codes and list(codes),
            "threshold": parsed(options, "threshold", _threshold),
            "name": parsed(options, "name", values.name),
        }
        office = Office.current()
        if changes := {field: value for field, value in given.items() if value is not None}:
            for field, value in changes.items():
                setattr(office, field, value)
            with acting_as(operator()):
                office.save()
        area = f"{','.join(office.area_codes)} ({office.area_name})" if office.is_set else "—"
        self.stdout.write(_("Office: %(name)s") % {"name": office.name or "—"})
        self.stdout.write(_("Area: %(area)s") % {"area": area})
        self.stdout.write(_("Threshold: %(threshold)s") % {"threshold": office.threshold})
