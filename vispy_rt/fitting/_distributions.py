"""The paper's distributions of an angle about its centre, and their distance from the data."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from vispy_rt._arrays import Floats

_BINS = 41  # odd, so that one bin holds the peak
_HALF_WIDTH_SCALES = 6
_LEAST_SCALE_RAD = math.radians(1e-4)


class Distribution(Protocol):
    def within(self, size_rad: Floats) -> Floats:
        """The chance that the angle lies within `size_rad` of the centre."""


@dataclass(frozen=True)
class Laplace:
    scale_rad: float

    def within(self, size_rad: Floats) -> Floats:
        return np.asarray(-np.expm1(-size_rad / max(self.scale_rad, _LEAST_SCALE_RAD)))


@dataclass(frozen=True)
class Mixture:
    """A narrow Laplace and a wide logistic, each truncated to ±π."""

    laplace_weight: float
    laplace_scale_rad: float
    logistic_scale_rad: float

    def within(self, size_rad: Floats) -> Floats:
        narrow, wide = self.laplace_scale_rad, 2 * self.logistic_scale_rad
        laplace = np.expm1(-size_rad / narrow) / math.expm1(-math.pi / narrow)
        logistic = np.tanh(size_rad / wide) / math.tanh(math.pi / wide)
        return np.asarray(self.laplace_weight * laplace + (1 - self.laplace_weight) * logistic)


class Uniform:
    def within(self, size_rad: Floats) -> Floats:
        return size_rad / np.pi


class Measured:
    """The distribution of a sample of angles, with its Laplace fit by maximum likelihood."""

    def __init__(self, angle_rad: Floats, share: Floats) -> None:
        size_rad = np.abs(angle_rad)
        self.laplace = Laplace(float((share * size_rad).sum()))
        self._scale_rad = max(self.laplace.scale_rad, _LEAST_SCALE_RAD)
        half_width_rad = min(math.pi, _HALF_WIDTH_SCALES * self._scale_rad)
        self.bin_share, self.edges_rad = np.histogram(
            angle_rad, _BINS, (-half_width_rad, half_width_rad), weights=share
        )
        self._sizes_rad = np.linspace(0, min(math.pi, 2 * half_width_rad), 181)
        shares, _ = np.histogram(size_rad, 180, (0, self._sizes_rad[-1]), weights=share)
        self._within = np.r_[0, np.cumsum(shares)]

    def within(self, size_rad: Floats) -> Floats:
        return np.asarray(np.interp(size_rad, self._sizes_rad, self._within, right=1))

    def expected_share(self, model: Distribution) -> Floats:
        """What `model` puts in each bin."""
        from_centre: Floats = np.sign(self.edges_rad) * model.within(np.abs(self.edges_rad)) / 2
        return np.diff(from_centre)

    def sse(self, model: Distribution) -> float:
        """The sum of squared errors of the bins' shares."""
        return float(((self.bin_share - self.expected_share(model)) ** 2).sum())

    def fit_mixture(self) -> Mixture:
        """Least squares on the cumulative distribution, whose integral is the overlap of views."""
        from scipy.optimize import least_squares

        # Keeping the Laplace the narrower part lets a profile interpolate between intervals.
        def mixture(parameters: Floats) -> Mixture:
            weight, log_narrowing, log_width = parameters.tolist()
            logistic_rad = self._scale_rad * math.exp(log_width)
            return Mixture(weight, logistic_rad * math.exp(log_narrowing), logistic_rad)

        def errors(parameters: Floats) -> Floats:
            return np.asarray(mixture(parameters).within(self._sizes_rad) - self._within)

        best = least_squares(errors, [0.3, -1.5, 0], bounds=([0, -7, -2], [1, 0, 3]))
        return mixture(best.x)


def mean_overlap(model: Distribution, fov_rad: float) -> float:
    """E[max(0, 1 − |angle| / fov)]: one factor of the FoV term."""
    return float(model.within((np.arange(2000) + 0.5) * (fov_rad / 2000)).mean())
