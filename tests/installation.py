"""Yuremap as a user meets it: commands, a site and a worker, each a process of its own."""

import csv
import io
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

from config.cluster import Cluster
from tests import made_up
from tests.paths import ROOT
from tests.warm_start import run_warm

PASSWORD = "a password for tests"
MANAGE = sys.executable, ROOT / "manage.py"


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@dataclass
class Site:
    url: str
    output: str
    process: subprocess.Popen


class Installation:
    # Whether a command that is waited for may start warm. Benchmarks leave this off.
    starts_warm = False

    def __init__(self, home, program=MANAGE, **popen):
        self.home, self.program, self.popen = home, program, popen
        self.cluster = Cluster(home.resolve())
        self.environment = os.environ | {"YUREMAP_HOME": str(home), "YUREMAP_LANGUAGE": "en"}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command compiles it all
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        for process in self.processes:
            process.kill()
            process.communicate()
        if self.home.exists():
            self.cluster.stop()

    def start(self, *arguments, stderr=subprocess.PIPE, **environment):
        process = subprocess.Popen(
            [*self.program, *map(str, arguments)],
            env=self.environment | environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            **self.popen,
        )
        self.processes.append(process)
        return process

    def attempt(self, *arguments, **environment):
        if self.starts_warm and self.program == MANAGE and not self.popen:
            return run_warm(list(map(str, arguments)), self.environment | environment, 600)
        process = self.start(*arguments, **environment)
        output, errors = process.communicate(timeout=600)
        self.processes.remove(process)
        return subprocess.CompletedProcess(arguments, process.returncode, output, errors)

    def run(self, *arguments, **environment):
        result = self.attempt(*arguments, **environment)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def python(self, code):
        return self.run("shell", "-v0", "-c", code)

    def call(self, function, *arguments):
        """What a test module's function returns inside the installation, by way of JSON."""
        name = function.__name__
        called = f"print(json.dumps({name}(*{arguments!r})))"
        return json.loads(
            self.python(f"import json; from {function.__module__} import {name}; {called}")
        )

    def sql(self, query):
        """As the reports role, through the command."""
        return list(csv.DictReader(io.StringIO(self.run("sql", query))))

    def query(self, query, *parameters):
        """As the owner, directly."""
        with self.cluster.connect() as connection:
            cursor = connection.execute(query, parameters or None)
            return cursor.fetchall() if cursor.description else None

    def wait_until_blocked(self):
        """By a lock on a result table: workers also wait for one another as they start."""
        query = """SELECT 1 FROM pg_locks JOIN pg_class ON oid = relation
            WHERE NOT granted AND relnamespace = 'results'::regnamespace"""
        wait_for(lambda: self.query(query))

    def load(self, kind, content, *options):
        path = made_up.write(self.home.parent, f"{kind}.csv", content)
        self.run("import_data", kind, path, *options)

    def load_world(self):
        self.load("ground", made_up.ground())
        self.load("municipalities", made_up.TOWNS)
        self.load("faults", made_up.FAULT)

    def add_administrator(self):
        self.python(f"User.objects.create_superuser('staff', password={PASSWORD!r})")

    @contextmanager
    def serve(self, *arguments):
        process = self.start(*arguments, "--port", 0, stderr=subprocess.STDOUT)
        output = ""
        while not (url := re.search(r"http://\S+/", output)):
            line = process.stdout.readline()
            assert line, output
            output += line
        site = Site(url[0], output, process)
        try:
            yield site
        finally:
            process.send_signal(signal.SIGINT)
            site.output += process.communicate(timeout=60)[0]
            self.processes.remove(process)
