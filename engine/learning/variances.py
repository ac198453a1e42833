"""How much of the residuals is noise, how much a station's own, and how much shared around it."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log, sqrt

import numpy as np

from engine.arrays import Floats, Ints
from engine.intervals import Intervals
from engine.learning.terms import FIELD_RANGE_KM, correlations

# In log PGV. A small archive stays near these, and a large one decides for itself.
_USUAL_SIGMA, _PRIOR_WIDTH, _PRIOR_OBSERVATIONS = 0.14, 0.7, 10
_LEAST_NOISE = 0.03
_MOST_IN_A_GROUP = 120
_ROUNDS = 30


@dataclass(frozen=True)
class Table:
    """A row for each observation: its residual, and the numbers of its earthquake and its site."""

    residuals: Intervals
    event: Ints
    site: Ints


@dataclass(frozen=True)
class Sigmas:
    noise: float  # what is left in one observation
    own: float
    field: float


def _site_means(table: Table) -> tuple[Floats, float]:
    """Each site's mean residual less the earthquakes' own terms, and the noise about it."""
    event_counts, site_counts = np.bincount(table.event), np.bincount(table.site)
    values, _doubts = table.residuals.first_guess()
    sites, noise, between = np.zeros(len(site_counts)), _USUAL_SIGMA**2, _USUAL_SIGMA**2
    for _round in range(_ROUNDS):  # of expectation-maximisation
        events = np.bincount(table.event, values - sites[table.site]) / event_counts
        means = np.bincount(table.site, values - events[table.event]) / site_counts
        site_doubts = 1 / (site_counts / noise + 1 / between)
        sites = site_doubts * site_counts * means / noise
        expected = events[table.event] + sites[table.site]
        values, doubts = table.residuals.given(expected, sqrt(noise))
        left = (values - expected) ** 2 + doubts + site_doubts[table.site]
        noise, between = (
            (squares.sum() + _PRIOR_OBSERVATIONS * _USUAL_SIGMA**2)
            / (len(squares) + _PRIOR_OBSERVATIONS)
            for squares in (left, sites**2 + site_doubts)
        )
    return means, max(sqrt(noise), _LEAST_NOISE)


def _groups(places_km: Floats, members: Ints) -> Iterator[Ints]:
    """Neighbouring sites, found by halving along the longest side."""
    if len(members) <= _MOST_IN_A_GROUP:
        yield members
        return
    along = places_km[members, np.ptp(places_km[members], axis=0).argmax()]
    for half in np.array_split(members[np.argsort(along, kind="stable")], 2):
        yield from _groups(places_km, half)


def most_probable(table: Table, places_km: Floats, trends: Floats) -> Sigmas:
    """The sigmas, with groups of neighbours taken as independent, which makes it quick.

    `trends` has a row for each site, and a column for each term that all share, times its prior.
    """
    from scipy.linalg import cholesky, solve_triangular
    from scipy.optimize import minimize

    means, noise = _site_means(table)
    doubts = noise**2 / np.bincount(table.site)
    groups = [
        (
            means[group],
            correlations(places_km[group], places_km[group], FIELD_RANGE_KM).astype(float),
            trends[group] @ trends[group].T + np.diag(doubts[group]),
        )
        for group in _groups(places_km, np.arange(len(means)))
    ]

    def surprise(log_ratios: Floats) -> float:
        own, field = (_USUAL_SIGMA * np.exp(log_ratios)) ** 2
        total = (log_ratios @ log_ratios) / _PRIOR_WIDTH**2 / 2
        for values, near, fixed in groups:
            covariance = field * near + fixed + own * np.eye(len(values))
            factor = cholesky(covariance, lower=True, check_finite=False)
            white = solve_triangular(factor, values, lower=True, check_finite=False)
            total += white @ white / 2 + np.log(factor.diagonal()).sum()
        return float(total)

    found = minimize(surprise, np.zeros(2), bounds=[(-log(7), log(7))] * 2, tol=1e-6)
    return Sigmas(noise, *(_USUAL_SIGMA * np.exp(found.x)).tolist())
