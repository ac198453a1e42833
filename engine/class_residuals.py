"""Correct a map by stations that are known only by their class.

Each class is stood for by a normal value with the same effect (expectation propagation). For a
class with two limits, the middle and the variance of the class serve as they are. Class 7 and
class 0 have one limit, so what they say depends on what their neighbours observed.
"""

from dataclasses import replace

import numpy as np

from engine.conditioning import Correction, Residuals
from engine.intervals import Intervals

_ROUNDS = 2
_LEAST_LEARNED = 0.02  # of the variance: a class that tells nothing would have an infinite one


def fit_with_classes(
    kind: type[Correction], stations: Residuals, limits: Intervals
) -> tuple[Correction, Residuals]:
    """The correction for residuals within these limits, and the residuals that stand for them."""
    values, variances = limits.first_guess()
    stations = replace(stations, residual_log10=values, class_variance=variances)
    correction, is_class = kind(stations), limits.is_interval
    for _round in range(_ROUNDS if np.isinf([limits.low, limits.high]).any() else 0):
        before = stations.residual_log10 - correction.loo_residual_log10
        doubt = correction.loo_variance - stations.class_variance
        after, left = limits.given(before, np.sqrt(doubt))
        learned = np.maximum(1 - left / doubt, _LEAST_LEARNED)
        stations = replace(
            stations,
            residual_log10=np.where(is_class, before + (after - before) / learned, values),
            class_variance=np.where(is_class, left / learned, 0),
        )
        correction = kind(stations)
    return correction, stations
