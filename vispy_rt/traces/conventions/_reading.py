"""One way to take a file's numbers, and the poses that it gives."""

from typing import NamedTuple

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.traces._columns import AXIS_ANGLES, NAMED_ANGLES, QUATERNION, Columns
from vispy_rt.traces.conventions._axes import Axes


class Reading(NamedTuple):
    time: str
    length_m: float
    angle: str
    axes: Axes

    def position_m(self, position: Floats) -> Floats:
        return self.axes.position_to_openxr(position) * self.length_m

    def rotation(self, numbers: Floats, roles: tuple[str, ...]) -> Floats:
        """Quaternions in OpenXR axes, from the columns with these roles."""
        if roles == QUATERNION[:3]:
            numbers = np.c_[numbers, np.sqrt(np.maximum(0, 1 - (numbers**2).sum(axis=1)))]
        elif roles != QUATERNION:
            angles = numbers[:, self.axes.right_up_ahead] if roles == AXIS_ANGLES else numbers
            numbers = self.axes.quaternions(angles if self.angle == "rad" else np.radians(angles))
        return self.axes.rotation_to_openxr(numbers)


def rotation_roles(columns: Columns) -> tuple[str, ...]:
    if "qx" in columns.numbers:
        return QUATERNION if "qw" in columns.numbers else QUATERNION[:3]
    return NAMED_ANGLES if "yaw" in columns.numbers else AXIS_ANGLES
