"""The `reports` views and their columns, in the words of the database's own comments."""

import re
from dataclasses import dataclass

from django.db import connection
from django.utils.translation import get_language

from scenarios.shipped_queries import HEADINGS


@dataclass(frozen=True)
class View:
    name: str
    about: str
    columns: dict[str, str]


def _in_language(comment: str | None) -> str:
    japanese, _slash, english = (comment or "").rpartition(" / ")
    # The English half may hold a quotient, so it starts after the last Japanese letter.
    while re.search(r" / [ -~]*$", japanese):
        japanese, _slash, more = japanese.rpartition(" / ")
        english = f"{more} / {english}"
    return japanese if japanese and get_language() == "ja" else english


def views() -> list[View]:
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT relname, obj_description(v.oid, 'pg_class'),
                array_agg(attname::text ORDER BY attnum),
                array_agg(col_description(v.oid, attnum) ORDER BY attnum)
            FROM pg_class v JOIN pg_attribute ON attrelid = v.oid AND attnum > 0
            WHERE relnamespace = 'reports'::regnamespace AND relkind = 'v'
            GROUP BY v.oid, relname ORDER BY relname
        """)
        return [
            View(name, _in_language(about), dict(zip(names, map(_in_language, texts), strict=True)))
            for name, about, names, texts in cursor
        ]


def headings(names: list[str], statement: str) -> list[str]:
    """In Japanese, any column of the views that the statement names gets a heading."""
    described: dict[str, str] = {}
    if get_language() == "ja":
        words = set(re.findall(r"\w+", statement.lower()))
        for view in (view for view in views() if view.name in words):
            for name, text in view.columns.items():
                described.setdefault(name, text.partition("。")[0])
    return [str(HEADINGS.get(name) or described.get(name) or name) for name in names]
