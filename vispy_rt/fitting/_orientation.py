"""The orientation model: the polar angle, and the changes of both angles over each interval."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt._profile import AzimuthMixture, Polar, Turns
from vispy_rt._scheduler import Settings
from vispy_rt.fitting._distributions import (
    Distribution,
    Laplace,
    Measured,
    Mixture,
    Uniform,
    mean_overlap,
)
from vispy_rt.fitting._motion import Motion, median

# In sixtieths of a second, as in the paper's tables; densest where frames are reused.
_INTERVALS_S = [
    sixtieths / 60
    for group in (
        (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100),
        (130, 160, 200, 250, 320, 400, 500, 600, 800, 1000, 1250, 1600, 2000, 2500, 3000),
    )
    for sixtieths in group
]
_LEAST_WINDOWS = 4  # an interval is fitted if the recording holds this many, end to end
_OVERLAP_TOLERANCE = 0.01
_UNIFORM_OVERLAP_TOLERANCE = 0.05


@dataclass(frozen=True, eq=False)
class Interval:
    """The measured changes of angle over one interval."""

    dt_s: float
    polar: Measured
    azimuth: Measured

    @cached_property
    def mixture(self) -> Mixture:
        return self.azimuth.fit_mixture()

    def overlap_error(self, model: Distribution) -> float:
        """How much more of the horizontal view `model` expects to be shared than really is."""
        fov_rad = Settings.fov_horizontal_rad
        return mean_overlap(model, fov_rad) - mean_overlap(self.azimuth, fov_rad)


@dataclass(frozen=True, eq=False)
class Orientation:
    """The fitted model, beside the measurements that it rests on."""

    polar: Polar
    turns: Turns
    azimuth_mixture: AzimuthMixture | None
    measured_polar: Measured
    intervals: list[Interval]

    def nearest(self, dt_s: float) -> Interval:
        return min(self.intervals, key=lambda each: abs(math.log(each.dt_s / dt_s)))

    def azimuth_model(self, interval: Interval) -> Laplace | Mixture | Uniform:
        regimes = self.azimuth_mixture
        if regimes is None or interval.dt_s < regimes.beta1_s:
            return interval.azimuth.laplace
        if regimes.beta2_s is None or interval.dt_s < regimes.beta2_s:
            return interval.mixture
        return Uniform()


def fit_orientation(motion: Motion) -> Orientation:
    centre_rad = median(motion.polar_rad, motion.step_s)
    measured = Measured(motion.polar_rad - centre_rad, motion.step_s / motion.duration_s)
    intervals = [
        _measure(motion, dt_s)
        for dt_s in _INTERVALS_S
        if motion.span_s(dt_s) >= _LEAST_WINDOWS * dt_s
    ]
    return Orientation(
        polar=Polar(
            mean_deg=rounded(math.degrees(centre_rad)),
            scale_deg=rounded(math.degrees(measured.laplace.scale_rad)),
        ),
        turns=_turns(intervals, motion.typical_step_s),
        azimuth_mixture=_azimuth_mixture(intervals),
        measured_polar=measured,
        intervals=intervals,
    )


def rounded(value: float) -> float:
    """Five significant digits: more than any recording supports, and a file that stays small."""
    return float(f"{value:.5g}")


def _measure(motion: Motion, dt_s: float) -> Interval:
    changes = motion.changes(dt_s)
    azimuth = Measured(changes.azimuth_rad, changes.share)
    polar = Measured(changes.polar_rad, changes.share)
    return Interval(rounded(dt_s), polar, azimuth)


def _turns(intervals: Sequence[Interval], step_s: float) -> Turns:
    dt_s = np.array([each.dt_s for each in intervals])
    polar_rad = np.array([each.polar.laplace.scale_rad for each in intervals])
    azimuth_rad = np.array([each.azimuth.laplace.scale_rad for each in intervals])
    return Turns(
        dt_s=tuple(dt_s.tolist()),
        polar_scale_deg=_degrees(_safe_scales(dt_s, polar_rad, step_s).tolist()),
        azimuth_scale_deg=_degrees(_safe_scales(dt_s, azimuth_rad, step_s).tolist()),
    )


def _safe_scales(dt_s: Floats, scale_rad: Floats, step_s: float) -> Floats:
    """Scales that never fall with dt, and that allow for turns between a slow recording's poses."""
    # The mean rate of turn rises as the interval shrinks: carry that trend on below one step.
    one_step, two_steps = np.interp([step_s, 2 * step_s], dt_s, scale_rad / dt_s)
    growth = min(one_step / two_steps, math.sqrt(2)) if two_steps else 1.0  # √2: a random walk
    trend_rad = dt_s * one_step * growth ** np.log2(step_s / dt_s)
    scale_rad = np.where(dt_s < step_s, np.maximum(scale_rad, trend_rad), scale_rad)
    return np.maximum.accumulate(scale_rad)


def _azimuth_mixture(intervals: Sequence[Interval]) -> AzimuthMixture | None:
    beta2 = _onset(intervals, _is_uniform)
    beta1 = _onset(intervals[:beta2], _needs_mixture)
    if beta1 == len(intervals):
        return None
    beta1 = max(0, min(beta1, beta2 - 1))
    beta2 = max(beta2, beta1 + 1)
    knots = intervals[beta1 : beta2 + 1]
    return AzimuthMixture(
        beta1_s=intervals[beta1].dt_s,
        beta2_s=intervals[beta2].dt_s if beta2 < len(intervals) else None,
        dt_s=tuple(each.dt_s for each in knots),
        laplace_weight=tuple(round(each.mixture.laplace_weight, 4) for each in knots),
        laplace_scale_deg=_degrees([each.mixture.laplace_scale_rad for each in knots]),
        logistic_scale_deg=_degrees([each.mixture.logistic_scale_rad for each in knots]),
    )


def _needs_mixture(interval: Interval) -> bool:
    """Three parameters always fit better than one, so the gain must also matter to ViS."""
    laplace, azimuth = interval.azimuth.laplace, interval.azimuth
    matters = abs(interval.overlap_error(laplace)) > _OVERLAP_TOLERANCE
    return matters and azimuth.sse(interval.mixture) < azimuth.sse(laplace)


def _is_uniform(interval: Interval) -> bool:
    return interval.overlap_error(Uniform()) > -_UNIFORM_OVERLAP_TOLERANCE


def _onset(intervals: Sequence[Interval], holds: Callable[[Interval], bool]) -> int:
    """The first of two intervals in a row at which `holds`; past the end if there are none."""
    verdicts = enumerate(pairwise(map(holds, intervals)))
    return next((index for index, both in verdicts if all(both)), len(intervals))


def _degrees(angles_rad: Sequence[float]) -> tuple[float, ...]:
    return tuple(rounded(math.degrees(each)) for each in angles_rad)
