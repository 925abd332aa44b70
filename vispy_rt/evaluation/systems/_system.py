"""What the evaluation asks of every way of drawing frames."""

from typing import NamedTuple, Protocol

from vispy_rt import Decision
from vispy_rt.evaluation.drawing import Camera, Pixels


class Work(NamedTuple):
    """What one frame took, for all its eyes and any capture."""

    triangles: int = 0
    draw_calls: int = 0
    captured_pixels: int = 0
    received_bytes: int = 0


class System(Protocol):
    def draw(self, decision: Decision, head: Camera) -> Work:
        """Draw every eye, and wait until that is done."""

    def read(self) -> list[Pixels]:
        """The last frame's eyes, from left to right, with each pixel's `Source` in alpha."""
