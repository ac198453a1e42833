"""Learn from an archive, and learn again without each group of its earthquakes to test that."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from engine.arrays import Floats
from engine.learning.archive import Archive, folds_of
from engine.learning.fit import MOST_EARTHQUAKES, MOST_SITES, Fit
from engine.learning.terms import LearnedTerms, Sites
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import Method

_FOLDS = 5


@dataclass(frozen=True)
class Trial:
    """Terms that know nothing of the earthquakes with these codes."""

    left_out: list[str]
    terms: LearnedTerms
    field_without_each_site: Floats

    def at_places_left_out(self, sites: Sites) -> Floats:
        """The term that each site would have if it had never been a station."""
        terms, index = self.terms, self.terms.sites.index_of(sites)
        field = self.field_without_each_site[index]
        if (is_new := index < 0).any():
            field[is_new] = terms.field(sites.lat_deg[is_new], sites.lon_deg[is_new])
        return terms.trend(sites.avs30_m_s) + field

    def to_json(self) -> dict[str, Any]:
        field = self.field_without_each_site.round(4).tolist()
        return {"left_out": self.left_out, "terms": self.terms.to_json(), "field": field}

    @classmethod
    def of_terms_alone(cls, data: dict[str, Any]) -> Self:
        """From the JSON of terms. The field at a site is then partly that site's own doing."""
        terms = LearnedTerms.from_json(data)
        return cls([], terms, terms.field(terms.sites.lat_deg, terms.sites.lon_deg))

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(data["left_out"], LearnedTerms.from_json(data["terms"]), np.array(data["field"]))


@dataclass(frozen=True)
class Learned:
    # The first has learned from every earthquake. The others leave each out once.
    trials: list[Trial]
    sigmas: dict[str, float]
    counts: list[int]  # of the observations at each of the first's sites


def learn(
    archive: Archive, method: Method, progress: Callable[[float], None] = lambda _share: None
) -> Learned:
    """Learn how the observations differ from what a method computes."""
    sites = np.unique(np.concatenate([event.site_index for event in archive.events]))
    if len(sites) > MOST_SITES or len(archive.events) > MOST_EARTHQUAKES:
        raise Refusal(
            _(
                "A calibration can learn from %(earthquakes)s earthquakes and %(stations)s "
                "stations at most. Choose fewer earthquakes.",
                earthquakes=f"{MOST_EARTHQUAKES:,}",
                stations=f"{MOST_SITES:,}",
            )
        )
    residuals = {event.code: archive.residuals_log10(event, method) for event in archive.events}
    folds = [[event.code for event in fold] for fold in folds_of(archive.events, _FOLDS)]
    trials: list[Trial] = []
    for left_out in [*folds, []]:
        progress(len(trials) / (len(folds) + 1))
        fit = Fit(archive.sites, [e for e in archive.events if e.code not in left_out], residuals)
        trials.insert(0, Trial(left_out, fit.terms, fit.field_without_each_site()))
        sigmas, counts = asdict(fit.sigmas), fit.counts.tolist()
        del fit  # its matrix is most of the memory
    return Learned(trials, sigmas, counts)
