"""Smooth random head turns whose mean change over each interval follows a profile's curve.

Each angle is a sum of octaves of spline noise, weighted to fit the curve. Both run on a clock whose
rate is Rayleigh distributed: a Gaussian times a Rayleigh is a Laplace, as the model has it.
"""

import functools
from statistics import NormalDist

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt._profile import Polar, Turns
from vispy_rt.fitting._angles import wrap

_OCTAVE_SPACINGS_S = 2.0 ** np.arange(-5, 6)
_CLOCK_SPACING_S = 2.0
_CLOCK_STEP_S = 0.05
_UNRELATED_AFTER_S = 100.0  # no octave remembers anything this long
_WIDEST_CHANGE_RAD = np.radians(85)  # the mean of a wrapped change only tends to 90 degrees
_POLE_MARGIN_RAD = np.radians(2)
_WEIGHT_ITERATIONS = 150

_LEVELS = (np.arange(32) + 0.5) / 32
_CLOCK_RATES = np.sqrt(-np.log(_LEVELS)) / np.sqrt(-np.log(_LEVELS)).mean()
_HALF_NORMAL = np.array([NormalDist().inv_cdf(0.5 + level / 2) for level in _LEVELS])
_HALF_NORMAL *= np.sqrt(2 / np.pi) / _HALF_NORMAL.mean()


def head_turns(
    polar: Polar, turns: Turns, time_s: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The polar angle and the unwrapped azimuth at each time. The first pose faces -Z."""
    clock_random, polar_random, azimuth_random = random.spawn(3)
    clock_s = _uneven_clock(time_s, clock_random)
    polar_weights, azimuth_weights = _octave_weights(polar, turns)
    polar_rad = np.radians(polar.mean_deg) + _octaves(polar_weights, clock_s, polar_random)
    azimuth_rad = _octaves(azimuth_weights, clock_s, azimuth_random)
    return (
        np.clip(polar_rad, _POLE_MARGIN_RAD, np.pi - _POLE_MARGIN_RAD),
        azimuth_rad - azimuth_rad[0] - np.pi / 2,
    )


@functools.lru_cache(maxsize=8)
def _octave_weights(polar: Polar, turns: Turns) -> tuple[Floats, Floats]:
    dt_s = np.geomspace(1 / 60, np.clip(turns.dt_s[-1], 0.5, _UNRELATED_AFTER_S / 4), 20)
    polar_rad = _scale_curve(turns.dt_s, turns.polar_scale_deg, dt_s)
    azimuth_rad = _scale_curve(turns.dt_s, turns.azimuth_scale_deg, dt_s)
    # Two unrelated polar angles differ by √2 times their mean distance from the centre.
    unrelated_rad = max(np.sqrt(2) * np.radians(polar.scale_deg), polar_rad[-1])
    return (
        _fit_weights(np.r_[dt_s, _UNRELATED_AFTER_S], np.r_[polar_rad, unrelated_rad]),
        _fit_weights(dt_s, azimuth_rad),
    )


def _scale_curve(knots_s: tuple[float, ...], scale_deg: tuple[float, ...], dt_s: Floats) -> Floats:
    held = np.interp(dt_s, (0, *knots_s), (0, *scale_deg))
    return np.asarray(np.radians(held * np.maximum(1, dt_s / knots_s[-1])))


def _fit_weights(dt_s: Floats, mean_change_rad: Floats) -> Floats:
    """Each octave's amplitude, by multiplicative updates, which keep variances positive."""
    if mean_change_rad.max() < 1e-12:
        return np.zeros_like(_OCTAVE_SPACINGS_S)
    target = np.clip(mean_change_rad, mean_change_rad.max() * 1e-6, _WIDEST_CHANGE_RAD)
    # Axes: interval, clock rate, octave.
    spread = _change_variance(np.outer(dt_s, _CLOCK_RATES)[..., None] / _OCTAVE_SPACINGS_S)
    variance = np.interp(_OCTAVE_SPACINGS_S, dt_s, target) ** 2 / 10
    for _ in range(_WEIGHT_ITERATIONS):
        changes = np.sqrt(spread @ variance)[..., None] * _HALF_NORMAL
        shortfall = (target / np.abs(wrap(changes)).mean(axis=(1, 2))) ** 2
        influence = spread.mean(axis=1) / (spread.mean(axis=1) @ variance)[:, None]
        variance *= shortfall @ influence / influence.sum(axis=0)
    return np.asarray(np.sqrt(variance))


def _change_variance(lag: Floats) -> Floats:
    """The variance of the change in spline noise over `lag` knot spacings."""
    steps = 256
    kernel = np.concatenate(_spline_weights((np.arange(steps) + 0.5) / steps)[::-1])
    covariance = np.correlate(kernel, kernel, "full")[len(kernel) - 1 :] / steps
    # The root is linear near zero, so it interpolates well at the smallest lags.
    root = np.sqrt(2 * (covariance[0] - covariance))
    return np.asarray(np.interp(lag * steps, np.arange(len(root)), root) ** 2)


def _uneven_clock(time_s: Floats, random: np.random.Generator) -> Floats:
    ticks_s = np.arange(0, time_s[-1] + 2 * _CLOCK_STEP_S, _CLOCK_STEP_S)
    first, second = (_spline_noise(ticks_s / _CLOCK_SPACING_S, each) for each in random.spawn(2))
    noise_variance = _change_variance(np.array(np.inf)) / 2
    rate = np.hypot(first, second) / np.sqrt(noise_variance * np.pi / 2)
    return np.asarray(np.interp(time_s, ticks_s, np.cumsum(rate) * _CLOCK_STEP_S))


def _octaves(weights: Floats, clock_s: Floats, random: np.random.Generator) -> Floats:
    total = np.zeros_like(clock_s)
    randoms = random.spawn(len(weights))
    for weight, spacing_s, each in zip(weights, _OCTAVE_SPACINGS_S, randoms, strict=True):
        total += weight * _spline_noise(clock_s / spacing_s, each)
    return total


def _spline_noise(at: Floats, random: np.random.Generator) -> Floats:
    """A cubic B-spline on standard normal knots at the integers, at rising places."""
    fraction, whole = np.modf(at + random.random())
    first = whole.astype(np.intp)
    knots = random.standard_normal(first[-1] + 4)
    return np.asarray(sum(w * knots[first + i] for i, w in enumerate(_spline_weights(fraction))))


def _spline_weights(fraction: Floats) -> list[Floats]:
    rest = 1 - fraction
    return [
        rest * rest * rest / 6,
        2 / 3 - fraction * fraction * (1 - fraction / 2),
        2 / 3 - rest * rest * (1 - rest / 2),
        fraction * fraction * fraction / 6,
    ]
