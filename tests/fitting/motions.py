"""Motions with known answers, and measurements of them, written apart from the product's."""

import dataclasses

import numpy as np
from scipy.spatial.transform import Rotation

from vispy_rt.traces import Trace


def times(duration_s, rate_hz=72):
    return np.arange(round(duration_s * rate_hz)) / rate_hz


def make_trace(time_s, position_m=(0, 1.6, 0), yaw_deg=0.0, pitch_deg=0.0):
    angles = np.column_stack(np.broadcast_arrays(yaw_deg, pitch_deg, time_s)[:2])
    rotation = Rotation.from_euler("YX", angles, degrees=True).as_quat()
    position_m = np.broadcast_to(position_m, (len(time_s), 3)).astype(float)
    return Trace("test", time_s, position_m, rotation)


def take(trace, rows):
    return dataclasses.replace(
        trace,
        time_s=trace.time_s[rows],
        position_m=trace.position_m[rows],
        rotation=trace.rotation[rows],
    )


def through(time_s, waypoints):
    """Positions along straight lines between rows of time, x and z."""
    when_s, x, z = np.array(waypoints, float).T
    x, z = np.interp(time_s, when_s, x), np.interp(time_s, when_s, z)
    return np.column_stack([x, np.full_like(x, 1.6), z])


def paused_mrwp(time_s, flight_rate, pause_rate, no_pause_prob, speed, seed=0):
    """The paper's walk to the letter: every flight in a new, uniform direction."""
    random = np.random.default_rng(seed)
    now_s, place, waypoints = 0.0, 0j, [(0, 0, 0)]
    while now_s < time_s[-1]:
        flight_s = random.exponential(1 / flight_rate)
        now_s += flight_s
        place += speed * flight_s * np.exp(2j * np.pi * random.random())
        waypoints.append((now_s, place.real, place.imag))
        if random.random() >= no_pause_prob:
            now_s += random.exponential(1 / pause_rate)
            waypoints.append((now_s, place.real, place.imag))
    return through(time_s, waypoints)


def sway(time_s, size_m=0.01, seed=0):
    """A standing head: slow drift in three dimensions, and the tracker's noise."""
    random = np.random.default_rng(seed)
    hz, phase = random.uniform(0.1, 0.7, (4, 3)), random.uniform(0, 7, (4, 3))
    drift_m = np.sin(2 * np.pi * hz * time_s[:, None, None] + phase).sum(axis=1) * size_m / 2
    return drift_m + random.normal(0, 5e-5, drift_m.shape)


def angles_deg(trace):
    x, y, z = Rotation.from_quat(trace.rotation).apply([0, 0, -1]).T
    return np.degrees(np.arccos(np.clip(y, -1, 1))), np.degrees(np.arctan2(z, x))


def pairs(trace, dt_s):
    """The rows that are dt apart, to within half a frame at 72 Hz."""
    later = np.searchsorted(trace.time_s, trace.time_s + dt_s - 1 / 144).clip(max=len(trace) - 1)
    first = np.flatnonzero(np.abs(trace.time_s[later] - trace.time_s - dt_s) < 1 / 144)
    return first, later[first]


def distances_m(trace, dt_s):
    first, later = pairs(trace, dt_s)
    return np.linalg.norm(trace.position_m[later] - trace.position_m[first], axis=1)


def turns_deg(trace, dt_s):
    """The sizes of the polar and azimuth changes."""
    first, later = pairs(trace, dt_s)
    return [np.abs((each[later] - each[first] + 180) % 360 - 180) for each in angles_deg(trace)]


def scales_deg(profile, dt_s):
    turns = profile.turns
    curves = (turns.polar_scale_deg, turns.azimuth_scale_deg)
    return np.array([np.interp(dt_s, (0, *turns.dt_s), (0, *curve)) for curve in curves])
