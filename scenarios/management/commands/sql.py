import csv
import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from core.excel import excel_csv
from scenarios.results import reports_role


class Command(BaseCommand):
    help = "Run one query on the reports views, read-only, and print CSV with a header."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("query", help="the SQL, or - to read it from standard input")
        parser.add_argument(
            "--excel", action="store_true", help="add a byte-order mark, and disarm formulas"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        statement = options["query"]
        rows = reports_role.query(
            sys.stdin.read().lstrip("\ufeff") if statement == "-" else statement
        )
        if options["excel"]:
            for piece in excel_csv(rows):
                self.stdout.write(piece.decode(), ending="")
        else:
            csv.writer(self.stdout, lineterminator="\n").writerows(rows)
