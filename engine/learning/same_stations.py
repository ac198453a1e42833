"""Tell which of a calibration's stations a telegram's station is.

Telegrams and JMA's catalogue give one station different codes, so only its place can tell.
"""

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.covariance import gaps_km
from engine.learning.terms import SAME_SITE_KM, Sites, site_places_km

# From the middle of a minute of latitude and longitude to its corner, and a little more.
_SAME_MINUTE_KM = 1.3


def _is_to_the_minute(lat_deg: Floats, lon_deg: Floats) -> Mask:
    minutes = np.array([lat_deg, lon_deg]) * 60
    return np.abs(minutes - minutes.round()).max(axis=0) < 0.01


def same_stations(learned: Sites, lat_deg: Floats, lon_deg: Floats) -> Ints:
    """The index of the learned site at each place, as near as both are known; −1 for none."""
    if not (len(learned) and len(lat_deg)):
        return np.full(len(lat_deg), -1)
    between_km = gaps_km(site_places_km(lat_deg, lon_deg), learned.places_km)
    nearest = between_km.argmin(axis=1)
    is_rough = _is_to_the_minute(lat_deg, lon_deg) | _is_to_the_minute(
        learned.lat_deg[nearest], learned.lon_deg[nearest]
    )
    gap_km = between_km[np.arange(len(nearest)), nearest]
    return np.where(gap_km <= np.where(is_rough, _SAME_MINUTE_KM, SAME_SITE_KM), nearest, -1)
