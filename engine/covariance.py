"""The covariance of stations' residuals: its inverse factor, and its most probable parameters.

Ordinary cases need numpy alone, since loading SciPy's linear algebra and optimisers takes longer
than correcting a whole prefecture.
"""

from dataclasses import dataclass
from math import log
from typing import Any

import numpy as np

from engine.arrays import Floats, chunks

_PRIOR_LOGS = np.log([30.0, 0.18, 0.15])  # range in km, field, noise
_PRIOR_WIDTHS = np.array([0.7, 0.4, 0.4])
_LOWEST_LOGS, _HIGHEST_LOGS = _PRIOR_LOGS - log(10), _PRIOR_LOGS + log(10)
_SETTLED = 5e-5  # a step of the logs so short that it is the last
_MOST_STEPS = 200
_USUAL_WIDTHS = -4, 2  # how far below and above their priors the field and the noise usually are
_SMALL_MATRIX = 48


def gaps_km(places_km: Floats, others_km: Floats, precision: type = np.float64) -> Floats:
    """The distance from each row of the one to each row of the other, to about a centimetre."""
    places_km, others_km = places_km - others_km[:1], others_km - others_km[:1]
    left = np.column_stack([places_km, (places_km**2).sum(axis=1), np.ones(len(places_km))])
    right = np.vstack([-2 * others_km.T, np.ones(len(others_km)), (others_km**2).sum(axis=1)])
    squares: Floats = (left @ right).astype(precision, copy=False)
    return np.sqrt(np.abs(squares, out=squares), out=squares)  # rounding can go just below zero


def whiten(covariance: Floats) -> Floats:
    """Overwrite a covariance with the inverse of its lower Cholesky factor, and return that."""
    if len(covariance) <= _SMALL_MATRIX:
        covariance[:] = np.tril(np.linalg.inv(np.linalg.cholesky(covariance)))
        return covariance
    half = len(covariance) // 2
    first = whiten(covariance[:half, :half])
    between = covariance[half:, :half] @ first.T
    covariance[half:, half:] -= between @ between.T
    second = whiten(covariance[half:, half:])
    covariance[half:, :half] = second @ -(between @ first)
    covariance[:half, half:] = 0
    return covariance


@dataclass(frozen=True)
class Covariance:
    """field² exp(−gap / range) + the trends' products + noise² and each station's further noise."""

    gaps_km: Floats
    trends: Floats  # a row for each station, scaled by the trends' priors
    further_noise: Floats  # variances

    def of_field(self, range_km: float, field: float) -> Floats:
        matrix = self.gaps_km / -range_km
        matrix += 2 * log(field)
        return np.exp(matrix, out=matrix)

    def whitener(self, of_field: Floats, noise: float) -> Floats:
        """Overwrite the field's part with the inverse of the whole's Cholesky factor."""
        for part in chunks(len(of_field), 64):
            of_field[part] += self.trends[part] @ self.trends.T
        of_field[np.diag_indices(len(of_field))] += noise**2 + self.further_noise
        return whiten(of_field)

    def _surprise(self, logs: Floats, residuals: Floats) -> tuple[float, Floats, Floats]:
        """Minus the log of the parameters' probability, its gradient, and about its curvature.

        The curvature is the average information (Gilmour, Thompson & Cullis, 1995).
        """
        range_km, field, noise = np.exp(logs)
        of_field = self.of_field(range_km, field)
        whitener = self.whitener(of_field.copy(), noise)
        white, departure = whitener @ residuals, (logs - _PRIOR_LOGS) / _PRIOR_WIDTHS
        value = (white @ white + departure @ departure) / 2 - np.log(whitener.diagonal()).sum()
        # The covariance's derivatives by the logs: by_range / range, 2 of_field and 2 noise² I.
        by_range, precision = of_field * self.gaps_km, whitener.T @ whitener
        weights, factors = whitener.T @ white, np.array([1 / range_km, 2, 2 * noise**2])
        traces = np.vdot(precision, by_range), np.vdot(precision, of_field), precision.trace()
        moved = np.array([by_range @ weights, of_field @ weights, weights]) * factors[:, None]
        gradient = (factors * traces - moved @ weights) / 2 + departure / _PRIOR_WIDTHS
        return value, gradient, moved @ precision @ moved.T / 2 + np.diag(_PRIOR_WIDTHS**-2)

    def _least_surprise(self, residuals: Floats) -> Floats:
        """The logs of the parameters, by Newton's method within their bounds."""
        logs = _PRIOR_LOGS
        value, gradient, curvature = self._surprise(logs, residuals)
        share = 1.0  # of Newton's step; it is halved until the step leads downhill
        for _try in range(_MOST_STEPS):
            is_free = np.where(gradient > 0, logs > _LOWEST_LOGS, logs < _HIGHEST_LOGS)
            step = np.zeros(len(logs))
            step[is_free] = -np.linalg.solve(curvature[is_free][:, is_free], gradient[is_free])
            step *= share / max(np.abs(step).max(), 1)
            tried = np.clip(logs + step, _LOWEST_LOGS, _HIGHEST_LOGS)
            if np.abs(step).max() < _SETTLED:
                return tried
            if (found := self._surprise(tried, residuals))[0] > value:
                share /= 2
                continue
            # What this step showed of the true curvature speeds up the next (BFGS).
            step, change, (value, gradient, curvature) = tried - logs, found[1] - gradient, found
            if step @ change > 0:
                expected = curvature @ step
                curvature += np.outer(change, change) / (step @ change)
                curvature -= np.outer(expected, expected) / (step @ expected)
            logs, share = tried, 1.0
        return logs

    def most_probable(self, residuals: Floats) -> list[float]:
        """The range in km, the field and the noise, each within ten times of its prior."""
        logs = self._least_surprise(residuals)
        widths = ((logs - _PRIOR_LOGS) / _PRIOR_WIDTHS)[1:]
        if (widths != np.clip(widths, *_USUAL_WIDTHS)).any():
            # Such residuals may have several minima. Stored runs have the one that L-BFGS-B finds.
            from scipy.optimize import minimize

            def surprise(tried: Any) -> float:
                return self._surprise(tried, residuals)[0]

            bounds = list(zip(_LOWEST_LOGS, _HIGHEST_LOGS, strict=True))
            logs = minimize(surprise, _PRIOR_LOGS, bounds=bounds, tol=1e-8).x
        return np.exp(logs).tolist()
