"""The report's plots. Each draws on the axes that it is given."""

import math
from typing import TYPE_CHECKING

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt._page import plot_label
from vispy_rt._profile import Profile
from vispy_rt._scheduler import Settings, VisibilityModel
from vispy_rt.fitting._analysis import Analysis
from vispy_rt.fitting._distributions import Distribution, Measured
from vispy_rt.fitting._motion import Changes, Motion
from vispy_rt.fitting._position import REUSE_HORIZON_S, Gaze, Position
from vispy_rt.fitting._tables import RATE_HZ, thresholds_m

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TRAJECTORY_S = 120
_GREY = "#b8b8b8"
_VIS_AGES_FRAMES = (1, 3, 6, 12, 24)
_LEVELS = np.linspace(0, 0.995, 200)


def distribution(
    axes: "Axes", measured: Measured, models: dict[str, Distribution], centre_deg: float = 0
) -> None:
    edges_deg = centre_deg + np.degrees(measured.edges_rad)
    axes.stairs(measured.bin_share, edges_deg, fill=True, color=_GREY)
    for name, model in models.items():
        label = f"{name}, SSE {measured.sse(model):.4f}"
        axes.plot((edges_deg[:-1] + edges_deg[1:]) / 2, measured.expected_share(model), label=label)
    axes.set_ylabel("share of the time")
    axes.legend()


def turn_scales(axes: "Axes", profile: Profile) -> None:
    built_in = Profile.load("headset").turns
    for turns, style, name in ((profile.turns, "-", "this fit"), (built_in, ":", "headset")):
        axes.plot(turns.dt_s, turns.azimuth_scale_deg, "C0" + style, label=f"Δφ, {name}")
        axes.plot(turns.dt_s, turns.polar_scale_deg, "C1" + style, label=f"Δθ, {name}")
    axes.set(xscale="log", yscale="log", xlabel="Δt (s)", ylabel="Laplace scale (°)")
    axes.minorticks_off()
    axes.set_title("Turns over each interval")
    axes.legend(ncols=2)


def trajectory(axes: "Axes", analysis: Analysis, stream: int) -> None:
    motion, rows = analysis.motion, analysis.position.flights.rows
    shown = motion.stream == stream
    shown &= np.cumsum(motion.step_s * shown) <= TRAJECTORY_S
    path_m = np.where((motion.step_s > 0)[:, None], motion.position_m, np.nan)[shown]
    axes.plot(path_m[:, 0], -path_m[:, 2], color=_GREY, linewidth=3, label="path")
    ends_m = motion.position_m[rows[shown[rows[:, 0]]]]
    legs_m = np.pad(ends_m, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 3)
    axes.plot(legs_m[:, 0], -legs_m[:, 2], "C0.-", linewidth=0.8, markersize=4, label="flights")
    axes.set(xlabel="x (m)", ylabel="−z (m)")
    axes.set_title(f"Stream {plot_label(analysis.traces[stream].stream[:40])}")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(ncols=2)


def flight_times(axes: "Axes", motion: Motion, position: Position) -> None:
    flight_s = position.flights.flight_s
    _cumulative(axes, flight_s, f"flights: {len(flight_s):,}")
    exponential_s = -np.log1p(-_LEVELS) / position.walk.flight_rate
    classical_s = _waypoint_distances_m(motion) / position.walk.speed
    for name, model_s in (("paused MRWP", exponential_s), ("classical RWP", classical_s)):
        axes.plot(model_s, _LEVELS, label=f"{name}, {_widest_gap(flight_s, model_s)}")
    axes.set(title="Flight times", xlim=(0, 1.5 * max(exponential_s[-1], flight_s.mean())))
    axes.legend()


def pause_times(axes: "Axes", position: Position) -> None:
    walk, flights = position.walk, position.flights
    pause_s = np.r_[np.zeros(flights.turns), flights.pause_s]
    axes.set_title("Pause times")
    if not len(pause_s):
        return
    counts = f"pauses: {len(flights.pause_s):,}, corners: {flights.turns:,}"
    _cumulative(axes, pause_s, counts)
    longer = np.maximum(1 - walk.no_pause_prob, 1 - _LEVELS) / (1 - _LEVELS)
    model_s = np.log(longer) / walk.pause_rate
    visible_s = np.where(model_s < flights.shortest_pause_s, 0, model_s)
    axes.plot(model_s, _LEVELS, label=f"paused MRWP, {_widest_gap(pause_s, visible_s)}")
    axes.legend()


def gaze(axes: "Axes", measured: Gaze) -> None:
    share, edges_deg = np.histogram(
        np.degrees(measured.angle_rad), 45, (-180, 180), weights=measured.share
    )
    half_view_deg = math.degrees(Settings.fov_horizontal_rad) / 2
    axes.axvspan(-half_view_deg, half_view_deg, alpha=0.1, label="in view")
    axes.stairs(share, edges_deg, fill=True, color=_GREY)
    axes.set(title="Gaze from the walking direction", xticks=range(-180, 181, 90))
    axes.set(xlabel="angle (°)", ylabel="share of the distance")
    axes.legend()


