"""The consequences that are declared, and those that a run has."""

from collections.abc import Collection, Iterator
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from scenarios import consequences
from scenarios.consequences.base import Consequence
from scenarios.consequences.choices import COEFFICIENT_SET, FIRST_SCOPE, SCOPE, chosen_set
from scenarios.consequences.own_inputs import own_arrays, own_input_names
from scenarios.models import Run, Scenario
from scenarios.options import NUMBERS, SETTINGS, Setting
from scenarios.snapshot import FORMAT_1_CONSEQUENCES, FrozenConsequence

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


def _value(scenario: Scenario, setting: Setting) -> Any:
    """A setting's value, with text in the one spelling that its parser gives."""
    value = scenario.value_of(setting)
    return setting.parse(str(value)) if isinstance(setting.default, str) else value


def freeze_consequences(scenario: Scenario) -> dict[str, FrozenConsequence]:
    """The key, the settings and the coefficients of each, for a snapshot."""
    wanted, own_set = newest(), chosen_set(scenario.value_of(COEFFICIENT_SET))
    if scenario.value_of(SCOPE) == FIRST_SCOPE:
        wanted = [CONSEQUENCES[key] for key in FORMAT_1_CONSEQUENCES.values()]
    frozen: dict[str, Any] = {}
    for consequence in wanted:
        settings = {each.name: _value(scenario, each) for each in consequence.settings}
        frozen[consequence.name] = {"key": consequence.key, "settings": settings}
        if consequence.coefficients:
            frozen[consequence.name] |= {
                "coefficient_set": own_set.name,
                "coefficients": {
                    each.name: each.frozen(own_set.entries.get(each.name))
                    for each in consequence.coefficients
                },
            }
    return frozen


def decisive_part(frozen: Any) -> dict[str, Any]:
    """What decides the figures in a FrozenConsequence: not a coefficient's source, for one."""
    values = {name: each["value"] for name, each in frozen.get("coefficients", {}).items()}
    return {"key": frozen["key"], "settings": frozen["settings"] | values}


def settings_of(run: Run, name: str) -> dict[str, Any]:
    """The value of each setting and coefficient that a run froze for a consequence."""
    return decisive_part(run.frozen.consequences[name])["settings"]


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


def data_of(run: Run) -> set[str]:
    """The names of the people, buildings, facilities and own inputs that a run has."""
    data = {"stock": "buildings", "population": "population", "facilities": "facilities"}
    inputs = {name for name, source in data.items() if source in run.provenance}
    return inputs | {*own_input_names(run), *own_arrays(run)}


def of_finished(run: Run, quantity_names: Collection[str]) -> list[Consequence]:
    """The consequences that a finished run has, given the names of its quantities."""
    return list(applicable(run, data_of(run) | set(quantity_names)))
