"""What programs can see of Yuremap: recorded from a release, and compared with today's."""

import ast
import csv
import inspect
import io
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np
from django.core.management import get_commands, load_command_class
from django.db import connection
from django.urls import get_resolver
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator

from engine.method import AMPLIFICATIONS, ATTENUATIONS, INTENSITY_RELATIONS, PRESETS
from engine.sources import EventType
from scenarios.exports.formats import TABLES, write_csv

_NOT_THE_PRODUCT = ("tests", "benchmarks", "migrations")
# A long table is recorded by this many of its rows, spread evenly, and by its length.
_KEPT_ROWS = 60


def _own_packages():
    root = Path(import_module("config").__file__).parent.parent
    folders = (path.parent for path in root.glob("*/__init__.py"))
    return sorted(folder for folder in folders if folder.name not in _NOT_THE_PRODUCT)


def _defined_in(path):
    """The public names that a file defines, or lists in __all__."""
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
            yield from ast.literal_eval(node.value) if names == ["__all__"] else names


def parameters(function):
    """Each one's name, kind, and whether it has a default."""
    return [
        [each.name, each.kind.name, each.default is not each.empty]
        for each in inspect.signature(function).parameters.values()
    ]


def _described(value):
    if inspect.isfunction(value):
        return {"parameters": parameters(value)}
    own_names = [folder.name for folder in _own_packages()]
    if not (inspect.isclass(value) and value.__module__.split(".")[0] in own_names):
        return {}
    members = {
        name: _described(member) if inspect.isfunction(member := getattr(value, name)) else {}
        for name in vars(value)
        if not name.startswith("_") and hasattr(value, name)
    }
    return {"members": members} | (_described(value.__init__) if "__init__" in vars(value) else {})


def importable_names():
    found = {}
    for package in _own_packages():
        for path in sorted(package.rglob("*.py")):
            parts = path.relative_to(package.parent).with_suffix("").parts
            if "migrations" in parts or parts[-1] == "__main__":
                continue
            module = import_module(".".join(parts).removesuffix(".__init__"))
            found[".".join(parts).removesuffix(".__init__")] = {
                name: _described(getattr(module, name))
                for name in _defined_in(path)
                if not name.startswith("_")
            }
    return found


def commands():
    """Each of Yuremap's own commands, with what each of its flags accepts."""
    own_names = [folder.name for folder in _own_packages()]
    return {
        name: {
            flag: {"choices": sorted(map(str, action.choices or ())), "required": action.required}
            for action in load_command_class(app, name).create_parser("yuremap", name)._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, app in sorted(get_commands().items())
        if app in own_names
    }


def routes(patterns=None, prefix="/"):
    for entry in patterns or get_resolver().url_patterns:
        route = prefix + str(entry.pattern).strip("^$")
        if hasattr(entry, "url_patterns"):
            yield from routes(entry.url_patterns, route)
        else:
            yield route


def api():
    """The parameters of each operation, and the fields of each kind of body."""
    schema = SchemaGenerator().get_schema(public=True)
    operations = {
        f"{method} {path}": sorted(each["name"] for each in operation.get("parameters", ()))
        for path, methods in schema["paths"].items()
        for method, operation in methods.items()
    }
    bodies = schema["components"]["schemas"].items()
    return operations | {
        name: sorted(body["properties"]) for name, body in bodies if "properties" in body
    }


def views():
    """Each view of `reports`, with the name and the type of each column, in order."""
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT relname, array_agg(ARRAY[attname::text, format_type(atttypid, atttypmod)]
                ORDER BY attnum)
            FROM pg_class v JOIN pg_attribute ON attrelid = v.oid AND attnum > 0
            WHERE relnamespace = 'reports'::regnamespace AND relkind = 'v' GROUP BY 1 ORDER BY 1
        """)
        return dict(cursor.fetchall())


def digest_query(view, columns):
    """SQL for the number of a view's rows, and a digest of each of these columns."""

    def text(name, kind):
        # The views take logarithms, whose last bit depends on the system's library.
        rounded = f"{name}::real" if kind == "double precision" else name
        return f"coalesce({rounded}::text, 'NULL') COLLATE \"C\""

    order = ", ".join(text(*column) for column in columns)
    digests = (f"md5(string_agg({text(*column)}, '|' ORDER BY {order}))" for column in columns)
    return f"SET timezone = 'UTC'; SELECT count(*), {', '.join(digests)} FROM reports.{view}"


def view_digests(view, columns, cursor):
    cursor.execute(digest_query(view, columns))
    cursor.nextset()
    return dict(zip(["rows", *(name for name, _kind in columns)], cursor.fetchone(), strict=True))


def csv_table(run, table, language):
    """Its headings, its length, and some of its rows."""
    with tempfile.TemporaryDirectory() as folder, translation.override(language):
        write_csv(run, path := Path(folder, "table.csv"), lambda _share: None, table)
        headings, *rows = csv.reader(io.StringIO(path.read_text("utf-8-sig")))
    return {"headings": headings, "length": len(rows), "rows": rows[:: len(rows) // _KEPT_ROWS + 1]}


def csv_tables(run):
    return {
        f"{name} {lang}": csv_table(run, name, lang) for name in TABLES for lang in ("ja", "en")
    }


def formulas():
    """What each relation gives over its range and beyond, and each preset's choice of them."""
    distance_km, avs30_m_s = np.geomspace(1, 700, 9), np.geomspace(50, 3000, 12)
    found = {}
    for key, relation in ATTENUATIONS.items():
        found[f"attenuation {key}"] = [
            [
                log_pgv := relation.log_pgv600_cm_s(mw, depth_km, kind, distance_km),
                relation.log_pga_cm_s2(mw, depth_km, kind, distance_km),
                relation.sigma_log10(kind, distance_km, 10**log_pgv) + 0 * distance_km,
                relation.log_pga_bedrock_ratio + 0 * distance_km,
            ]
            for kind in EventType
            for mw, depth_km in ((5.5, 8), (7.0, 30), (9.0, 90))
        ]
    for key, relation in AMPLIFICATIONS.items():
        laws = filter(None, (relation.pgv, relation.pga))
        found[f"amplification {key}"] = [relation.log_factor(avs30_m_s, law) for law in laws]
    for key, relation in INTENSITY_RELATIONS.items():
        found[f"intensity {key}"] = relation.intensity(np.linspace(-2, 3, 51))
    for key, method in PRESETS.items():
        found[f"preset {key}"] = [method.mw_used(mw) for mw in (8.0, 9.0)]
    numbers = {key: np.round(values, 7).ravel().tolist() for key, values in found.items()}
    return {"numbers": numbers, "presets": {key: each.to_json() for key, each in PRESETS.items()}}
