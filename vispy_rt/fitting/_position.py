"""The position model: the paused-MRWP walk's parameters, and how far the head faces its way."""

import math
from dataclasses import dataclass

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt._core import PositionModel
from vispy_rt._profile import Walk
from vispy_rt.fitting._angles import wrap
from vispy_rt.fitting._flights import Flights, extract_flights
from vispy_rt.fitting._motion import Motion, median
from vispy_rt.fitting._orientation import rounded

REUSE_HORIZON_S = 1 / 3  # frames are seldom reused for longer, so the model must hold up to here
_INTERVALS_S = np.array([1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90]) / 60
_SHORTFALL_AT_HORIZON = 0.025
_EVENNESS_TOLERANCE = 0.02
_RATE_LIMITS = (1e-6, 1000.0)
_MOST_SPEED = 1000.0
_STILL = Walk(flight_rate=1.0, pause_rate=1e-3, no_pause_prob=0.0, speed=0.0)


@dataclass(frozen=True)
class Moments:
    """The measured mean distance m(½) and mean squared distance m(1) over one interval."""

    dt_s: float
    distance_m: float
    squared_m2: float


@dataclass(frozen=True, eq=False)
class Gaze:
    """The angle from the walking direction to the azimuth, weighted by distance walked."""

    angle_rad: Floats
    share: Floats

    @property
    def median_rad(self) -> float:
        return median(np.abs(self.angle_rad), self.share)

    def share_within(self, size_rad: float) -> float:
        return float(self.share[np.abs(self.angle_rad) <= size_rad].sum())


@dataclass(frozen=True, eq=False)
class Position:
    """The fitted walk, beside the measurements that it rests on."""

    walk: Walk
    flights: Flights
    moments: list[Moments]
    gaze: Gaze | None


def fit_position(motion: Motion) -> Position:
    flights = extract_flights(motion)
    moments = [_moments(motion, dt_s) for dt_s in _INTERVALS_S.tolist()]
    if not len(flights.flight_s):
        return Position(_STILL, flights, moments, None)
    flown_m = float((np.linalg.norm(flights.velocity, axis=1) * motion.step_s).sum())
    timing = _timing(flights, motion.duration_s, _least_flight_prob(moments[0]))
    flight_speed = flown_m / (timing.flight_prob * motion.duration_s)
    walk = Walk(
        flight_rate=timing.flight_rate,
        pause_rate=timing.pause_rate,
        no_pause_prob=timing.no_pause_prob,
        speed=rounded(min(max(flight_speed, _least_speed(timing, moments)), _MOST_SPEED)),
    )
    return Position(walk, flights, moments, _gaze(motion, flights))


def _moments(motion: Motion, dt_s: float) -> Moments:
    changes = motion.changes(dt_s)
    return Moments(dt_s, changes.mean(changes.distance_m), changes.mean(changes.distance_m**2))


def _timing(flights: Flights, duration_s: float, least_flight_prob: float) -> PositionModel:
    """The walk at unit speed. Each rate is events over time at risk, as runs cut some short."""
    brief_pauses, brief_s = _brief_pauses(flights)
    paused_s = float(flights.pause_s.sum()) + brief_s
    # An event that was never seen counts a half, so that no rate is zero.
    stops = max(flights.stops, 0.5) if paused_s else 0.0
    landings = max(flights.turns + stops, 0.5)
    stops += brief_pauses
    paused_s = min(paused_s, (1 - least_flight_prob) * duration_s)
    return PositionModel(
        flight_rate=_rate(landings / (duration_s - paused_s)),
        pause_rate=_rate(stops / paused_s if paused_s else 1.0),
        no_pause_prob=round(max(0.0, 1 - stops / landings), 5),
        speed=1.0,
    )


def _brief_pauses(flights: Flights) -> tuple[float, float]:
    """How many turns were pauses too brief to see, and their total time.

    They are extrapolated from the pauses just long enough to see, as many users make none.
    """
    limit_s = flights.shortest_pause_s
    excess_s = flights.pause_s[flights.pause_s > limit_s] - limit_s
    if not len(excess_s):
        return 0.0, 0.0
    decay = min(limit_s / float(excess_s.mean()), 2.0)
    count = min(flights.turns, int((excess_s < limit_s).sum()) * math.exp(decay))
    return count, count * limit_s * (1 / decay - 1 / math.expm1(decay))


def _least_flight_prob(shortest: Moments) -> float:
    """A head that sways through its pauses moves more evenly than flights at one speed would.

    Only a walk in flight for m(½)² / m(1) of the time can match both moments at once.
    """
    evenness = shortest.distance_m**2 / shortest.squared_m2 if shortest.squared_m2 else 0.0
    return (1 - _EVENNESS_TOLERANCE) * evenness


def _rate(per_second: float) -> float:
    return rounded(float(np.clip(per_second, *_RATE_LIMITS)))


def _least_speed(timing: PositionModel, moments: list[Moments]) -> float:
    """The safe side: about as much motion as was measured, whatever the flights have missed.

    Real turns are gentler than the model's, so it falls behind as dt grows. Making up for all of
    that would overstate the short intervals, which matter most.
    """
    return max(
        (1 - _SHORTFALL_AT_HORIZON * each.dt_s / REUSE_HORIZON_S)
        * each.distance_m
        / timing.moment(0.5, each.dt_s)
        for each in moments
        if each.dt_s <= REUSE_HORIZON_S
    )


def _gaze(motion: Motion, flights: Flights) -> Gaze | None:
    east, _, south = flights.velocity.T
    walked_m = np.hypot(east, south) * motion.step_s
    if not walked_m.any():
        return None
    return Gaze(wrap(motion.azimuth_rad - np.arctan2(south, east)), walked_m / walked_m.sum())
