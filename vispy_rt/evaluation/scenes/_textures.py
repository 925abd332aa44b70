"""Grey, tiling textures made from noise. A material's tint colours them."""

import enum

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from vispy_rt._arrays import Floats

_SIZE_PX = 256


class Texture(enum.IntEnum):
    PLASTER = 0
    GRASS = 1
    LEAVES = 2
    STONE = 3
    PLANKS = 4
    BRICKS = 5
    TILES = 6


def make_textures(rng: np.random.Generator) -> NDArray[np.uint8]:
    """One RGB image for each `Texture`."""

    def noise(*blur_px: float) -> Floats:
        white = rng.standard_normal((_SIZE_PX, _SIZE_PX))
        field = ndimage.gaussian_filter(white, (blur_px[0], blur_px[-1]), mode="wrap")
        return np.asarray(field / field.std())

    shades = {
        Texture.PLASTER: 0.015 * noise(12) + 0.015 * noise(2),
        Texture.GRASS: 0.03 * noise(14) + 0.04 * noise(4) + 0.06 * noise(1),
        Texture.LEAVES: 0.09 * noise(7) + 0.08 * noise(2.5),
        Texture.STONE: 0.06 * noise(12) + 0.05 * noise(3),
        Texture.PLANKS: _courses(rng, rows=8, columns=1) + 0.04 * noise(1, 16),
        Texture.BRICKS: _courses(rng, rows=8, columns=4) + 0.04 * noise(3),
        Texture.TILES: 0.5 * _courses(rng, rows=2, columns=2, stagger=0) + 0.02 * noise(2),
    }
    grey = np.clip(0.85 + np.stack([shades[texture] for texture in Texture]), 0, 1)
    return np.repeat((255 * grey).astype(np.uint8)[..., None], 3, axis=-1)


def _courses(rng: np.random.Generator, rows: int, columns: int, stagger: float = 0.5) -> Floats:
    """Blocks of slightly different shades, with dark joints."""
    y, x = np.mgrid[:_SIZE_PX, :_SIZE_PX] / _SIZE_PX
    row = (y * rows).astype(int)
    across = x * columns + stagger * row
    joint = (y * rows % 1 < 3 * rows / _SIZE_PX) | (across % 1 < 3 * columns / _SIZE_PX)
    blocks = rng.normal(0, 0.05, (rows, columns))[row, across.astype(int) % columns]
    return np.where(joint, -0.3, blocks)
