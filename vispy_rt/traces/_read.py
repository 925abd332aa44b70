"""Reading the paper's two layouts and canonical CSV."""

import csv
import os

import numpy as np

from vispy_rt.traces._trace import Trace


def read(
    path: str | os.PathLike[str], *, stream: str | None = None, **options: object
) -> list[Trace]:
    """The streams of a recording, in OpenXR axes."""
    from scipy.spatial.transform import Rotation

    with open(path) as file:
        lines = file.read().splitlines()
    if lines[0].startswith("stream,"):
        rows = list(csv.reader(lines[1:]))
        names = np.array([row[0] for row in rows])
        table = np.array([row[2:10] for row in rows], float)
    else:
        if lines[0].startswith("["):
            table = np.loadtxt([line.strip("[]") for line in lines], delimiter=",")
            names, table = table[:, 0].astype(int).astype(str), table[:, 1:]
        else:
            table = np.loadtxt(lines[1:], delimiter=",")
            names = np.full(len(table), "default")
        rotation = Rotation.from_euler("YXZ", table[:, [5, 4, 6]], degrees=True).as_quat()
        table = np.c_[table[:, :4], rotation] * [1, 1, 1, -1, -1, -1, 1, 1]
    parts = {str(name): table[names == name] for name in dict.fromkeys(names)}
    return [
        Trace(name, part[:, 0].copy(), part[:, 1:4].copy(), part[:, 4:].copy())
        for name, part in parts.items()
        if stream in (None, name)
    ]
