"""Run a command in a process forked from one that has already loaded the code.

Loading takes most of a short command's time, and the tests run hundreds. Each is still a process
of its own, with its own settings and connections, and enters by config.cli.main.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.preloaded"])


def _read_settings_again():
    """In place, since some apps have added their defaults to them."""
    from django.conf import settings
    from django.db import connections

    sys.modules.pop("config.settings", None)
    for name, value in vars(import_module("config.settings")).items():
        if name.isupper():
            setattr(settings, name, value)
    connections.__dict__.pop("settings", None)
    connections.__init__()


def _command(arguments, environment, folder):
    os.environ.clear()
    os.environ.update(environment)
    for number in (1, 2):
        os.dup2(os.open(folder / str(number), os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["manage.py", *arguments]
    _read_settings_again()

    from config.cli import main

    main()


def run_warm(arguments, environment, timeout_s):
    """The same as subprocess.run of manage.py, with its output as text."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        process = _FORKS.Process(target=_command, args=(arguments, environment, folder))
        process.start()
        try:
            process.join(timeout_s)
            assert process.exitcode is not None, "timed out"
        finally:
            process.kill()
        output, errors = ((folder / number).read_text() for number in "12")
    return subprocess.CompletedProcess(arguments, process.exitcode, output, errors)