def moments(first: "Axes", second: "Axes", analysis: Analysis) -> None:
    measured = analysis.position.moments
    model = [analysis.modelled(dt_s) for dt_s in np.linspace(0.001, measured[-1].dt_s, 60)]
    for points, style, name in ((measured, "ko", "measured"), (model, "C0-", "model")):
        dt_s = [each.dt_s for each in points]
        first.plot(dt_s, [each.distance_m for each in points], style, markersize=4, label=name)
        second.plot(dt_s, [each.squared_m2 for each in points], style, markersize=4, label=name)
    first.set(title="Mean distance, m(½)", xlabel="Δt (s)", ylabel="distance (m)")
    second.set(title="Mean squared distance, m(1)", xlabel="Δt (s)", ylabel="squared distance (m²)")
    for axes in (first, second):
        axes.axvspan(0, REUSE_HORIZON_S, alpha=0.1, label="where frames are reused")
        axes.legend(ncols=3)


def visibility(axes: "Axes", analysis: Analysis) -> None:
    model = VisibilityModel(analysis.profile)
    distance_m = np.geomspace(1, Settings.far_plane_m, 73)
    for frames in _VIS_AGES_FRAMES:
        dt_s = frames / RATE_HZ
        [line] = axes.plot(distance_m, model.vis(distance_m, dt_s), label=f"{1000 * dt_s:.0f} ms")
        measured = _measured_vis(analysis.motion.changes(dt_s), distance_m[::6])
        axes.plot(distance_m[::6], measured, "o", color=line.get_color(), markersize=3.5)
    axes.axhline(Settings.target_vis, color="k", linestyle="--", linewidth=1, label="target")
    ticks_m = [1, 2, 5, 10, 20, 50]
    axes.set(xscale="log", xticks=ticks_m, xticklabels=ticks_m, xlabel="distance d (m)")
    axes.set(title="ViS(d) for several Δt", ylim=(max(0.7, axes.get_ylim()[0]), 1.005))
    axes.minorticks_off()
    axes.legend(ncols=3)


def thresholds(axes: "Axes", profile: Profile) -> None:
    for each, style, name in (
        (profile, ".-", "this fit"),
        (Profile.load("headset"), ":", "headset"),
    ):
        found_m = thresholds_m(each)
        label = f"{name}, R = {len(found_m) + 1}"
        axes.plot(np.arange(len(found_m)) + 1, found_m, style, label=label)
    axes.set(title=f"Thresholds at {RATE_HZ:g} Hz", xlabel="frame after the reference")
    axes.set_ylabel("threshold (m)")
    axes.locator_params(axis="x", integer=True)
    axes.legend(ncols=2)


def _cumulative(axes: "Axes", times_s: Floats, counts: str) -> None:
    sorted_s = np.quantile(times_s, _LEVELS, method="inverted_cdf")
    axes.step(sorted_s, _LEVELS, color=_GREY, linewidth=3, label=f"measured ({counts})")
    axes.set(xlabel="time (s)", ylabel="cumulative share", ylim=(0, 1.02))


def _widest_gap(measured_s: Floats, model_quantiles_s: Floats) -> str:
    """The Kolmogorov-Smirnov distance, which unlike an SSE needs no choice of bins."""
    at_s = np.r_[measured_s, model_quantiles_s]
    measured, model = (
        np.searchsorted(np.sort(each), at_s, "right") / len(each)
        for each in (measured_s, model_quantiles_s)
    )
    return f"gap {np.abs(measured - model).max():.2f}"


def _waypoint_distances_m(motion: Motion) -> Floats:
    """Quantiles of the distance between two uniform points of the area that a user covers."""
    streams = np.split(motion.position_m, np.flatnonzero(np.diff(motion.stream)) + 1)
    extent_m = np.median([np.ptp(each[:, ::2], axis=0) for each in streams], axis=0)
    offset_m = np.random.default_rng(0).triangular(-1, 0, 1, (20_000, 2)) * extent_m
    return np.asarray(np.quantile(np.linalg.norm(offset_m, axis=1), _LEVELS))


def _measured_vis(changes: Changes, distance_m: Floats) -> list[float]:
    """The mean over real pairs of poses, with no distribution or independence assumed."""
    horizontal_rad, vertical_rad = Settings.fov_horizontal_rad, Settings.fov_vertical_rad
    overlap = np.maximum(0, 1 - np.abs(changes.polar_rad) / vertical_rad)
    overlap *= np.maximum(0, 1 - np.abs(changes.azimuth_rad) / horizontal_rad)
    approach = 4 * math.sin(horizontal_rad / 2) / horizontal_rad
    ratios = (changes.distance_m / each for each in distance_m)
    return [changes.mean(overlap * (1 + ratio * (ratio - approach))) for ratio in ratios]
