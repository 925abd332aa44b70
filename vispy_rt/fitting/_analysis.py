"""A whole fit: the profile, the measurements behind it, and the reasons to doubt it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vispy_rt._profile import Profile, Sample
from vispy_rt._scheduler import Scheduler, Settings
from vispy_rt.fitting._motion import Motion, extract_motion
from vispy_rt.fitting._orientation import Orientation, fit_orientation
from vispy_rt.fitting._position import REUSE_HORIZON_S, Moments, Position, fit_position
from vispy_rt.planning import Summary, plan, summarise
from vispy_rt.traces import Trace

_ENOUGH_S = 60
_ENOUGH_RATE_HZ = 20
_ENOUGH_SHARE_USED = 0.8
_ENOUGH_FLIGHTS = 20
_WALKING_SPEED = 0.1
_MOMENT_TOLERANCE = 0.1
_VIS_TOLERANCE = 0.005


@dataclass(frozen=True, eq=False)
class Analysis:
    profile: Profile
    traces: Sequence[Trace]
    motion: Motion
    orientation: Orientation
    position: Position

    @cached_property
    def outcome(self) -> Summary:
        return self.outcome_with(self.profile)

    def outcome_with(self, profile: Profile) -> Summary:
        """What the `static` policy achieves on the recordings with that profile."""
        scheduler = Scheduler("static", profile)
        return summarise(*(plan(trace, scheduler) for trace in self.traces))

    def modelled(self, dt_s: float) -> Moments:
        walk = self.profile.position_model
        return Moments(dt_s, walk.moment(0.5, dt_s), walk.moment(1, dt_s))

    @cached_property
    def moment_errors(self) -> tuple[float, float]:
        """The model's worst relative errors in m(½) and m(1), over the intervals of reuse."""
        pairs = [
            (self.modelled(measured.dt_s), measured)
            for measured in self.position.moments
            if measured.dt_s <= REUSE_HORIZON_S
        ]
        return (
            max((relative_error(a.distance_m, b.distance_m) for a, b in pairs), key=abs),
            max((relative_error(a.squared_m2, b.squared_m2) for a, b in pairs), key=abs),
        )

    def warnings(self) -> list[str]:
        return [*_sample_warnings(self), *_walk_warnings(self), *_outcome_warnings(self)]


def analyse(traces: Sequence[Trace], name: str = "", source: str = "") -> Analysis:
    motion = extract_motion(traces)
    orientation, position = fit_orientation(motion), fit_position(motion)
    profile = Profile(
        name=name,
        source=source,
        sample=Sample(
            streams=len(np.unique(motion.stream)),
            poses=len(motion.time_s),
            duration_s=round(motion.duration_s, 1),
        ),
        walk=position.walk,
        polar=orientation.polar,
        turns=orientation.turns,
        azimuth_mixture=orientation.azimuth_mixture,
    )
    return Analysis(Profile.from_json(profile.to_json()), traces, motion, orientation, position)


def relative_error(model: float, measured: float) -> float:
    """0 where both are too small to be motion."""
    return model / measured - 1 if model > 0 and measured > 0 else 0.0


def _sample_warnings(analysis: Analysis) -> Iterator[str]:
    motion = analysis.motion
    if motion.duration_s < _ENOUGH_S:
        yield f"The fit rests on {motion.duration_s:.0f} s of motion. Record a few minutes or more."
    if (rate_hz := 1 / motion.typical_step_s) < _ENOUGH_RATE_HZ:
        yield (
            f"The recording has {rate_hz:.0f} poses a second, "
            "so turns over shorter intervals are extrapolated."
        )
    used = len(motion.time_s) / sum(map(len, analysis.traces))
    if used < _ENOUGH_SHARE_USED:
        yield f"Only {used:.0%} of the poses could be used."


def _walk_warnings(analysis: Analysis) -> Iterator[str]:
    position = analysis.position
    # Over the longest interval, where neither sway nor tracking noise adds up.
    longest = position.moments[-1]
    if longest.squared_m2 <= _WALKING_SPEED * longest.dt_s * longest.distance_m:
        yield (
            "The user never walks, so this profile suits only a user who stays in one place. "
            "If yours moved by thumbstick, record the camera in world space, not the tracked head."
        )
        return
    if (flights := len(position.flights.flight_s)) < _ENOUGH_FLIGHTS:
        yield f"The walk's rates rest on too few flights to be reliable: {flights}."
    if position.gaze and position.gaze.median_rad > Settings.fov_horizontal_rad / 2:
        yield (
            f"The head typically points {math.degrees(position.gaze.median_rad):.0f}° away from "
            "the way it moves. ViS takes all movement as forward, and so renders more."
        )
    if abs(error := analysis.moment_errors[0]) > _MOMENT_TOLERANCE:
        yield f"The walk fits poorly: its mean distance is off by up to {error:+.0%} within 1/3 s."


def _outcome_warnings(analysis: Analysis) -> Iterator[str]:
    vis = analysis.outcome.mean_vis
    if vis is not None and vis < Settings.target_vis - _VIS_TOLERANCE:
        yield (
            f"With this profile the static policy reaches a mean ViS of {vis:.3f} on the recording "
            f"itself, short of the target of {Settings.target_vis}. Prefer the tracked policy."
        )
