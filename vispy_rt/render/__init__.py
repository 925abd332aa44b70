"""A reference renderer on OpenGL, and the evaluation that `vispy-rt evaluate` runs on it."""

from vispy_rt._extras import require

require("render", "moderngl", "PIL", "skimage", "trimesh", "matplotlib")

__all__: list[str] = []  # the command is the interface; _local.py is there to be read
