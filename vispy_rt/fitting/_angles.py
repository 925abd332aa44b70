"""The paper's view angles, in OpenXR axes: polar from +Y, azimuth from +X towards +Z."""

import numpy as np

from vispy_rt._arrays import Floats


def wrap(angle_rad: Floats) -> Floats:
    """The same angles, from -π to π."""
    return np.asarray(angle_rad - 2 * np.pi * np.rint(angle_rad / (2 * np.pi)))


def view_angles(rotation: Floats) -> tuple[Floats, Floats]:
    """The polar angle and azimuth of each quaternion's forward direction."""
    x, y, z, w = rotation.T
    east, up, south = -2 * (x * z + w * y), 2 * (w * x - y * z), x * x + y * y - z * z - w * w
    return np.arctan2(np.hypot(east, south), up), np.arctan2(south, east)


def view_rotation(polar_rad: Floats, azimuth_rad: Floats) -> Floats:
    """The quaternions that look that way, with no roll."""
    half_pitch, half_yaw = (np.pi / 2 - polar_rad) / 2, (-np.pi / 2 - azimuth_rad) / 2
    sin_pitch, cos_pitch = np.sin(half_pitch), np.cos(half_pitch)
    sin_yaw, cos_yaw = np.sin(half_yaw), np.cos(half_yaw)
    return np.column_stack(
        [cos_yaw * sin_pitch, sin_yaw * cos_pitch, -sin_yaw * sin_pitch, cos_yaw * cos_pitch]
    )
