"""The paper's baselines. They keep ALG-ViS's references, and change its thresholds."""

import dataclasses
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.transform import Rotation

from vispy_rt import Decision
from vispy_rt._arrays import Floats
from vispy_rt.evaluation._measure import Method
from vispy_rt.evaluation._stretches import camera_at, usable
from vispy_rt.evaluation.drawing import Stage
from vispy_rt.traces import Trace

_Rule = Callable[[Trace, int, int], float]
"""The threshold for a frame of a trace, given its reference frame."""

PLANE, FX_T, FX_S, ML = "7.5 m plane", "ALG-FX-T", "ALG-FX-S", "ALG-ML"
FIXED_PLANE_M = 7.5  # the default of Oculus's far-field rendering
HISTORY_S = 0.05
HORIZON_S = 0.15
_STEP_S = 1 / 60
_TUNING_S = 1.0
_LOOKBACK_FRAMES = 300
_RIDGE_PENALTIES = np.array([0, 0.1, 0.3, 1, 3, 30])  # as multiples of the sum of squared times


def baselines(static: Method, stage: Stage, fx_q: dict[str, float]) -> dict[str, Method]:
    return {
        PLANE: _with_rule(static, lambda *_: FIXED_PLANE_M),
        **{name: by_triangles(static, stage, q) for name, q in fx_q.items()},
        ML: by_prediction(static),
    }


def _with_rule(static: Method, rule: _Rule) -> Method:
    def revise(trace: Trace, decision: Decision) -> Decision:
        if decision.is_reference:
            return decision
        frame, reference = decision.frame, decision.reference_frame
        threshold_m = min(rule(trace, frame, reference), static.scheduler.settings.far_plane_m)
        return Decision(frame, reference, threshold_m, decision.vis, decision.reason)

    return dataclasses.replace(static, revise=revise)


def by_triangles(static: Method, stage: Stage, metres_per_triangle: float) -> Method:
    """ALG-FX: the threshold is q times the number of triangles in view."""

    def rule(trace: Trace, frame: int, _reference: int) -> float:
        return metres_per_triangle * stage.triangles(stage.view(camera_at(trace, frame)).chunks)

    return _with_rule(static, rule)


def by_prediction(static: Method) -> Method:
    """ALG-ML: the threshold that the ViS of the reference pose and a predicted pose needs."""

    def rule(trace: Trace, frame: int, reference: int) -> float:
        held = _components(trace.position_m[[reference]], trace.rotation[[reference]])[0]
        predicted = predict_pose(trace, frame)
        threshold_m = static.scheduler._threshold_between(
            *_pose(held), *_pose(held if predicted is None else predicted)
        )
        return np.inf if threshold_m is None else threshold_m

    return _with_rule(static, rule)


def predict_pose(trace: Trace, frame: int) -> Floats | None:
    """A frame's x, y, z, azimuth and elevation, from the poses known HORIZON_S before it."""
    past = slice(max(0, frame - _LOOKBACK_FRAMES), frame)
    age_s = trace.time_s[frame] - trace.time_s[past]
    known = usable(trace, past) & (age_s >= HORIZON_S - 1e-9)
    if not known.any():
        return None
    time_s = np.maximum.accumulate(-age_s[known])
    components = _components(trace.position_m[past][known], trace.rotation[past][known])
    grid_s = time_s[-1] + _STEP_S * np.arange(-round((_TUNING_S + HORIZON_S) / _STEP_S), 1)
    series = np.array([np.interp(grid_s, time_s, component) for component in components.T])
    return _ridge_forecast(series, ahead_steps=-time_s[-1] / _STEP_S)


def _ridge_forecast(series: Floats, ahead_steps: float) -> Floats:
    """Extend each row along a ridge line, with the penalty that did best on its recent past."""
    window, horizon = round(HISTORY_S / _STEP_S) + 1, round(HORIZON_S / _STEP_S)
    steps = np.arange(window) - (window - 1) / 2
    windows = sliding_window_view(series, window, axis=1)
    level = windows.mean(axis=2)
    slope = windows @ steps / (steps @ steps * (1 + _RIDGE_PENALTIES[:, None, None]))
    past_forecasts = (level + slope * (steps[-1] + horizon))[..., :-horizon]
    errors = np.square(past_forecasts - series[:, window - 1 + horizon :]).sum(axis=2)
    best_slope = slope[errors.argmin(axis=0), np.arange(len(series)), -1]
    return np.asarray(level[:, -1] + best_slope * (steps[-1] + ahead_steps))


def _components(position_m: Floats, rotation: Floats) -> Floats:
    x, y, z = Rotation.from_quat(rotation).apply([0, 0, -1]).T
    return np.column_stack([position_m, np.unwrap(np.arctan2(-x, -z)), np.arcsin(y.clip(-1, 1))])


def _pose(components: Floats) -> tuple[Floats, Floats]:
    return components[:3], Rotation.from_euler("YX", components[3:]).as_quat()
