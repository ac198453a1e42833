"""What the scatter of log PGV, taken as normal, means for intensity."""

from statistics import NormalDist

import numpy as np

from engine.arrays import Floats
from engine.jma import CLASS_STARTS, CLASSES
from engine.relations.kinds import IntensityRelation

_FEW = 2_000  # all of Japan's municipalities are not worth loading SciPy for


def _share_below(sigmas: Floats) -> Floats:
    """The standard normal distribution function."""
    if np.size(sigmas) <= _FEW:
        with np.errstate(invalid="ignore"):  # unknown stays unknown
            return np.vectorize(NormalDist().cdf, otypes=[np.result_type(sigmas)])(sigmas)
    from scipy.special import ndtr

    return ndtr(sigmas)


def intensity_at(
    relation: IntensityRelation, sigmas: float, pgv_cm_s: Floats, sigma_log10: Floats
) -> Floats:
    """The intensity at so many standard deviations from the median."""
    return relation.intensity(np.log10(pgv_cm_s) + sigmas * sigma_log10)


def probability_of_reaching(
    relation: IntensityRelation, name: str, pgv_cm_s: Floats, sigma_log10: Floats
) -> Floats:
    """Of the named class, from 1 upward, or a higher one."""
    least = CLASS_STARTS[CLASSES.index(name) - 1] - 0.005  # JMA's rounding lifts 4.495 to 4.5
    log_margin = np.log10(pgv_cm_s) - float(relation.log_pgv_cm_s(np.array(least)))
    return _share_below(log_margin / sigma_log10)


def national_probability_of_reaching(
    relation: IntensityRelation, name: str, pgv_cm_s: Floats, sigma_log10: Floats
) -> Floats:
    """The same as J-SHIS has it: cut at 3σ either way, and with no rounding of the intensity."""
    least = np.array(CLASS_STARTS[CLASSES.index(name) - 1])
    log_margin = np.log10(pgv_cm_s) - float(relation.log_pgv_cm_s(least))
    tail = NormalDist().cdf(-3)
    return np.clip((_share_below(log_margin / sigma_log10) - tail) / (1 - 2 * tail), 0, 1)
