"""The consequences that are declared, and those that a run has."""

from collections.abc import Collection, Iterator
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from engine.messages import Message as _
from engine.messages import Refusal
from scenarios import consequences
from scenarios.consequences.base import Consequence, ShakenCells
from scenarios.consequences.choices import COEFFICIENT_SET, FIRST_SCOPE, SCOPE, chosen_set
from scenarios.consequences.own_inputs import own_arrays, own_input_names
from scenarios.models import CoefficientSet, Run, Scenario
from scenarios.options import NUMBERS, SETTINGS, Setting
from scenarios.results.outcome import Outcome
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
    try:
        return setting.parse(str(value)) if isinstance(setting.default, str) else value
    except Refusal as refusal:  # what it named has been deleted
        raise Refusal(_("%(code)s: %(text)s", code=setting.name, text=refusal.message)) from None


def _frozen(consequence: Consequence, scenario: Scenario, own_set: CoefficientSet) -> Any:
    frozen: dict[str, Any] = {"key": consequence.key, "settings": {}}
    for setting in consequence.settings:
        part = frozen.setdefault("data" if setting.names_data else "settings", {})
        part[setting.name] = _value(scenario, setting)
    if consequence.coefficients:
        frozen["coefficient_set"] = own_set.name
        frozen["coefficients"] = {
            each.name: each.frozen(own_set.entries.get(each.name))
            for each in consequence.coefficients
        }
    frozen["settings"] |= consequence.freeze(scenario, decisive_part(frozen)["settings"])
    return frozen


def freeze_consequences(scenario: Scenario) -> dict[str, FrozenConsequence]:
    """The key, the settings and the coefficients of each, for a snapshot."""
    wanted, own_set = newest(), chosen_set(scenario.value_of(COEFFICIENT_SET))
    if _value(scenario, SCOPE) == FIRST_SCOPE:
        wanted = [CONSEQUENCES[key] for key in FORMAT_1_CONSEQUENCES.values()]
    return {each.name: _frozen(each, scenario, own_set) for each in wanted}


def decisive_part(frozen: Any) -> dict[str, Any]:
    """What decides the figures in a FrozenConsequence: not a coefficient's source, for one."""
    values = {name: each["value"] for name, each in frozen.get("coefficients", {}).items()}
    return {"key": frozen["key"], "settings": frozen["settings"] | values}


def settings_of(run: Run, name: str) -> dict[str, Any]:
    """The value of each setting and coefficient that a run froze for a consequence."""
    frozen: Any = run.frozen.consequences[name]
    return decisive_part(frozen)["settings"] | frozen.get("data", {})


def chosen_by(run: Run) -> list[Consequence]:
    """The declared consequences that a run's snapshot names, in the order of computing."""
    keys = (frozen["key"] for frozen in run.frozen.consequences.values())
    declared = (CONSEQUENCES[key] for key in keys if key in CONSEQUENCES)
    return sorted(declared, key=lambda consequence: (consequence.order, consequence.name))


def applicable(run: Run, available: Collection[str]) -> Iterator[Consequence]:
    """Those of them whose needs are met: by what is `available`, or by an earlier one."""
    names = set(available)
    for consequence in chosen_by(run):
        if names.issuperset(consequence.needs) and consequence.applies_to(run):
            names.update(consequence.provides)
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


def compute_all(run: Run, cells: ShakenCells, outcome: Outcome) -> list[Consequence]:
    """Add to the outcome each consequence that these cells allow, and return those."""
    available = [*cells.arrays, *cells.inputs, *(["facilities"] if cells.facilities else [])]
    found = list(applicable(run, available))
    for consequence in found:
        own = consequence.compute(run, cells, settings_of(run, consequence.name))
        cells.arrays.update(own.cells | own.working)
        cells.totals.update(own.totals)
        outcome.add(own)
    return found
