"""Promise 1: a program written against a release keeps working."""

import inspect
import subprocess
import sys
from importlib import import_module

import pytest

from tests.paths import ROOT
from tests.release import pinned, surface

_IN_ORDER = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_COLLECTING = ("VAR_POSITIONAL", "VAR_KEYWORD")


@pytest.fixture(params=pinned.FOLDERS, ids=lambda folder: folder.name)
def release(request):
    return pinned.records(request.param)


def takes_the_same_calls(then, now):
    """Whether every call that the old parameters took is taken by the new."""
    ordered_then, ordered_now = (
        [name for name, kind, _default in side if kind in _IN_ORDER] for side in (then, now)
    )
    has_default = {name: default for name, kind, default in now if kind not in _COLLECTING}
    required_then = {name for name, _kind, default in then if not default}
    return (
        ordered_now[: len(ordered_then)] == ordered_then
        and all(name in has_default for name, kind, _default in then if kind == "KEYWORD_ONLY")
        and all(default or name in required_then for name, default in has_default.items())
        and {each[1] for each in then if each[1] in _COLLECTING} <= {each[1] for each in now}
    )


def broken(owner, path, names):
    for name, then in names.items():
        if not hasattr(owner, name):
            yield f"{path}.{name} is gone"
            continue
        value = getattr(owner, name)
        function = value.__init__ if inspect.isclass(value) else value
        if "parameters" in then and not takes_the_same_calls(
            then["parameters"], surface.parameters(function)
        ):
            yield f"{path}.{name} takes other arguments"
        yield from broken(value, f"{path}.{name}", then.get("members", {}))


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        (lambda a, b=1, c=2, *, d=3: None, True),
        (lambda a=0, b=1, *, d=3, e=4: None, True),
        (lambda b, a=1, *, d=3: None, False),
        (lambda a, b, *, d=3: None, False),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, d=3, e: None, False),
    ],
)
def test_the_check_of_arguments_itself(now, is_kept):
    then = surface.parameters(lambda a, b=1, *, d=3: None)
    assert takes_the_same_calls(then, surface.parameters(now)) == is_kept


def test_every_name_is_importable_and_takes_its_arguments(release):
    problems = [
        problem
        for module, names in release["names"].items()
        for problem in broken(import_module(module), module, names)
    ]
    assert problems == []
    assert sum(map(len, release["names"].values())) > 1_000


def test_a_moved_name_is_served_to_a_program_that_imports_nothing_else():
    code = "from imports import drafts; import core.drafts; assert drafts is core.drafts"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
    assert not hasattr(import_module("imports.pages"), "never_there")


def test_every_command_has_its_flags_and_their_choices(release):
    today = surface.commands()
    for command, flags in release["commands"].items():
        for flag, then in flags.items():
            now = today[command][flag]
            assert not now["choices"] or set(then["choices"]) <= set(now["choices"]), flag
            assert then["required"] or not now["required"], flag
        added = today[command].keys() - flags.keys()
        assert not [flag for flag in added if today[command][flag]["required"]]


def test_every_route_is_there(release):
    assert set(release["routes"]) - set(surface.routes()) == set()


@pytest.mark.django_db
def test_the_api_has_every_parameter_and_field(release):
    today = surface.api()
    for name, parts in release["api"].items():
        assert set(parts) <= set(today[name]), name


@pytest.mark.django_db
def test_every_view_begins_with_its_columns(release):
    today = surface.views()
    for view, columns in release["views"].items():
        assert today[view][: len(columns)] == columns


def test_every_formula_keeps_its_numbers_under_its_key(release):
    today = surface.formulas()
    for key, numbers in release["formulas"]["numbers"].items():
        assert today["numbers"][key] == pytest.approx(numbers, abs=1e-6), key
    for name, method in release["formulas"]["presets"].items():
        assert today["presets"][name].items() >= method.items(), name
