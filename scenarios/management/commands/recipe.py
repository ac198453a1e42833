import json
from argparse import ArgumentParser, BooleanOptionalAction
from dataclasses import asdict
from functools import partial
from typing import Any

from django.core.management import BaseCommand

from core.console import parsed
from engine.waves.recipe import characterise, moment_from_length_nm
from imports.formats import values


def _shares(text: str) -> list[float]:
    return list(map(values.Number(0.01, 1000), values.tidy(text).split(":")))


class Command(BaseCommand):
    help = "Print a crustal fault's source parameters by the Recipe, as JSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--length", metavar="KM", required=True, help="of the model")
        parser.add_argument("--width", metavar="KM", required=True, help="of the model, down dip")
        moment = parser.add_mutually_exclusive_group()
        moment.add_argument("--trace-length", metavar="KM", help="take the moment from this length")
        moment.add_argument("--m0", metavar="NM", help="the moment; default: from the area")
        parser.add_argument("--asperities", metavar="A:B", default="2:1", help="their areas (2:1)")
        parser.add_argument("--vs", metavar="KM/S", default="3.4", help="at the source (3.4)")
        parser.add_argument("--density", metavar="KG/M3", default="2700", help="there (2700)")
        parser.add_argument(
            "--long-fault", action=BooleanOptionalAction, help="default: above 1,800 km²"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        read = partial(parsed, options)
        trace_km = read("trace_length", values.LENGTH_KM)
        parameters = characterise(
            read("length", values.LENGTH_KM),
            read("width", values.WIDTH_KM),
            m0_nm=moment_from_length_nm(trace_km)
            if trace_km
            else read("m0", values.Number(1e12, 1e24)),
            asperity_shares=read("asperities", _shares),
            vs_km_s=read("vs", values.Number(1, 6, "km/s")),
            density_kg_m3=read("density", values.Number(1500, 4000)),
            long_fault=options["long_fault"],
        )
        self.stdout.write(json.dumps(asdict(parameters), indent=2))
