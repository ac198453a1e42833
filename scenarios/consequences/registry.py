"""The consequences that are declared, and those that a run has."""

from collections.abc import Collection, Iterator
from importlib import import_module
from pkgutil import iter_modules

from scenarios import consequences
from scenarios.consequences.base import Consequence
from scenarios.models import Run, Scenario
from scenarios.options import NUMBERS, SETTINGS
from scenarios.snapshot import FrozenConsequence

CONSEQUENCES: dict[str, Consequence] = {}  # by key; of one name, the last is the newest


def register(consequence: Consequence) -> None:
    CONSEQUENCES[consequence.key] = consequence
    SETTINGS.update({each.name: each for each in consequence.settings if each.name not in NUMBERS})


def load_all() -> None:
    """Import every module of this package, so that each registers what it declares."""
    for module in iter_modules(consequences.__path__):
        import_module(f"{consequences.__name__}.{module.name}")


def newest() -> list[Consequence]:
    """The version of each consequence that a new run takes."""
    return list({consequence.name: consequence for consequence in CONSEQUENCES.values()}.values())


def freeze_consequences(scenario: Scenario) -> dict[str, FrozenConsequence]:
    """The key and the settings of each, for a snapshot."""
    return {
        consequence.name: {
            "key": consequence.key,
            "settings": {each.name: scenario.value_of(each) for each in consequence.settings},
        }
        for consequence in newest()
    }


def chosen_by(run: Run) -> list[Consequence]:
    """The declared consequences that a run's snapshot names, in the order of computing."""
    keys = (frozen["key"] for frozen in run.frozen.consequences.values())
    declared = (CONSEQUENCES[key] for key in keys if key in CONSEQUENCES)
    return sorted(declared, key=lambda consequence: (consequence.order, consequence.name))


def applicable(run: Run, available: Collection[str]) -> Iterator[Consequence]:
    """Those of them whose needs are met: by what is `available`, or by an earlier one."""
    names = set(available)
    for consequence in chosen_by(run):
        if names.issuperset(consequence.needs):
            names |= {each.name for each in consequence.quantities_for(run) if each.in_cells}
            yield consequence


def of_finished(run: Run, quantity_names: Collection[str]) -> list[Consequence]:
    """The consequences that a finished run has, given the names of its quantities."""
    data = {"stock": "buildings", "population": "population", "facilities": "facilities"}
    inputs = {name for name, source in data.items() if source in run.provenance}
    return list(applicable(run, inputs | set(quantity_names)))
