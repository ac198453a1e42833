"""Correct a computed field by observations: a Gaussian process on log(observed / computed).

    residual = bias + slope × log AVS30 + a field correlated as exp(−distance / range) + noise

The bias and slope have broad priors and are integrated out. The field's size and range, and the
noise, are the most probable ones under fixed priors, so one rule serves two stations or 2,000.
"""

from dataclasses import dataclass
from math import log

import numpy as np

from engine.arrays import Floats, Mask, chunks
from engine.covariance import Covariance, gaps_km
from engine.geodesy import geocentric_km
from engine.relations.kinds import IntensityRelation
from engine.smooth_tiles import Tile, crowded_tiles

MOST_STATIONS = 2_000

_TREND_PRIORS = np.array([1.0, 0.3])  # standard deviations of the bias and the slope
_INTENSITY_NOISE = 0.1  # more noise, for a PGV inferred from intensity
_MOST_FOR_FITTING = 500


def observed_log_pgv(pgv_cm_s: Floats, intensity: Floats, relation: IntensityRelation) -> Floats:
    """From PGV where there is one, else from intensity."""
    # A reported 4.4 stands for anything from 4.395 to 4.495.
    is_reported = np.abs(intensity * 10 - np.rint(intensity * 10)) < 1e-6
    inferred = relation.log_pgv_cm_s(intensity + 0.045 * is_reported)
    return np.where(np.isnan(pgv_cm_s), inferred, np.log10(pgv_cm_s))


@dataclass(frozen=True)
class Residuals:
    lat_deg: Floats
    lon_deg: Floats
    avs30_m_s: Floats
    residual_log10: Floats
    from_intensity: Mask
    class_variance: Floats | float = 0.0  # of a residual that stands for a whole class


