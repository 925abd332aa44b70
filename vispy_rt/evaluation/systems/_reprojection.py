"""Reusing a reference frame, and finding what it could not supply."""

import moderngl
import numpy as np
from numpy.typing import NDArray

from vispy_rt.evaluation.drawing import (
    BACK,
    Camera,
    Lens,
    ScreenPass,
    Target,
    context,
    ground_distance_m,
)

_HEADROOM_M = 0.2
_HOLE_TILES = 32


class Reference:
    """All that is kept of a reference frame: colour, depth and the camera."""

    def __init__(self, lens: Lens) -> None:
        self.target = Target(lens.size_px)
        self.camera = Camera((0, 0, 0), (0, 0, 0, 1))
        self._lens = lens
        self._pass = ScreenPass("reproject", window_depth=BACK)

    def enclosing(self, camera: Camera, threshold_m: float) -> float:
        """The threshold, widened if the camera has left it. From inside, foreground is in front."""
        moved_m = float(ground_distance_m(camera.position_m, self.camera))
        return max(threshold_m, moved_m + _HEADROOM_M)

    def reproject(self, camera: Camera, threshold_m: float, *, leave_holes: bool = True) -> None:
        """Draw the background into the bound target's empty pixels, as `camera` sees it."""
        to_reference = self.camera.view_to_world.T
        self._pass.draw(
            reference_colour=self.target.colour,
            reference_depth=self.target.depth,
            view_to_reference=to_reference @ camera.view_to_world,
            eye=to_reference @ (camera.position_m - self.camera.position_m),
            up=to_reference[:, 1],
            tan_half_fov=self._lens.tan_half_fov,
            threshold_m=self.enclosing(camera, threshold_m),
            leave_holes=leave_holes,
        )


class HoleFinder:
    """Reduces a frame to a small grid that says where pixels are still empty."""

    def __init__(self) -> None:
        gl = context()
        self._tiles: moderngl.Framebuffer = gl.simple_framebuffer((_HOLE_TILES, _HOLE_TILES), 1)
        self._pass = ScreenPass("hole_tiles", window_depth=0.0)

    def find(self, frame: Target) -> NDArray[np.bool_]:
        """This waits for the GPU. An engine would cull against the grid there instead."""
        self._tiles.use()
        self._pass.draw(frame_depth=frame.depth, tiles=_HOLE_TILES)
        tiles = np.frombuffer(self._tiles.read(components=1), np.uint8)
        frame.framebuffer.use()
        return tiles.reshape(_HOLE_TILES, _HOLE_TILES) > 0
