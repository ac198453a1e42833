"""Observations that are known only to lie between two limits, as an intensity class is."""

from dataclasses import dataclass
from math import inf, log, nan, pi
from typing import Self

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.jma import CLASS_STARTS, CLASSES

# JMA's rounding lifts 4.495 to 4.5.
_EDGES = (-inf, *(start - 0.005 for start in CLASS_STARTS), inf)
_LIMITS = {name: _EDGES[index : index + 2] for index, name in enumerate(CLASSES)}
_LIMITS |= {whole: (_LIMITS[f"{whole}-"][0], _LIMITS[f"{whole}+"][1]) for whole in "56"}
_OPEN_CLASS_WIDTH = 0.5  # what a first guess takes it to be, in log PGV


def class_limits(name: str) -> tuple[float, ...]:
    """The lowest and highest intensity of a class, undivided 5 and 6 too; NaN for a blank."""
    return _LIMITS[name] if name else (nan, nan)


@dataclass(frozen=True)
class Intervals:
    """Values between limits. One limit may be infinite; a value that is known has equal limits."""

    low: Floats
    high: Floats

    def __getitem__(self, which: Mask | Ints) -> Self:
        return type(self)(self.low[which], self.high[which])

    @property
    def is_interval(self) -> Mask:
        return self.low < self.high

    def beyond(self, values: Floats | float) -> Floats:
        """The way from each value to the nearer limit: 0 between the limits."""
        return np.clip(values, self.low, self.high) - values

    def first_guess(self) -> tuple[Floats, Floats]:
        """The mean and the variance of a value that may be anywhere between its limits."""
        low = np.where(np.isinf(self.low), self.high - _OPEN_CLASS_WIDTH, self.low)
        high = np.where(np.isinf(self.high), self.low + _OPEN_CLASS_WIDTH, self.high)
        return (low + high) / 2, (high - low) ** 2 / 12

    def given(self, mean: Floats, sigma: Floats | float) -> tuple[Floats, Floats]:
        """The mean and the variance of a normal value, once it is known to be within its limits."""
        from scipy.special import log_ndtr

        values, variances, wide = self.low.copy(), np.zeros(len(self.low)), self.is_interval
        mean, sigma = mean[wide], np.broadcast_to(sigma, wide.shape)[wide]
        low, high = (self.low[wide] - mean) / sigma, (self.high[wide] - mean) / sigma
        # Mirror the upper tail onto the lower, where small probabilities keep their digits.
        side = np.where(low + high > 0, -1, 1)
        low, high = np.sort([side * low, side * high], axis=0)
        low = np.maximum(low, np.minimum(high, 0) - 40)
        log_share = log_ndtr(high) + np.log(-np.expm1(log_ndtr(low) - log_ndtr(high)))
        at_low, at_high = (np.exp(-(z**2 + log(2 * pi)) / 2 - log_share) for z in (low, high))
        shift = at_low - at_high
        values[wide] = mean + side * sigma * shift
        variances[wide] = sigma**2 * np.clip(1 + low * at_low - high * at_high - shift**2, 0, 1)
        return values, variances


def quantiles_above(least: Floats, mean: Floats, sigma: Floats, shares: Floats) -> Floats:
    """The quantiles of a normal value, once it is known to be at least so much."""
    from scipy.special import log_ndtr, ndtri_exp

    return mean - sigma * ndtri_exp(log_ndtr((mean - least) / sigma) + np.log1p(-shares))
