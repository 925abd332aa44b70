"""Rotation matrices: finding them by their values, and turning them into quaternions."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vispy_rt._arrays import Floats
from vispy_rt.traces._columns import POSITION
from vispy_rt.traces.cells import Sample
from vispy_rt.traces.roles._layout import MATRIX, Layout

_TOLERANCE = 0.03  # two decimals
_JUDGED_ROWS = 50


class Matrix(NamedTuple):
    cells: range
    rotation: list[int]
    """Row by row."""
    translation: list[int]
    constants: tuple[int, ...] = ()
    """The cells that hold 0, 0, 0 and 1."""

    def at(self, start: int) -> "Matrix":
        rotation, translation, constants = ([start + n for n in part] for part in self[1:])
        return Matrix(range(start, start + len(self.cells)), rotation, translation, (*constants,))


_FORMS = (  # the likelier first, where two fit the same cells
    Matrix(range(16), [0, 1, 2, 4, 5, 6, 8, 9, 10], [3, 7, 11], (12, 13, 14, 15)),
    Matrix(range(16), [0, 4, 8, 1, 5, 9, 2, 6, 10], [12, 13, 14], (3, 7, 11, 15)),
    Matrix(range(12), [0, 1, 2, 4, 5, 6, 8, 9, 10], [3, 7, 11]),
    Matrix(range(12), [0, 3, 6, 1, 4, 7, 2, 5, 8], [9, 10, 11]),
    Matrix(range(9), list(range(9)), []),
)


def find(sample: Sample) -> list[Matrix]:
    """Each run of columns that holds a rotation, from left to right."""
    numbers = sample.numbers[:: len(sample.rows) // _JUDGED_ROWS + 1]
    may_start = np.flatnonzero((np.abs(numbers) < 1 + _TOLERANCE).mean(axis=0) > 0.25).tolist()
    found: list[Matrix] = []
    taken: set[int] = set()
    for form in _FORMS:
        for matrix in (form.at(n) for n in may_start if n + len(form.cells) <= sample.width):
            if taken.isdisjoint(matrix.cells) and _fits(matrix, numbers):
                found.append(matrix)
                taken.update(matrix.cells)
    return sorted(found, key=lambda matrix: matrix.cells.start)


def take(layout: Layout, matrix: Matrix, sample: Sample) -> None:
    """Give its cells their roles. Only a translation or the names tell rows from columns."""
    layout.fill(POSITION, matrix.translation)
    usual, other = matrix.rotation, [matrix.rotation[n] for n in (0, 3, 6, 1, 4, 7, 2, 5, 8)]
    is_plain_block = max(usual) - min(usual) == 8
    if is_plain_block or not np.nan_to_num(sample.numbers[:, matrix.translation]).any():
        stated = [order for order in (usual, other) if _is_named_by_rows(order, sample)]
        if other in stated or (not stated and 2 * _roll(other, sample) < _roll(usual, sample)):
            usual, other = other, usual
        if not stated:
            order = "rows" if usual[1] == usual[0] + 1 else "columns"
            doubt = f"took the matrix as written by {order}, but it could be the other way"
            layout.rivals.append((doubt, dict(zip(MATRIX, other, strict=True))))
    layout.fill(MATRIX, usual)


def quaternions(cells: Floats) -> Floats:
    """From rows of nine cells. NaN for those that are no rotation."""
    from scipy.spatial.transform import Rotation

    found, sound = np.full((len(cells), 4), np.nan), _are_rotations(cells)
    if sound.any():
        found[sound] = Rotation.from_matrix(cells[sound].reshape(-1, 3, 3)).as_quat()
    return found


def _are_rotations(cells: Floats) -> NDArray[np.bool_]:
    x, y, z = cells[:, :3], cells[:, 3:6], cells[:, 6:]
    errors = np.c_[(x * x).sum(1) - 1, (y * y).sum(1) - 1, (x * y).sum(1), np.cross(x, y) - z]
    return np.asarray((np.abs(errors) < _TOLERANCE).all(axis=1))


def _fits(matrix: Matrix, numbers: Floats) -> bool:
    filled = numbers[np.nan_to_num(numbers[:, matrix.rotation]).any(axis=1)]
    sound = _are_rotations(filled[:, matrix.rotation])
    sound &= np.isfinite(filled[:, matrix.translation]).all(axis=1)
    if matrix.constants:
        sound &= (np.abs(filled[:, matrix.constants] - (0, 0, 0, 1)) < 1e-4).all(axis=1)
    return bool(sound.sum() > 0.8 * len(filled))


def _is_named_by_rows(order: list[int], sample: Sample) -> bool:
    """Whether the second and fourth cells have names such as m01 and m10, or r12 and r21."""
    digits = [re.sub(r"\D", "", sample.label(order[n]))[-2:] for n in (1, 3)]
    return bool(sample.names) and digits in (["01", "10"], ["12", "21"])


def _roll(order: list[int], sample: Sample) -> float:
    """A head keeps its ears level. In all usual axes, that is a 0 below the diagonal."""
    below = np.nan_to_num(sample.numbers[:, [order[3], order[6], order[7]]])
    return float(np.abs(below).mean(axis=0).min())
