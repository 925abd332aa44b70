"""One made-up head motion, and ways to write it down that do not use the code under test."""

import numpy as np
from scipy.spatial.transform import Rotation

FRAMES = 240
TIME_S = np.arange(FRAMES) / 80
POSITION_M = np.c_[0.3 + 0.9 * TIME_S, 1.6 + 0.02 * np.sin(9 * TIME_S), -0.2 * TIME_S**2]
ROTATION = Rotation.from_euler(
    "YXZ", np.c_[20 - 50 * TIME_S, 25 * np.sin(3 * TIME_S), 4 * np.cos(5 * TIME_S)], degrees=True
)
# The rows are each system's x, y and z, in OpenXR's coordinates.
BASES = {
    "openxr": np.eye(3),
    "unity": np.diag([1.0, 1, -1]),
    "ros": np.array([[0.0, 0, -1], [-1, 0, 0], [0, 1, 0]]),
    "unreal": np.array([[0.0, 0, -1], [1, 0, 0], [0, 1, 0]]),
    "rdf": np.diag([1.0, -1, -1]),
}


def pose_in(axes, position_m=POSITION_M, rotation=ROTATION):
    basis = BASES[axes]
    return position_m @ basis.T, Rotation.from_matrix(basis @ rotation.as_matrix() @ basis.T)


def fields(axes="openxr"):
    """For each frame, the values that a row's template may name."""
    position, rotation = pose_in(axes)
    yaw, pitch, roll = rotation.as_euler("YXZ" if axes in ("openxr", "unity") else "ZYX", True).T
    if axes == "unreal":  # FRotator: pitch is up and roll is clockwise
        pitch, roll = -pitch, -roll
    n = np.arange(FRAMES)
    columns = {"n": n, "t": TIME_S, "ms": n * 12.5, "us": n * 12_500, "ns": n * 12_500_000}
    columns["ticks"] = 638_423_032_246_286_761 + n * 125_000
    columns["unix_ns"] = 1_706_706_430_999_999_999 + columns["ns"]
    columns["unix_ms"], columns["unix_s"] = 1_706_706_430_000 + n * 12.5, 1_706_706_430 + TIME_S
    columns["sec"], columns["nanosec"] = np.divmod(columns["unix_ns"], 10**9)
    dates = np.datetime64("2024-01-31T23:59:59") + columns["us"].astype("m8[us]")
    columns["iso"] = dates.astype(str)
    columns["day"], columns["clock"] = np.array([text.split("T") for text in columns["iso"]]).T
    for unit, scale in (("", 1), ("_cm", 100), ("_mm", 1000)):
        columns.update({axis + unit: scale * position[:, i] for i, axis in enumerate("xyz")})
    columns.update(zip(("qx", "qy", "qz", "qw"), rotation.as_quat().T, strict=True))
    for name, angle in (("pitch", pitch), ("yaw", yaw), ("roll", roll)):
        columns.update({name: angle, name + "360": angle % 360, name + "_rad": np.radians(angle)})
    rows = [{name: values[i].item() for name, values in columns.items()} for i in n]
    for row in rows:
        row["p"], row["q"] = "{x},{y},{z}".format(**row), "{qx},{qy},{qz},{qw}".format(**row)
        row["hand"], row["hand_q"] = f"{row['t'] / 9:.3f},1.1,0.4", "0.5,0.5,-0.5,0.5"
    return rows


def text(header, template, axes="openxr"):
    rows = [template.format(**row) for row in fields(axes)]
    return "\n".join([header, *rows] if header else rows) + "\n"


PLAIN = text("time,x,y,z,qx,qy,qz,qw", "{t},{p},{q}")


def assert_is_the_motion(trace, atol=1e-9):
    np.testing.assert_allclose(trace.time_s - trace.time_s[0], TIME_S, rtol=0, atol=atol)
    np.testing.assert_allclose(trace.position_m, POSITION_M, rtol=0, atol=atol)
    assert (Rotation.from_quat(trace.rotation) * ROTATION.inv()).magnitude().max() < atol


def assert_same(traces, expected):
    assert [trace.stream for trace in traces] == [trace.stream for trace in expected]
    for trace, other in zip(traces, expected, strict=True):
        np.testing.assert_equal(vars(trace), vars(other))
