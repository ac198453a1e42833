"""Fit the terms of engine/learning/terms.py to an archive's residuals, all at once.

Every term is a normal random effect, so one that rests on little is drawn towards zero. Each
earthquake also has a term of its own, which is fitted and then dropped: it belongs to no place.
The sites' terms are a Gaussian process on their mean residuals; eliminating them leaves a small
system for the bias, the slope and the earthquakes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import astuple

import numpy as np

from engine.arrays import Floats
from engine.intervals import Intervals
from engine.learning.archive import Event
from engine.learning.terms import (
    FIELD_RANGE_KM,
    SOURCE_RANGE_KM,
    LearnedTerms,
    Sites,
    correlations,
    source_places_km,
)
from engine.learning.variances import Table, most_probable

MOST_SITES, MOST_EARTHQUAKES = 10_000, 2_000  # for 2 GB of memory

# Standard deviations in log PGV.
_TREND_PRIORS = np.array([0.3, 0.3])  # the bias, and the slope on log AVS30
_SOURCE_REGION, _EARTHQUAKE = 0.12, 0.14
# No relation was made for a small earthquake, so its level says little of a large one's.
_SMALL_MW, _SMALL_EARTHQUAKE = 5.0, 1.0
_ROUNDS_FOR_CLASSES = 12


def _event_covariance(events: Sequence[Event]) -> Floats:
    places_km = source_places_km([event.centre for event in events])
    own = [_SMALL_EARTHQUAKE if event.source.mw < _SMALL_MW else _EARTHQUAKE for event in events]
    shared = correlations(places_km, places_km, SOURCE_RANGE_KM).astype(float)
    return _SOURCE_REGION**2 * shared + np.diag(np.square(own))


class Fit:
    """`terms` is what these earthquakes teach. `residuals` has each one's, by its code."""

    def __init__(
        self, sites: Sites, events: Sequence[Event], residuals: Mapping[str, Intervals]
    ) -> None:
        used, site = np.unique(np.concatenate([e.site_index for e in events]), return_inverse=True)
        event = np.repeat(np.arange(len(events)), [len(each.site_index) for each in events])
        limits = np.hstack([astuple(residuals[each.code]) for each in events])
        self._table, self._sites = Table(Intervals(*limits), event, site), sites[used]
        self.counts = np.bincount(site)  # of each site's observations
        logs = np.log10(self._sites.avs30_m_s)
        trends = np.column_stack([np.ones(len(logs)), logs - logs.mean()])
        self.sigmas = most_probable(self._table, self._sites.places_km, trends * _TREND_PRIORS)

        event_precision = np.linalg.inv(_event_covariance(events))
        self._prepare(trends, event_precision)
        effects = self._solve(self._table.residuals.first_guess()[0])
        for _round in range(_ROUNDS_FOR_CLASSES if self._table.residuals.is_interval.any() else 0):
            expected = self._design @ effects + self._site_terms()[site]
            effects = self._solve(self._table.residuals.given(expected, self.sigmas.noise)[0])
        self.terms = LearnedTerms(
            bias=float(effects[0]),
            slope=float(effects[1]),
            log_avs30=np.array([logs.min(), logs.mean(), logs.max()]),
            sites=self._sites,
            field_weights=self.sigmas.field**2 * self._weights,
            own_terms=self.sigmas.own**2 * self._weights,
            centres=np.array([astuple(each.centre) for each in events]),
            source_weights=_SOURCE_REGION**2 * event_precision @ effects[2:],
        )

    def _prepare(self, trends: Floats, event_precision: Floats) -> None:
        """Factorise all that does not depend on the residuals."""
        from scipy import linalg, sparse

        table, sigmas, places_km = self._table, self.sigmas, self._sites.places_km
        rows = np.arange(len(table.site))
        of_event = sparse.csr_array((np.ones(len(rows)), (rows, table.event)))
        self._design = design = sparse.hstack(
            [sparse.csr_array(trends[table.site]), of_event], format="csr"
        )
        averaging = sparse.csr_array((1 / self.counts[table.site], (table.site, rows)))
        self._mean_design = means = (averaging @ design).toarray()

        covariance = correlations(places_km, places_km, FIELD_RANGE_KM)
        covariance *= sigmas.field**2
        covariance[np.diag_indices(len(means))] += sigmas.own**2 + sigmas.noise**2 / self.counts
        # It is symmetric, and LAPACK works on the transpose without a copy.
        self._factor = linalg.cholesky(
            covariance.T, lower=True, overwrite_a=True, check_finite=False
        )
        self._weighted_design = self._weigh(means)
        within_sites = (design.T @ design).toarray() - means.T @ (means * self.counts[:, None])
        priors = linalg.block_diag(np.diag(_TREND_PRIORS**-2), event_precision)
        self._effects_covariance = np.linalg.inv(
            priors + within_sites / sigmas.noise**2 + means.T @ self._weighted_design
        )

    def _weigh(self, of_sites: Floats) -> Floats:
        """Times the inverse of the covariance of the sites' mean residuals."""
        from scipy.linalg import cho_solve

        weighed = cho_solve((self._factor, True), of_sites.astype(np.float32), check_finite=False)
        return weighed.astype(float)

    def _solve(self, values: Floats) -> Floats:
        """Return the bias, the slope and the earthquakes' terms, and set the sites' weights."""
        means = np.bincount(self._table.site, values) / self.counts
        within_sites = self._design.T @ ((values - means[self._table.site]) / self.sigmas.noise**2)
        effects = self._effects_covariance @ (within_sites + self._weighted_design.T @ means)
        self._site_means = means - self._mean_design @ effects
        self._weights = self._weigh(self._site_means)
        return effects

    def _site_terms(self) -> Floats:
        """The field and the own term together."""
        return self._site_means - self.sigmas.noise**2 / self.counts * self._weights

    def field_without_each_site(self) -> Floats:
        """The field at each site as the other sites give it (Rasmussen & Williams, 5.12)."""
        from scipy.linalg.lapack import strtri

        whitener = strtri(self._factor, lower=True)[0]
        return self._site_means - self._weights / np.einsum("ij,ij->j", whitener, whitener)
