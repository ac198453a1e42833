"""What was learned from an archive, as terms to add to log PGV.

    bias + slope × log AVS30 + a field over the map + a station's own term + a source region's term

Runs keep these terms and apply them again, so nothing here may change its numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from engine.arrays import Floats, Ints, chunks
from engine.geodesy import geocentric_km
from engine.sources import Point, Source
from engine.tectonics import centre_of

KEY = "learned-1"
FIELD_RANGE_KM, SOURCE_RANGE_KM = 25.0, 100.0
_FIELD_REACH_KM = 11 * FIELD_RANGE_KM  # a station further away adds about a millionth
SAME_SITE_KM = 0.25
_SAME_GROUND = 0.01  # of AVS30
# The field is summed at nodes about 2 km apart, and is bilinear between them.
_NODES_PER_DEG_LAT, _NODES_PER_DEG_LON = 60, 40
# Sources at different depths are in different plates sooner than those side by side.
_DEPTH_WEIGHT = 2.0
# Smaller correlations would change nothing, but their products underflow, which is very slow.
_MOST_RANGES = np.float32(14)


def correlations(places_km: Floats, others_km: Floats, range_km: float) -> Floats:
    """exp(−distance / range) in float32, from each row of the one to each row of the other."""
    result = np.empty((len(places_km), len(others_km)), np.float32)
    expansion = np.vstack([-2 * others_km.T, np.ones(len(others_km)), (others_km**2).sum(axis=1)])
    terms = np.column_stack([places_km, (places_km**2).sum(axis=1), np.ones(len(places_km))])
    for part in chunks(len(places_km), 32):
        np.abs(terms[part] @ expansion, out=result[part])  # rounding can take it just below zero
        ranges = np.minimum(np.sqrt(result[part]) / np.float32(range_km), _MOST_RANGES)
        np.exp(-ranges, out=result[part])
    return result


def site_places_km(lat_deg: Floats, lon_deg: Floats) -> Floats:
    """A row for each site, for `correlations`."""
    return geocentric_km(np.asarray(lat_deg, float), np.asarray(lon_deg, float)).T


def source_places_km(centres: Sequence[Point]) -> Floats:
    """A row for each source, for `correlations`."""
    lat_deg, lon_deg, depth_km = np.array([[c.lat_deg, c.lon_deg, c.depth_km] for c in centres]).T
    return np.column_stack([site_places_km(lat_deg, lon_deg), _DEPTH_WEIGHT * depth_km])


@dataclass(frozen=True)
class Sites:
    """Stations, each where it stood and on its ground. One that was moved is there twice."""

    codes: Sequence[str]
    lat_deg: Floats
    lon_deg: Floats
    avs30_m_s: Floats

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, which: Ints) -> Self:
        codes = [self.codes[index] for index in which]
        return type(self)(codes, self.lat_deg[which], self.lon_deg[which], self.avs30_m_s[which])

    @cached_property
    def places_km(self) -> Floats:
        return site_places_km(self.lat_deg, self.lon_deg)

    def index_of(self, others: "Sites") -> Ints:
        """Which of these each of the others is, by its code, position and AVS30; −1 for none."""
        by_code: dict[str, list[int]] = {}
        for index, code in enumerate(self.codes):
            by_code.setdefault(code, []).append(index)
        pairs = [(own, n) for n, code in enumerate(others.codes) for own in by_code.get(code, ())]
        own, other = np.array(pairs, int).reshape(-1, 2).T
        gaps_km = np.linalg.norm(self.places_km[own] - others.places_km[other], axis=1)
        change = np.abs(others.avs30_m_s[other] / self.avs30_m_s[own] - 1)
        same = np.flatnonzero((gaps_km <= SAME_SITE_KM) & (change <= _SAME_GROUND))
        same = same[np.argsort(-gaps_km[same], kind="stable")]  # the nearest is written last
        found = np.full(len(others), -1)
        found[other[same]] = own[same]
        return found


def _rounded(values: Any) -> Any:
    """As JSON. Adding zero turns −0.0, which the database would not keep, into 0.0."""
    return (np.round(np.asarray(values, float), 6) + 0.0).tolist()


@dataclass(frozen=True, kw_only=True)
class LearnedTerms:
    bias: float
    slope: float
    log_avs30: Floats  # the lowest, the mean and the highest of the stations
    sites: Sites
    field_weights: Floats  # of each site
    own_terms: Floats
    centres: Floats  # of each earthquake: a row of latitude, longitude and depth
    source_weights: Floats

    def trend(self, avs30_m_s: Floats) -> Floats:
        """The bias and the slope, which is not carried beyond the stations' own ground."""
        lowest, mean, highest = self.log_avs30.tolist()
        return self.bias + self.slope * (np.clip(np.log10(avs30_m_s), lowest, highest) - mean)

    def _field_at_nodes(self, rows: Ints, cols: Ints) -> Floats:
        nodes_km = site_places_km(rows / _NODES_PER_DEG_LAT, cols / _NODES_PER_DEG_LON)
        sites_km, field = self.sites.places_km, np.empty(len(rows), np.float32)
        for part in chunks(len(rows), 256):
            in_box_km = np.clip(sites_km, nodes_km[part].min(axis=0), nodes_km[part].max(axis=0))
            near = np.linalg.norm(sites_km - in_box_km, axis=1) < _FIELD_REACH_KM
            shares = correlations(nodes_km[part], sites_km[near], FIELD_RANGE_KM)
            field[part] = shares @ self.field_weights[near].astype(np.float32)
        return field

    def field(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        """What the stations around each place have in common. It fades to 0 far from them."""
        north, east = lat_deg * _NODES_PER_DEG_LAT, lon_deg * _NODES_PER_DEG_LON
        rows, cols = north.astype(np.int32), east.astype(np.int32)
        north, east = (north - rows).astype(np.float32), (east - cols).astype(np.float32)
        first_row, first_col, width = rows.min(), cols.min(), np.ptp(cols) + 2
        south_west = (rows - first_row) * width + (cols - first_col)
        corners = [south_west + step for step in (0, 1, width, width + 1)]
        is_needed = np.zeros(corners[-1].max() + 1, bool)
        for corner in corners:
            is_needed[corner] = True
        node_rows, node_cols = np.divmod(np.flatnonzero(is_needed), width)
        nodes = np.zeros(len(is_needed), np.float32)
        nodes[is_needed] = self._field_at_nodes(node_rows + first_row, node_cols + first_col)
        below = nodes[corners[0]] * (1 - east) + nodes[corners[1]] * east
        above = nodes[corners[2]] * (1 - east) + nodes[corners[3]] * east
        return below * (1 - north) + above * north

    def at_places(self, lat_deg: Floats, lon_deg: Floats, avs30_m_s: Floats) -> Floats:
        """The term of any place, such as a cell. It is NaN where AVS30 is."""
        return self.trend(avs30_m_s) + self.field(lat_deg, lon_deg)

    def at_stations(self, sites: Sites) -> Floats:
        """The same, with the own term of each station that was learned from."""
        index = self.sites.index_of(sites)
        own_terms = np.where(index < 0, 0, self.own_terms[index])
        return self.at_places(sites.lat_deg, sites.lon_deg, sites.avs30_m_s) + own_terms

    def of_source(self, source: Source) -> float:
        """What the earthquakes near a source had in common. It fades to 0 far from them."""
        if source.beneath_km is not None:
            return 0.0
        learned_km = source_places_km([Point(*centre) for centre in self.centres])
        near = correlations(source_places_km([centre_of(source)]), learned_km, SOURCE_RANGE_KM)
        return float(near[0] @ self.source_weights)

    def to_json(self) -> dict[str, Any]:
        sites = self.sites
        numbers = [field.name for field in fields(self) if field.name != "sites"]
        return {
            "key": KEY,
            "codes": list(sites.codes),
            "sites": _rounded([sites.lat_deg, sites.lon_deg, sites.avs30_m_s]),
            **{name: _rounded(getattr(self, name)) for name in numbers},
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        arrays = ("log_avs30", "field_weights", "own_terms", "centres", "source_weights")
        return cls(
            bias=data["bias"],
            slope=data["slope"],
            sites=Sites(data["codes"], *np.array(data["sites"], float)),
            **{name: np.array(data[name], float) for name in arrays},
        )
