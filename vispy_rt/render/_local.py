"""The local system: how a render loop uses the scheduler. Start reading here."""

import math
from typing import Protocol

from vispy_rt import Decision
from vispy_rt.render._camera import Camera, Floats
from vispy_rt.render._gl import BACK_LAYER, FRONT_LAYER, Pixels, Source, Target, context
from vispy_rt.render._reprojection import HoleFinder, Reference
from vispy_rt.render._stage import Stage


class Decider(Protocol):
    """A `vispy_rt.Scheduler`, or a baseline that stands in for one."""

    def step(
        self, time_s: float, position_m: Floats, rotation: Floats, *, cut: bool = False
    ) -> Decision: ...


class Renderer(Protocol):
    """Draws frames, here or through an edge server. Each call returns what the frame cost."""

    has_reference: bool

    def draw_full(self, camera: Camera) -> int: ...
    def draw_reference(self, camera: Camera) -> int: ...
    def draw_novel(self, camera: Camera, threshold_m: float) -> int: ...
    def read(self) -> Pixels: ...


def render_frame(
    scheduler: Decider, renderer: Renderer, time_s: float, camera: Camera, *, cut: bool = False
) -> tuple[Decision, int]:
    """The body of the render loop."""
    cut = cut or not renderer.has_reference
    decision = scheduler.step(time_s, camera.position_m, camera.rotation, cut=cut)
    if decision.is_reference:
        return decision, renderer.draw_reference(camera)
    return decision, renderer.draw_novel(camera, decision.threshold_m)


class LocalRenderer:
    """Renders on this device. A frame's cost is the number of triangles sent to the GPU."""

    def __init__(self, stage: Stage) -> None:
        self.reference = Reference(stage.lens)
        self.has_reference = False
        self._stage = stage
        self._holes = HoleFinder()
        self._frame = Target(stage.lens.size_px)
        self.shown = self._frame

    def draw_full(self, camera: Camera) -> int:
        """Render everything, and keep nothing."""
        return self._draw_everything(self._frame, camera)

    def draw_reference(self, camera: Camera) -> int:
        """Render everything, and keep its colour, depth and camera."""
        self.reference.camera, self.has_reference = camera, True
        return self._draw_everything(self.reference.target, camera)

    def draw_novel(self, camera: Camera, threshold_m: float) -> int:
        """Three passes, front to back. The depth test keeps each to the pixels still empty."""
        stage, centre = self._stage, self.reference.camera
        threshold_m = self.reference.enclosing(camera, threshold_m)
        view = stage.view(camera)
        self._frame.begin()

        # 1. The foreground: what is within the threshold of the *reference* camera.
        near, ring = view.within(threshold_m, centre), (0, threshold_m)
        triangles = stage.draw(
            near, camera, FRONT_LAYER, Source.RENDERED, around=centre, ring_m=ring
        )

        # 2. The background, from the reference's pixels.
        self.reference.reproject(camera, threshold_m)

        # 3. Holes: what the reference did not see, past its edges or behind its objects.
        far, ring = (
            view.behind(self._holes.find(self._frame), threshold_m, centre),
            (threshold_m, math.inf),
        )
        triangles += stage.draw(far, camera, BACK_LAYER, Source.HOLE, around=centre, ring_m=ring)
        stage.draw_sky(camera, Source.HOLE)

        self._present(self._frame)
        return triangles

    def read(self) -> Pixels:
        """The last frame drawn."""
        return self.shown.read()

    def _draw_everything(self, target: Target, camera: Camera) -> int:
        stage, everywhere = self._stage, (0, math.inf)
        target.begin()
        chunks = stage.view(camera).chunks
        triangles = stage.draw(
            chunks, camera, BACK_LAYER, Source.RENDERED, around=camera, ring_m=everywhere
        )
        stage.draw_sky(camera, Source.RENDERED)
        self._present(target)
        return triangles

    def _present(self, target: Target) -> None:
        self.shown = target
        context().finish()  # where an engine would swap buffers
