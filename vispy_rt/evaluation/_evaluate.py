"""The whole evaluation of one scene."""

import contextlib
import dataclasses
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vispy_rt import Scheduler, VisibilityModel
from vispy_rt.evaluation import _stretches, paper
from vispy_rt.evaluation._film import film
from vispy_rt.evaluation._measure import Bench, Method, Run
from vispy_rt.evaluation._stretches import Start, camera_at
from vispy_rt.evaluation.drawing import Camera, Lens, Pixels, Stage
from vispy_rt.evaluation.scenes import SCENES, Scene, build_scene, load_gltf
from vispy_rt.evaluation.systems import (
    FullSystem,
    LocalRenderer,
    ReferenceSystem,
    SteadySystem,
    System,
)
from vispy_rt.traces import Trace

MAIN_METHODS = ("full", "steady", "static", "static_stretched", "tracked")
_NOT_AT_THE_EDGE = ("static_stretched", paper.FX_T)  # ALG-FX-T is matched on local time
_MATCHING_SHARE = 0.3  # of the progress
_LEAST_COVERAGE = 0.05
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Options:
    scheduler: Scheduler
    """Its profile and settings serve every policy."""
    size_px: int
    frames: int
    repeats: int
    seed: int = 0
    render_holes: bool = True
    paper: bool = False
    edge: bool = False
    start: Start | None = None

    @property
    def lens(self) -> Lens:
        s = self.scheduler.settings
        return Lens(
            self.size_px, s.fov_horizontal_rad, s.fov_vertical_rad, s.far_plane_m, s.eye_distance_m
        )


@dataclass(frozen=True, eq=False)
class Evaluation:
    scene: str
    triangles: int
    scene_cost: list[tuple[float, float]]
    local: dict[str, Run]
    edge: dict[str, Run]
    fx_q: dict[str, float]
    similarity: paper.Similarity | None
    """None without the paper's comparison."""
    film: list[tuple[Pixels, Pixels]]


def open_scene(name: str) -> Scene | None:
    """A user's scene; None for a built-in one, which is made later around the path."""
    if name in SCENES:
        return None
    if Path(name).suffix.lower() not in (".gltf", ".glb"):
        raise ValueError(
            f"no scene {name}: give a .gltf or .glb file, or one of {', '.join(SCENES)}"
        )
    return load_gltf(name)


def evaluate(
    traces: Sequence[Trace],
    name: str,
    scene: Scene | None,
    options: Options,
    progress: Callable[[float], None],
) -> Evaluation:
    """Compare the methods in a scene from `open_scene`. `progress` gets the share done."""
    bench, scene = _set_up(traces, name, scene, options)
    stage = Stage(scene, options.lens)
    cameras = [camera_at(bench.traces[s], n) for s, frames in bench.stretches for n in frames]
    in_view = float(np.mean([stage.triangles(stage.view(camera).chunks) for camera in cameras]))
    if not in_view:
        raise ValueError(f"{name} is never in view. {_placing_hint(scene, cameras)}")
    samples = cameras[:: _stretches.STRETCH_FRAMES // 2]
    scene_cost = paper.measure_scene_cost(LocalRenderer(stage), options.lens, samples)
    if scene_cost[-1][1] < _LEAST_COVERAGE:
        _log.warning("%s fills little of the view. %s", name, _placing_hint(scene, cameras))

    methods, fx_q, similarity, begun = _main_methods(stage, options), {}, None, 0.0
    if options.paper:
        static, begun = methods["static"], _MATCHING_SHARE
        fx_q = paper.matched_q(
            bench, methods["full"], static, stage, in_view, lambda done: progress(begun * done)
        )
        methods["adaptive"] = Method(static.scheduler.clone(policy="adaptive"), static.system)
        methods |= paper.baselines(static, stage, fx_q)
        model = VisibilityModel(static.scheduler.profile, **vars(static.scheduler.settings))
        similarity = paper.measure_similarity(stage, bench.traces, bench.stretches, model)
    local, edge = _run(
        bench, methods, scene, options, lambda done: progress(begun + (1 - begun) * done)
    )
    pictures = list(film(stage, bench, options.scheduler))
    return Evaluation(name, len(scene.mesh), scene_cost, local, edge, fx_q, similarity, pictures)


def _set_up(
    traces: Sequence[Trace], name: str, scene: Scene | None, options: Options
) -> tuple[Bench, Scene]:
    """Choose the frames, and bring the path and the scene together."""
    traces = [_stretches.evenly_timed(trace) for trace in traces]
    stretches = _stretches.choose_stretches(traces, options.frames, options.seed)
    if scene is None:
        traces = [_stretches.centred(trace) for trace in traces]
        path_m = _stretches.path_m(traces, stretches)
        scene = build_scene(name, path_m, options.lens.far_m, options.seed)
    elif options.start:
        traces = [_stretches.started_at(trace, options.start) for trace in traces]
    return Bench(traces, stretches, options.repeats), scene


def _placing_hint(scene: Scene, cameras: Sequence[Camera]) -> str:
    level, path = _bounds(scene.mesh.position), _bounds([each.position_m for each in cameras])
    return (
        f"It spans {level}, and the poses rendered span {path}. "
        "Move the path's first pose with --start=X,Y,Z[,YAW]"
    )


def _bounds(points_m: ArrayLike) -> str:
    ends = zip("xyz", np.min(points_m, axis=0), np.max(points_m, axis=0), strict=True)
    return ", ".join(f"{axis} {low:.1f} to {high:.1f}" for axis, low, high in ends) + " m"


def _main_methods(stage: Stage, options: Options) -> dict[str, Method]:
    steady, static, tracked = (
        options.scheduler.clone(policy=policy) for policy in ("steady", "static", "tracked")
    )
    reference = ReferenceSystem(stage, render_holes=options.render_holes)
    return {
        "full": Method(static.clone(max_interval_frames=1), FullSystem(stage)),
        "steady": Method(steady, SteadySystem(stage)),
        "static": Method(static, reference),
        "static_stretched": Method(static, ReferenceSystem(stage, render_holes=False)),
        "tracked": Method(tracked, reference),
    }


def _run(
    bench: Bench,
    methods: dict[str, Method],
    scene: Scene,
    options: Options,
    progress: Callable[[float], None],
) -> tuple[dict[str, Run], dict[str, Run]]:
    """The runs on this device, and those through the edge server."""
    everywhere = {("local", name): method for name, method in methods.items()}
    with contextlib.ExitStack() as stack:
        if options.edge:
            from vispy_rt.evaluation.edge import edge_systems  # only this needs ZeroMQ

            edge = stack.enter_context(edge_systems(scene, options.lens, options.render_holes))
            own: dict[str, System] = {"full": edge.full, "steady": edge.steady}
            everywhere |= {
                ("edge", name): dataclasses.replace(
                    method, system=own.get(name, edge.reference), repeated=False
                )
                for name, method in methods.items()
                if name not in _NOT_AT_THE_EDGE
            }
        runs = bench.run(everywhere, progress)
    local, remote = (
        {name: run for (where, name), run in runs.items() if where == place}
        for place in ("local", "edge")
    )
    return local, remote
