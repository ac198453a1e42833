"""`manage.py` and `yuremap`: get the database ready, run a command, and fail in one message."""

import ctypes
import gc
import io
import os
import sys
import threading
from contextlib import suppress
from ctypes.util import find_library
from typing import NoReturn

import django
import psycopg
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import (
    BaseCommand,
    call_command,
    execute_from_command_line,
    get_commands,
)
from django.db import InterfaceError, OperationalError
from django.utils import translation
from django.utils.translation import gettext as _

from config import quick_sql
from config.command_list import help_text
from config.version import VERSION
from core.full_disk import FULL_DISK, is_full_disk
from engine.messages import Refusal

_WITHOUT_DATABASE = {"stop", "recipe", "check", "makemessages", "compilemessages", "diffsettings"}
_WITHOUT_MIGRATING = {
    "migrate",
    "makemigrations",
    "showmigrations",
    "sqlmigrate",
    "backup",
    "dbshell",
}
_HELP = {"-h", "--help", "--version"}
_NAME_AND_VERSION = f"Yuremap {VERSION}"
# Shown when Django can't start, so it can't be translated the usual way.
_SETUP_FAILED = """\
起動できません。YUREMAP_HOME と DATABASE_URL の設定、PostGIS と GDAL の導入を確認してください。
Yuremap can't start. Check YUREMAP_HOME and DATABASE_URL, and that PostGIS and GDAL are installed
(Debian, Ubuntu: apt-get install postgresql postgresql-postgis)."""


def _fail(message: str, status: int = 1) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)


def _fail_if_disk_is_full(error: Exception) -> None:
    if is_full_disk(error):
        _fail(FULL_DISK.render(translation.gettext))


def _language() -> str:
    variables = ("YUREMAP_LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    chosen = next((os.environ[name] for name in variables if os.environ.get(name)), "")
    return "en" if chosen.startswith("en") else "ja"


def _prepare_database(command: str) -> bool:
    """Start and migrate it as needed, and say whether it had to be started."""
    from config import cluster_upgrade, schema

    if command == "restore":  # which can do without the PostgreSQL that wrote this home
        return False
    started = bool(settings.PRIVATE_CLUSTER and cluster_upgrade.start(settings.PRIVATE_CLUSTER))
    if command not in _WITHOUT_MIGRATING and not schema.is_current():
        print(_("Preparing the database…"), file=sys.stderr)
        call_command("migrate", verbosity=0, interactive=False)
    return started


def _run(arguments: list[str]) -> None:
    if arguments in (["help"], ["--help"], ["-h"]):
        print(help_text())
        return
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in _HELP):
        arguments = ["serve", "--sample", *arguments]
    command = arguments[0]
    only_prints = command == "survey" and not any(word.startswith("--sa") for word in arguments)
    if (
        command in get_commands().keys() - _WITHOUT_DATABASE
        and _HELP.isdisjoint(arguments)
        and not only_prints
    ):
        started = _prepare_database(command)
        if started and command == "serve":
            arguments = [*arguments, "--stop-database"]
    execute_from_command_line(["yuremap", *arguments])


def _load_gdal() -> None:
    """Have the system load GDAL's many libraries, which Django will ask for. It holds no GIL."""
    with suppress(OSError, AttributeError):  # Django says what is wrong
        if name := find_library("gdal"):
            ctypes.CDLL(None).dlopen(os.fsencode(name), os.RTLD_NOW)


def _start_django(arguments: list[str]) -> None:
    threading.Thread(target=_load_gdal).start()
    from config.admin_app import YuremapAdminConfig

    YuremapAdminConfig.waits_for_urls = arguments[:1] not in (["check"], ["shell"])
    try:
        django.setup()
    except (ImproperlyConfigured, OSError, psycopg.ProgrammingError) as error:
        _fail(f"{_SETUP_FAILED}\n{error}")
    gc.freeze()  # or every collection during an import would walk all of Django again
    gc.enable()
    BaseCommand.requires_system_checks = ()  # they test the code, which `check` does once for all
    BaseCommand.get_version = lambda self: _NAME_AND_VERSION  # type: ignore[method-assign]
    translation.activate(_language())


def _answer(arguments: list[str]) -> None:
    try:
        if quick_sql.answer(arguments):
            return
    except BaseException:
        _start_django(arguments)  # to say what went wrong in the user's language
        raise
    _start_django(arguments)
    _run(arguments)


def main() -> None:
    if sys.argv[1:2] in (["--version"], ["version"]):  # even where Django can't start
        print(_NAME_AND_VERSION)
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a bare locale could not print Japanese
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Runs have threads of their own. OpenBLAS's would spin while they wait, and starve the site.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # loading makes no garbage
    try:
        _answer(sys.argv[1:])
        sys.stdout.flush()
        gc.freeze()  # or Python would search all that is left for garbage as it ends
    except Refusal as refusal:
        _fail(refusal.message.render(translation.gettext))
    except (OperationalError, InterfaceError, psycopg.OperationalError) as error:
        _fail_if_disk_is_full(error)
        _fail(_("The database can't be used: %(reason)s") % {"reason": error})
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _fail_if_disk_is_full(error)
        _fail(_("A file can't be used: %(reason)s") % {"reason": error})
    except KeyboardInterrupt:
        _fail(_("Interrupted."), 130)
