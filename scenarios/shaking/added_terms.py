"""What a run adds to its attenuation relation place by place: sediments, and a calibration."""

from dataclasses import dataclass, field
from functools import cached_property
from math import log
from typing import Any, Self

import numpy as np

from engine.arrays import Floats, Ints, chunks
from engine.cells import Cells
from engine.learning.terms import LearnedTerms, Sites
from engine.mesh import MESHES
from engine.procedures import SIMPLE
from engine.shaking import (
    Shaking,
    bedrock_pga_cm_s2,
    on_sediments,
    pga_terms_log10,
    shifted,
    surface_pga_cm_s2,
)
from engine.sources import Source
from engine.tectonics import DeepRegion
from scenarios.models import Run, Scenario
from scenarios.results.outcome import FrozenInputs
from scenarios.results.summaries import Values
from scenarios.shaking import quantities
from scenarios.shaking.calibrated import freeze_calibration
from scenarios.shaking.sediments import depths_at_m, freeze_sediments

Places = tuple[Floats, Floats, Floats]  # latitudes, longitudes and AVS30
_LEARNED, _SEDIMENTS = quantities.CALIBRATION.name, quantities.SEDIMENT_DEPTH.name


def freeze_added_terms(scenario: Scenario) -> dict[str, Any]:
    """Their parts of a snapshot."""
    parts: dict[str, Any] = {}
    if scenario.calibration_id:
        parts["calibration"] = freeze_calibration(scenario.calibration_id)
    if scenario.velocity_model_id and scenario.has_sediment_term:
        parts["sediments"] = freeze_sediments(scenario.velocity_model_id)
    return parts


@dataclass(frozen=True)
class AddedTerms:
    run: Run
    depths: Cells | None = None  # what it keeps of a 3-D velocity model
    learned_sites: dict[str, int] = field(default_factory=dict)  # of further stations, by code

    @cached_property
    def learned(self) -> LearnedTerms | None:
        calibration = self.run.frozen.calibration
        return LearnedTerms.from_json(calibration["terms"]) if calibration else None

    def are_any(self, source: Source) -> bool:
        """Whether `apply` would change anything."""
        frozen = self.run.frozen
        is_deep = frozen.method.for_source(source).deep != DeepRegion.NONE
        return bool(frozen.calibration or frozen.sediments or is_deep)

    def _at_stations(self, learned: LearnedTerms, stations: Sites) -> Floats:
        """The learned terms. A telegram's station was told by its place, and not by its code."""
        observations = self.run.frozen.observations
        by_place = {o["code"]: o["learned_site"] for o in observations if "learned_site" in o}
        if not (by_place := by_place | self.learned_sites):
            return learned.at_stations(stations)
        index = np.array([by_place.get(code, -1) for code in stations.codes])
        index = np.where(index < 0, learned.sites.index_of(stations), index)
        shared = learned.at_places(stations.lat_deg, stations.lon_deg, stations.avs30_m_s)
        return shared + np.where(index < 0, 0, learned.own_terms[index])

    def _of_places(self, places: Places, stations: Sites | None = None) -> Values:
        terms = {}
        if learned := self.learned:
            terms[_LEARNED] = (
                self._at_stations(learned, stations) if stations else learned.at_places(*places)
            )
        if sediments := self.run.frozen.sediments:
            terms[_SEDIMENTS] = depths_at_m(sediments, self.depths, *places[:2])
        return terms

    def of_cells(self, keys: Ints, avs30_m_s: Floats) -> Values:
        """What each cell has whatever the source is, so a maximum map needs it only once."""
        if not (self.run.frozen.calibration or self.run.frozen.sediments):
            return {}
        mesh = MESHES[self.run.mesh]
        parts = [
            self._of_places((*mesh.centres(keys[part]), avs30_m_s[part]))
            for part in chunks(len(keys), 262_144)
        ]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def apply(
        self, source: Source, shaking: Shaking, places: Places, terms: Values
    ) -> tuple[Shaking, Values]:
        """The shaking with these places' terms; and the terms themselves, and both PGAs."""
        method, values = self.run.frozen.method.for_source(source), dict(terms)
        if _SEDIMENTS in terms:
            shaking = on_sediments(shaking, method, terms[_SEDIMENTS])
        if self.learned:
            values[_LEARNED] = terms[_LEARNED] + self.learned.of_source(source)
            shaking = shifted(shaking, method, values[_LEARNED])
        bedrock_cm_s2 = bedrock_pga_cm_s2(source, method, shaking.distance_km)
        bedrock_cm_s2 *= np.exp(
            pga_terms_log10(source, method, *places[:2], terms.get(_SEDIMENTS)) * log(10)
        )
        pga_cm_s2 = surface_pga_cm_s2(method, bedrock_cm_s2, places[2])
        return shaking, values | {"pga_bedrock": bedrock_cm_s2, "pga": pga_cm_s2}

    def at_stations(self, stations: Sites) -> tuple[Shaking, Values]:
        """The shaking of the run's one source at stations, each with its own term; and the PGAs."""
        source, frozen = self.run.frozen_source(), self.run.frozen
        places = stations.lat_deg, stations.lon_deg, stations.avs30_m_s
        plain = SIMPLE.chosen(frozen.procedures)(source, frozen.method, *places)
        shaking, values = self.apply(source, plain, places, self._of_places(places, stations))
        return shaking, {name: values[name] for name in ("pga_bedrock", "pga")}


@dataclass(frozen=True)
class CellTerms:
    """A run's added terms, worked out for its cells."""

    added: AddedTerms
    values: Values

    @classmethod
    def of(cls, run: Run, inputs: FrozenInputs) -> Self:
        added = AddedTerms(run, inputs.layer_tops)
        return cls(added, added.of_cells(inputs.keys, inputs.cells["avs30"]))

    def apply(
        self, source: Source, shaking: Shaking, cells: slice, places: Places
    ) -> tuple[Shaking, Values]:
        """The shaking of some cells with their terms, and the quantities that those change."""
        terms = {name: column[cells] for name, column in self.values.items()}
        shaking, values = self.added.apply(source, shaking, places, terms)
        del values["pga_bedrock"]  # only stations keep it
        return shaking, values
