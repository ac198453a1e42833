"""`--help` and `--version`, which need no database."""

import re

import pytest
from django.core.management import get_commands

from config.command_list import command_groups
from tests.paths import ROOT

LATEST = re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[1]


@pytest.mark.parametrize(
    "arguments", ["--version", "version", "run_scenario --version", "shell --version"]
)
def test_the_version_is_the_changelogs_latest(fresh, arguments):
    assert fresh.run(*arguments.split()) == f"Yuremap {LATEST}\n"
    assert not fresh.cluster.folder.exists()


def test_the_help_has_every_own_command_and_none_that_is_gone():
    listed = {name for commands in command_groups().values() for name in commands}
    own = {path.stem for path in ROOT.glob("*/management/commands/[!_]*.py")}
    assert "run_scenario" in own
    assert own <= listed <= set(get_commands())


@pytest.mark.parametrize("argument", ["--help", "-h", "help"])
def test_the_help_follows_the_order_of_the_work(fresh, argument):
    names = re.findall(r"^  (\w+)  +[A-Z]", fresh.run(argument), re.MULTILINE)
    work = ["serve", "import_data", "run_scenario", "export_run", "backup"]
    assert [name for name in names if name in work] == work
    assert "makemigrations" not in names
    assert not fresh.cluster.folder.exists()


def test_the_help_is_in_japanese_too(fresh):
    assert re.search("run_scenario +シナリオを計算", fresh.run("--help", YUREMAP_LANGUAGE="ja"))


def test_djangos_help_is_still_there(fresh):
    assert {"makemigrations", "sql"} <= set(fresh.run("help", "--commands").split())
    assert "--source" in fresh.run("help", "run_scenario")
