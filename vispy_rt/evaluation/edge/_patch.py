"""Drawing the pixels that the server sent: all that the client has in place of a scene."""

import moderngl
import numpy as np

from vispy_rt.evaluation.drawing import FRONT, Pixels, ScreenPass, Source, context
from vispy_rt.layers import Pass

_BEFORE_THE_SKY = 1 - 1e-6


class Patch:
    """Load an eye's pixels or a slice's, then draw them into a target of at most `size_px`."""

    def __init__(self, size_px: int) -> None:
        self._texture = context().texture((size_px, size_px), 4, dtype="f4")
        self._show = ScreenPass("patch", window_depth=FRONT)

    def load_eye(self, pixels: Pixels) -> None:
        """The server has settled what hides what, so all that it sent goes in front."""
        depth = np.where(pixels[..., 3] == Source.REUSED, -1, FRONT)
        self._load(pixels, depth, (0, 0, len(pixels), len(pixels)))

    def load_slice(self, pixels: Pixels, strip: Pass) -> None:
        """At the depths from which `LayerRenderer` works out the same nearness again."""
        nearness = pixels[..., 3] / 255
        depth = np.minimum((1 - nearness) / (1 - strip.near_m / strip.far_m), _BEFORE_THE_SKY)
        self._load(pixels, np.where(nearness, depth, 1), strip.viewport_px)

    def draw(self) -> None:
        context().enable_only(moderngl.DEPTH_TEST)
        self._show.draw(sent=self._texture)

    def _load(
        self, pixels: Pixels, depth: np.typing.ArrayLike, viewport_px: tuple[int, int, int, int]
    ) -> None:
        values = np.dstack([pixels[..., :3] / np.float32(255), np.asarray(depth, np.float32)])
        self._texture.write(values, viewport_px)