class Correction:
    def __init__(self, stations: Residuals) -> None:
        residuals = np.asarray(stations.residual_log10, np.float64)
        further_noise = _INTENSITY_NOISE**2 * stations.from_intensity + stations.class_variance
        self._lat_deg, self._lon_deg = (
            stations.lat_deg.astype(float),
            stations.lon_deg.astype(float),
        )
        self._places_km = geocentric_km(self._lat_deg, self._lon_deg).T
        logs = np.log10(stations.avs30_m_s)
        self._avs30_logs = float(logs.min()), float(logs.mean()), float(logs.max())
        self._trends = self._trend_terms(stations.avs30_m_s)

        some = slice(None, None, -(-len(residuals) // _MOST_FOR_FITTING))
        fitted = self._covariance(some, further_noise).most_probable(residuals[some])
        self.range_km, self.field_log10, self.noise_log10 = fitted
        covariance = self._covariance(slice(None), further_noise)
        of_field = covariance.of_field(self.range_km, self.field_log10)
        self._whitener = covariance.whitener(of_field, self.noise_log10)
        self._whitener32 = self._whitener.astype(np.float32)  # enough for the field's small values
        self._white_trends = self._whitener @ self._trends
        self._weights = self._whitener.T @ (self._whitener @ residuals)
        self._trend_weights = self._trends.T @ self._weights
        self.bias_log10, self.slope = (_TREND_PRIORS * self._trend_weights).tolist()
        # What is left of each residual when all the others predict it (Rasmussen & Williams, 5.12).
        precisions = np.einsum("ij,ij->j", self._whitener, self._whitener)
        self.loo_residual_log10: Floats = self._weights / precisions
        self.loo_variance: Floats = 1 / precisions

    def _trend_terms(self, avs30_m_s: Floats) -> Floats:
        """Scaled by their priors. The slope is not carried beyond the stations' own ground."""
        lowest, mean, highest = self._avs30_logs
        ground = np.clip(np.log10(avs30_m_s), lowest, highest) - mean
        return np.column_stack([np.ones(len(ground)), ground]) * _TREND_PRIORS

    def _covariance(self, some: slice, further_noise: Floats) -> Covariance:
        between_km = gaps_km(self._places_km[some], self._places_km[some])
        np.fill_diagonal(between_km, 0)
        return Covariance(between_km, self._trends[some], further_noise[some])

    def _field(self, places_km: Floats, others_km: Floats, precision: type = np.float64) -> Floats:
        """The field's covariance between each row of the one and each row of the other."""
        matrix = gaps_km(places_km, others_km, precision)
        matrix *= -1 / self.range_km
        matrix += 2 * log(self.field_log10)
        return np.exp(matrix, out=matrix)

    def _whitened(self, field: Floats) -> Floats:
        """The whitener times the field's covariances. It is triangular: its zeros are skipped."""
        white = np.empty(field.shape, np.float32)
        for part in chunks(len(field), 128):
            white[part] = self._whitener32[part, : part.stop] @ field[: part.stop]
        return white

    def _explained_directly(self, lat_deg: Floats, lon_deg: Floats, trends: Floats) -> Floats:
        """The correction at each place, and the variance that the stations explain there."""
        field = self._field(self._places_km, geocentric_km(lat_deg, lon_deg).T)
        change = self._weights @ field + trends @ self._trend_weights
        white = self._whitened(field.astype(np.float32)) + self._white_trends @ trends.T
        return np.array([change, np.einsum("ij,ij->j", white, white)])

    def _explained_in_tile(self, lat_deg: Floats, lon_deg: Floats, trends: Floats) -> Floats:
        """The same for many places in one tile, at a cost for each that no far station adds to.

        Across a tile, the covariance with a far station is so smooth that a polynomial through a
        few nodes gives it closely. Only near stations are worked out place by place.
        """
        tile = Tile.around(lat_deg[0], lon_deg[0])
        near = np.flatnonzero(tile.is_near(self._lat_deg, self._lon_deg))
        at_nodes = self._field(self._places_km, geocentric_km(*tile.nodes()).T, np.float32)
        at_nodes[near] = 0
        white = np.hstack([self._whitened(at_nodes), self._white_trends, self._whitener[:, near]])
        weights = [self._weights @ at_nodes, self._trend_weights, self._weights[near]]
        products, weights32 = (
            (white.T @ white).astype(np.float32),
            np.hstack(weights, dtype=np.float32),
        )
        places_km, explained = geocentric_km(lat_deg, lon_deg).T, np.empty((2, len(lat_deg)))
        for part in chunks(len(lat_deg), 1600):
            # A place's covariance with every station is a sum over its column of these.
            terms = np.vstack(
                [
                    tile.shares(lat_deg[part], lon_deg[part]),
                    trends[part].T,
                    self._field(self._places_km[near], places_km[part], np.float32),
                ],
                dtype=np.float32,
            )
            explained[:, part] = weights32 @ terms, np.einsum("ij,ij->j", products @ terms, terms)
        return explained

    def at(self, lat_deg: Floats, lon_deg: Floats, avs30_m_s: Floats) -> tuple[Floats, Floats]:
        """What to add to log PGV, and the sigma of what a station there would then record."""
        lat_deg, lon_deg = np.asarray(lat_deg, float), np.asarray(lon_deg, float)
        correction, sigma = np.full((2, len(lat_deg)), np.nan, np.float32)
        known = np.flatnonzero(np.isfinite(avs30_m_s))
        tiles, scattered = crowded_tiles(lat_deg[known], lon_deg[known])
        groups = [(self._explained_in_tile, places) for places in tiles]
        groups += [(self._explained_directly, scattered[p]) for p in chunks(len(scattered), 1024)]
        for explain, places in groups:
            sites = known[places]
            trends = self._trend_terms(avs30_m_s[sites])
            correction[sites], explained = explain(lat_deg[sites], lon_deg[sites], trends)
            prior = self.field_log10**2 + (trends**2).sum(axis=1)
            sigma[sites] = np.sqrt(np.maximum(prior - explained, 0) + self.noise_log10**2)
        return correction, sigma

    def change_at(self, lat_deg: Floats, lon_deg: Floats, avs30_m_s: Floats) -> Floats:
        """The first of those alone, which is far quicker for scattered places."""
        places_km = geocentric_km(np.asarray(lat_deg, float), np.asarray(lon_deg, float)).T
        change = self._trend_terms(avs30_m_s) @ self._trend_weights
        weights = self._weights.astype(np.float32)
        for part in chunks(len(change), 128):
            change[part] += weights @ self._field(self._places_km, places_km[part], np.float32)
        return change.astype(np.float32)
