"""Flights and pauses, by the angle model of Rhee et al. that the paper uses."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vispy_rt._arrays import Floats, Indices
from vispy_rt.fitting._motion import Motion

_WINDOW_S = 0.1  # velocity is taken over this long, to quieten tracking noise
_CORRIDOR_M = 0.1
_LEAST_TURN_RAD = math.radians(5)
_LEAST_SPEED = 1e-4
_MOST_POSES_TO_SEARCH = 8192
_BETWEEN_RUNS, _PAUSE, _FLIGHT = range(3)


@dataclass(frozen=True, eq=False)
class Flights:
    """A walk cut into straight flights and pauses."""

    rows: Indices
    """Shape (flights, 2): the first and last pose of each."""
    flight_s: Floats
    pause_s: Floats
    shortest_pause_s: float
    """A briefer one cannot be told from a sharp corner."""
    turns: int
    """Flights that another follows at once."""
    stops: float
    """Pauses between flights; one that a run begins or ends in counts a half."""
    velocity: Floats
    """Shape (poses, 3): over the step that follows each pose; 0 outside flights."""


def extract_flights(motion: Motion) -> Flights:
    velocity = _velocity(motion)
    shortest_pause_s = max(_WINDOW_S, 1.5 * motion.typical_step_s)
    state = _states(motion, np.linalg.norm(velocity, axis=1), shortest_pause_s)
    first, last = _stretches(state)
    kind = state[first]
    moves = np.column_stack([first, last])[kind == _FLIGHT].tolist()
    legs = [leg for move in moves for leg in pairwise(_waypoints(motion.position_m, *move))]
    rows = np.array(legs, np.intp).reshape(-1, 2)
    return Flights(
        rows=rows,
        flight_s=motion.time_s[rows[:, 1]] - motion.time_s[rows[:, 0]],
        pause_s=(motion.time_s[last] - motion.time_s[first])[kind == _PAUSE],
        shortest_pause_s=shortest_pause_s,
        turns=len(legs) - len(moves),
        stops=int((kind[:-1] + kind[1:] == _PAUSE + _FLIGHT).sum()) / 2,
        velocity=velocity * (state == _FLIGHT)[:, None],
    )


def _velocity(motion: Motion) -> Floats:
    middle_s = motion.time_s + motion.step_s / 2
    before_s = np.maximum(middle_s - _WINDOW_S / 2, motion.run_start_s)
    after_s = np.minimum(middle_s + _WINDOW_S / 2, motion.run_end_s)
    moved_m = motion.position_at(after_s) - motion.position_at(before_s)
    return np.asarray(moved_m / np.maximum(after_s - before_s, 1e-9)[:, None])


def _states(motion: Motion, speed: Floats, shortest_pause_s: float) -> NDArray[np.int8]:
    """What the user does in each step. A real head never stops, so a pause is relative."""
    step_m = speed * motion.step_s
    # Averaged over distance, not time, so that long pauses do not drag it down.
    cruising_speed = (speed * step_m).sum() / step_m.sum() if step_m.any() else 0.0
    state = np.where(speed > max(cruising_speed / 2, _LEAST_SPEED), _FLIGHT, _PAUSE)
    state[motion.step_s == 0] = _BETWEEN_RUNS
    first, last = _stretches(state)
    kind = state[first]
    brief = motion.time_s[last] - motion.time_s[first] < shortest_pause_s
    beside_flight = (np.roll(kind, 1) == _FLIGHT) | (np.roll(kind, -1) == _FLIGHT)
    kind[(kind == _PAUSE) & brief & beside_flight] = _FLIGHT
    return np.repeat(kind, np.diff(first, append=len(state))).astype(np.int8)


def _stretches(state: NDArray[np.integer]) -> tuple[Indices, Indices]:
    """The poses at which each stretch of steps in one state begins and ends."""
    first = np.flatnonzero(np.diff(state, prepend=-1))
    return first, np.r_[first[1:], len(state) - 1]


def _waypoints(position_m: Floats, first: int, last: int) -> list[int]:
    """The ends and corners of one unbroken move, less the corners that hardly turn."""
    corners = _corners(position_m, first, last)
    if len(corners) == 2:
        return corners
    legs = np.diff(position_m[corners], axis=0)
    length_m = np.linalg.norm(legs, axis=1)
    along = (legs[:-1] * legs[1:]).sum(axis=1)
    turns = along < math.cos(_LEAST_TURN_RAD) * length_m[:-1] * length_m[1:]
    return [first, *np.array(corners[1:-1])[turns].tolist(), last]


def _corners(position_m: Floats, first: int, last: int) -> list[int]:
    """Douglas-Peucker: split at the farthest pose until every leg fits its corridor."""
    corners, ahead = [first], [last]
    while ahead:
        path_m = position_m[corners[-1] : ahead[-1] + 1]
        if len(path_m) > _MOST_POSES_TO_SEARCH:  # endless laps would take quadratic time
            ahead.append(corners[-1] + len(path_m) // 2)
            continue
        stray_m = _distance_from_chord(path_m)
        if stray_m.max() > _CORRIDOR_M:
            ahead.append(corners[-1] + int(stray_m.argmax()))
        else:
            corners.append(ahead.pop())
    return corners


def _distance_from_chord(path_m: Floats) -> Floats:
    offset_m = path_m - path_m[0]
    chord_m = offset_m[-1]
    along = np.clip(offset_m @ chord_m / max(float(chord_m @ chord_m), 1e-18), 0, 1)
    return np.asarray(np.linalg.norm(offset_m - along[:, None] * chord_m, axis=1))
