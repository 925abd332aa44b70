"""The frames of the animation. A ball flies out through the threshold, drawn in every frame."""

import functools
from collections.abc import Iterator

import numpy as np
from PIL import Image

from vispy_rt import Decision, Scheduler
from vispy_rt.evaluation._measure import Bench
from vispy_rt.evaluation._script import scripts
from vispy_rt.evaluation._stretches import camera_at
from vispy_rt.evaluation.drawing import Pixels, Stage
from vispy_rt.evaluation.systems import SteadySystem

_STRETCHES = 2
_SIZE_PX = 256
_IN_FULL = Decision(0, 0, 0, 1, "cut")
_FLIGHT_M = (0.7, -0.4, -2.5), (-4, 0, -18)  # from the head at a stretch's start


def film(stage: Stage, bench: Bench, scheduler: Scheduler) -> Iterator[tuple[Pixels, Pixels]]:
    """Small pictures of the left eye: in full, and under `steady`. Nothing here is scored."""
    system, stretches = SteadySystem(stage), bench.stretches[:_STRETCHES]
    plays = scripts(scheduler.clone(policy="steady"), bench.traces, stretches)
    for (stream, frames), script in zip(stretches, plays, strict=True):
        head = functools.partial(camera_at, bench.traces[stream])
        for decision in script.warm_up:
            system.draw(decision, head(decision.frame))
        start = head(frames.start)
        begin_m, end_m = np.array(_FLIGHT_M) @ start.view_to_world.T + start.position_m
        for share, decision in zip(np.linspace(0, 1, len(frames)), script.scored, strict=True):
            ball_m = begin_m + (end_m - begin_m) * share**2
            system.draw(_IN_FULL, head(decision.frame), ball_m)
            full = _thumbnail(system.read()[0])
            system.draw(decision, head(decision.frame), ball_m)
            yield full, _thumbnail(system.read()[0])


def _thumbnail(eye: Pixels) -> Pixels:
    size = (min(len(eye), _SIZE_PX),) * 2
    colour = Image.fromarray(eye).convert("RGB").resize(size, Image.Resampling.LANCZOS)
    source = Image.fromarray(eye[..., 3]).resize(size, Image.Resampling.NEAREST)
    return np.dstack([np.asarray(colour), np.asarray(source)])
