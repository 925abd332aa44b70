"""Choosing ALG-FX's q, so that it takes ALG-ViS's time or reaches its SSIM."""

from collections.abc import Callable, Sequence

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.evaluation._measure import Bench, Method, Run
from vispy_rt.evaluation.drawing import Stage
from vispy_rt.evaluation.paper._baselines import FX_S, FX_T, by_triangles

_SHARES_OF_FAR = (0.04, 0.1, 0.2, 0.45)  # the mean thresholds at which ALG-FX is tried


def matched_q(
    bench: Bench,
    full: Method,
    static: Method,
    stage: Stage,
    triangles_in_view: float,
    progress: Callable[[float], None],
) -> dict[str, float]:
    """Metres a triangle, for ALG-FX-T and ALG-FX-S."""
    trial_q = np.multiply(_SHARES_OF_FAR, stage.lens.far_m / triangles_in_view)
    methods = [full, static, *(by_triangles(static, stage, q) for q in trial_q)]
    _, goal, *trials = bench.run(dict(enumerate(methods)), progress).values()
    return {
        FX_T: match_q(trial_q, trials, goal, "time_ms"),
        FX_S: match_q(trial_q, trials, goal, "ssim"),
    }


def match_q(trial_q: Floats, trials: Sequence[Run], goal: Run, measure: str) -> float:
    """The q at which ALG-FX's mean equals the goal's, interpolated between the trials.

    Frame time need not rise with q. Of several such q, the one with the most like share of pixels
    is taken; with none, the nearest miss.
    """
    log_q = np.linspace(np.log(trial_q[0]), np.log(trial_q[-1]), 1000)

    def excess(name: str) -> Floats:
        means = [trial.mean(name) - goal.mean(name) for trial in trials]
        return np.asarray(np.interp(log_q, np.log(trial_q), means))

    miss = excess(measure)
    crossings = np.flatnonzero(miss[1:] * miss[:-1] <= 0)
    if not crossings.size:
        return float(np.exp(log_q[np.abs(miss).argmin()]))
    return float(np.exp(log_q[crossings[np.abs(excess("pixels")[crossings]).argmin()]]))
