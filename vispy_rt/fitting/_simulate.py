"""A simulated user: the paused-MRWP walk, heading roughly where the head looks."""

import math
import numbers

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt._profile import Profile, Walk
from vispy_rt._scheduler import ProfileSource
from vispy_rt.fitting._angles import view_rotation
from vispy_rt.fitting._head_turns import head_turns
from vispy_rt.traces import Trace

_MAX_DURATION_S = 86_400
_MAX_RATE_HZ = 1000
_MAX_POSES = 10_000_000
_MAX_FLIGHTS = 1_000_000
_EYE_HEIGHT_M = 1.6
_HEADING_SPREAD_RAD = math.radians(15)
# A gentler turn would stay inside a flight's corridor, and be no waypoint at all.
_LEAST_TURN_RAD = math.radians(30)


def simulate(
    profile: ProfileSource = "headset", *, duration_s: float, rate_hz: float = 72.0, seed: int = 0
) -> Trace:
    """A trace that moves as `profile` says. The same arguments give the same poses."""
    # A Profile built in code has not been validated yet.
    profile = (
        Profile.from_json(profile.to_json())
        if isinstance(profile, Profile)
        else Profile.load(profile)
    )
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise ValueError(f"the seed must be a whole number from 0 up, not {seed}")
    time_s = _frame_times(duration_s, rate_hz)
    head_random, walk_random = np.random.default_rng(seed).spawn(2)
    polar_rad, azimuth_rad = head_turns(profile.polar, profile.turns, time_s, head_random)
    position_m = _walk(profile.walk, time_s, azimuth_rad, walk_random)
    return Trace("simulated", time_s, position_m, view_rotation(polar_rad, azimuth_rad))


def _frame_times(duration_s: float, rate_hz: float) -> Floats:
    if not 0 < duration_s <= _MAX_DURATION_S:
        raise ValueError(
            f"the duration must be above 0 and at most {_MAX_DURATION_S:,} s, not {duration_s:g}"
        )
    if not 0 < rate_hz <= _MAX_RATE_HZ:
        raise ValueError(f"the rate must be above 0 and at most {_MAX_RATE_HZ} Hz, not {rate_hz:g}")
    poses = max(1, round(duration_s * rate_hz))
    if poses > _MAX_POSES:
        raise ValueError(f"that is {poses:,} poses, and the limit is {_MAX_POSES:,}")
    return np.arange(poses) / float(rate_hz)


def _walk(walk: Walk, time_s: Floats, azimuth_rad: Floats, random: np.random.Generator) -> Floats:
    time_random, heading_random = random.spawn(2)
    pause_s, flight_s = _pauses_and_flights(walk, float(time_s[-1]), time_random).T
    landing_s = np.cumsum(pause_s + flight_s)
    gaze_rad = np.interp(landing_s - flight_s / 2, time_s, azimuth_rad)
    heading_rad = _headings(gaze_rad, heading_random)
    direction = np.column_stack([np.cos(heading_rad), np.zeros(len(flight_s)), np.sin(heading_rad)])
    velocity = walk.speed * direction
    step_m = velocity * flight_s[:, None]
    waypoint_m = np.cumsum(step_m, axis=0) - step_m + (0, _EYE_HEIGHT_M, 0)
    flight = np.searchsorted(landing_s, time_s)
    flown_s = np.maximum(0, time_s - (landing_s - flight_s)[flight])
    return np.asarray(waypoint_m[flight] + velocity[flight] * flown_s[:, None])


def _pauses_and_flights(walk: Walk, duration_s: float, random: np.random.Generator) -> Floats:
    """Rows of a pause and the flight after it, in seconds, that outlast the duration."""
    mean_pause_s = (1 - walk.no_pause_prob) / walk.pause_rate
    mean_cycle_s = mean_pause_s + 1 / walk.flight_rate
    if duration_s / mean_cycle_s > _MAX_FLIGHTS:
        raise ValueError(f"this profile would make over {_MAX_FLIGHTS:,} flights in that time")
    # The trace opens at a random moment of the walk, not at a waypoint.
    pause_prob = mean_pause_s / mean_cycle_s
    legs: list[tuple[float, float]] = []
    elapsed_s = 0.0
    while elapsed_s <= duration_s:
        pause_s = random.exponential(1 / walk.pause_rate) * (random.random() < pause_prob)
        legs.append((pause_s, random.exponential(1 / walk.flight_rate)))
        elapsed_s += sum(legs[-1])
        pause_prob = 1 - walk.no_pause_prob
    return np.array(legs)


def _headings(gaze_rad: Floats, random: np.random.Generator) -> Floats:
    headings = random.normal(gaze_rad, _HEADING_SPREAD_RAD).tolist()
    for index in range(1, len(headings)):
        turn = math.remainder(headings[index] - headings[index - 1], math.tau)
        if abs(turn) < _LEAST_TURN_RAD:
            headings[index] = headings[index - 1] + math.copysign(_LEAST_TURN_RAD, turn)
    return np.array(headings)
