"""Small simulated motions, and a ViS score that shares no code with the product."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

RATE_HZ = 72


def facing(yaw_deg=0.0, pitch_deg=0.0, roll_deg=0.0):
    angles = [yaw_deg, pitch_deg, roll_deg]
    return tuple(Rotation.from_euler("YXZ", angles, degrees=True).as_quat())


def stroll(frame):
    """Time, position and rotation of someone who walks ahead and looks about gently."""
    t = frame / RATE_HZ
    half_yaw = 0.05 * math.sin(t)
    return t, (0.0, 1.6, -1.2 * t), (0.0, math.sin(half_yaw), 0.0, math.cos(half_yaw))


def worst_vis(position, rotation, reference, threshold_m):
    """Each frame's lowest ViS over a scan of its background distances, at 90 degrees."""
    ahead = Rotation.from_quat(rotation).apply([0, 0, -1])
    pitch, heading = np.arcsin(ahead[:, 1].clip(-1, 1)), ahead[:, 0] + 1j * ahead[:, 2]
    turns = np.abs([pitch - pitch[reference], np.angle(heading * heading[reference].conj())])
    kept = np.clip(1 - turns / (np.pi / 2), 0, 1).prod(axis=0)
    moved = np.linalg.norm(position - position[reference], axis=1)
    ratio = moved / np.geomspace(threshold_m, 50, 60)
    return kept * (1 + ratio**2 - 8 * math.sin(math.pi / 4) / math.pi * ratio).min(axis=0)
