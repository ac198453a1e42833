"""An installation with a run in it, and all that its database holds."""

import sys

from tests.paths import ROOT

_FILL = """
from tests.stored import compute, load_world
load_world()
compute()
User.objects.create_user("staff")
"""
_EAGER_MAIN = f"""
import os, sys, django
sys.path.insert(0, {str(ROOT)!r})
os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
django.setup()
from config import caretaker, cli
caretaker.ROUND_S = 0.5
cli.main()
"""
# `manage.py`, with a caretaker that makes its rounds with hardly a pause.
EAGER = (sys.executable, "-c", _EAGER_MAIN)


def fill(installation):
    installation.python(_FILL)
    return installation


def contents(database):
    """The rows of every view and table that holds the office's work, by a connection."""
    names = database.execute(
        """SELECT table_schema || '.' || quote_ident(table_name) FROM information_schema.tables
        WHERE table_schema IN ('reports', 'results')
            OR table_name ~ '^(imports_|auth_user$|ground_|scenarios_(fault|run)$|own)'"""
    ).fetchall()
    return {
        name: database.execute(f"SELECT t::text FROM {name} t ORDER BY 1").fetchall()
        for (name,) in names
    }


def contents_of(installation):
    with installation.cluster.connect() as database:
        return contents(database)
