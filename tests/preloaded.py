"""What warm_start.py loads before it forks. Nothing here may start a thread or a connection."""

import gc
import os
from importlib import import_module

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
gc.disable()
django.setup()
for name in (
    *("config.cli", "config.schema", "config.urls", "alembic.command", "matplotlib.figure"),
    *("matplotlib.backends.backend_agg", "pyproj", "scipy.optimize", "scipy.signal", "xlsxwriter"),
):
    import_module(name)
import_module("django.db.migrations.loader").MigrationLoader(None)
import_module("scenarios.runs.compute").warm_up()
gc.freeze()
gc.enable()
