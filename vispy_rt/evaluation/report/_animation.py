"""A short film of the left eye: rendered in full, under `steady`, and what `steady` drew."""

import io

import numpy as np
from PIL import Image, ImageDraw

from vispy_rt.evaluation._evaluate import Evaluation
from vispy_rt.evaluation.drawing import Pixels, Source

CAPTION = (
    "The left eye, slowed down: the full render, steady, and what steady drew for it. Orange is "
    "the foreground, and pink the edges and the moving ball. The rest is reused from the layer."
)
_LABELS = ("full", "steady", "drawn")
_TINTS = {Source.RENDERED: ((255, 110, 0), 0.5), Source.HOLE: ((255, 0, 200), 0.85)}
_FRAME_MS = 60
_GAP_PX = 4


def animation(result: Evaluation, suffix: str = ".webp") -> bytes:
    """The bytes of a file that ends in .webp or .gif."""
    first, *rest = (_strip(*pair) for pair in result.film)
    film = io.BytesIO()
    first.save(
        film, suffix[1:], save_all=True, append_images=rest, duration=_FRAME_MS, loop=0, quality=70
    )
    return film.getvalue()


def _strip(full: Pixels, reused: Pixels) -> Image.Image:
    tinted = reused[..., :3].astype(float)
    for source, (tint, strength) in _TINTS.items():
        chosen = reused[..., 3] == source
        tinted[chosen] += strength * (tint - tinted[chosen])
    gap = np.full((len(full), _GAP_PX, 3), 255)
    panels = np.hstack([full[..., :3], gap, reused[..., :3], gap, tinted])
    strip = Image.fromarray(panels.astype(np.uint8)[::-1])
    pen = ImageDraw.Draw(strip)
    for index, label in enumerate(_LABELS):
        corner = index * (len(full) + _GAP_PX) + 5, 3
        pen.text(corner, label, "white", stroke_width=1, stroke_fill="black")
    return strip
