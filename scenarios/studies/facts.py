"""What a finished run was computed from, item by item, so that runs can be told apart."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.language import in_my_language
from scenarios.areas import current_names, describe_area
from scenarios.consequences import registry
from scenarios.consequences.base import Consequence
from scenarios.consequences.choices import COEFFICIENT_SET
from scenarios.models import Run

_MOST_FILES_NAMED = 2


@dataclass(frozen=True)
class Fact:
    """One input: what it is in words, and whatever must be equal for it to be the same."""

    text: str
    identity: Any
    is_everyday: bool = True  # the others are told only when they change
    follows_data: bool = False  # it is there only if the run has the data that it applies to

    @property
    def marked_text(self) -> str:
        """Its text with a short checksum, for when two that differ read alike."""
        return f"{self.text} [{hashlib.sha256(repr(self.identity).encode()).hexdigest()[:6]}]"


Facts = dict[str, Fact]  # by label, in the reader's language


def _files(about: dict[str, Any]) -> str:
    names = [file["name"] for file in about["files"]]
    others = len(names) - _MOST_FILES_NAMED
    return ", ".join(names[:_MOST_FILES_NAMED]) + (f" (+{others})" if others > 0 else "")


def data_facts(run: Run) -> Facts:
    """The office's data that the run read."""
    provenance, ground = run.provenance, run.provenance["ground"]
    titles = {
        "buildings": _("Buildings"),
        "population": _("Population"),
        "facilities": _("Facilities"),
        **{own.name: str(own.title) for each in registry.chosen_by(run) for own in each.inputs},
    }
    facts = {
        _("Ground model"): Fact(run.ground_name, (run.frozen.ground_id, ground["revision"])),
        _("Municipal boundaries"): Fact(
            _files(provenance["boundaries"]) or _("Used"), provenance["boundaries"]["stamp"], False
        ),
    }
    for name, title in titles.items():
        if about := provenance.get(name):
            text = about.get("name") or _files(about) or _("Used")
            facts[title] = Fact(text, about.get("digest") or about["stamp"], "name" in about)
    return facts


def data_that_differ(runs: Sequence[Run]) -> list[str]:
    """The labels of the data that are not the same in all these finished runs."""
    of_runs = [{label: fact.identity for label, fact in data_facts(run).items()} for run in runs]
    labels = dict.fromkeys(label for facts in of_runs for label in facts)
    return [
        label
        for label in labels
        if any(facts.get(label) != of_runs[0].get(label) for facts in of_runs)
    ]


def _source_facts(run: Run) -> Facts:
    frozen, sources = run.frozen, [source for *_names, source in run.frozen_sources()]
    if frozen.imported:
        return {_("Source"): Fact(run.source_name, frozen.imported["digest"], False)}
    text = f"Mw {sources[0].mw:g}, D {sources[0].depth_km:.1f} km"
    if len(sources) > 1:
        text = _("The maximum over %(count)s faults") % {"count": len(sources)}
    facts = {_("Source"): Fact(text, sources, False)}
    if observations := frozen.observations:
        facts[_("Observations used")] = Fact(str(len(observations)), observations, False)
    if waves := frozen.waves:
        name = waves["case"]["name"] or _("Default asperities")
        facts[_("Source case")] = Fact(name, waves["source"], False)
    return facts


def _method_facts(run: Run) -> Facts:
    frozen = run.frozen
    method: Any = frozen.method.intensity if frozen.imported else frozen.method
    settings = frozen.waves and frozen.waves["settings"]
    facts = {
        _("Method of calculation"): Fact(run.method_label(), (method, frozen.procedures, settings))
    }
    calibration_terms, sediment_terms = frozen.added_terms()
    if frozen.calibration:
        facts[_("Learned calibration")] = Fact(frozen.calibration["name"], calibration_terms)
    if frozen.sediments:
        facts[_("Velocity model")] = Fact(frozen.sediments["model"]["name"], sediment_terms)
    if frozen.waves:
        facts[_("Velocity model")] = Fact(frozen.waves["model"]["name"], frozen.waves["layers"])
    return facts


def _consequence_facts(run: Run, consequence: Consequence) -> Iterator[tuple[str, Fact]]:
    frozen: Any = run.frozen.consequences[consequence.name]
    title = _("Formulas: %(name)s") % {"name": consequence.title}
    yield title, Fact(consequence.key, consequence.key, False)
    for setting in consequence.settings:
        if (value := frozen["settings"].get(setting.name)) is not None:
            fact = Fact(setting.in_words(value), value, setting.is_everyday)
            yield capfirst(str(setting.label)), fact
    if curves := frozen["settings"].get("curves"):
        name = run.frozen_damage_model().name
        yield _("Collapse curves"), Fact(name or _("Published curves"), curves, bool(name))
    for each in consequence.coefficients:
        then = frozen["coefficients"][each.name]
        text = "—" if then["value"] is None else f"{then['value']:g}"
        fact = Fact(f"{text} ({in_my_language(then['source'])})", then["value"], False)
        yield str(each.label), fact
    if consequence.coefficients:  # its name decides nothing: its values do, one by one
        name = frozen["coefficient_set"] or _("Standard coefficients")
        yield capfirst(str(COEFFICIENT_SET.label)), Fact(name, "")


def input_facts(run: Run, quantity_names: Sequence[str]) -> Facts:
    """All that decided the figures of a finished run, which has quantities of these names."""
    area = run.frozen.area
    facts = {
        **_source_facts(run),
        _("Area"): Fact(describe_area(area, current_names(area), most=12), area),
        _("Mesh size"): Fact(run.get_mesh_display(), run.mesh),
        **data_facts(run),
        **_method_facts(run),
    }
    if run.frozen.damage:
        facts[_("Damage estimate")] = Fact(_("Yes"), True, False)
    for consequence in registry.of_finished(run, quantity_names):
        for label, fact in _consequence_facts(run, consequence):
            facts[label] = replace(fact, follows_data=True)
    return facts
