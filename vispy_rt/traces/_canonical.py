"""Writing canonical CSV."""

from collections.abc import Iterable
from typing import TextIO

import msgspec
import numpy as np
from numpy.typing import NDArray

from vispy_rt._text import csv_cell
from vispy_rt.traces._columns import FLAGS
from vispy_rt.traces._trace import Trace

HEADER = ("stream", "frame", "time_s", "x", "y", "z", "qx", "qy", "qz", "qw")
_BLOCK_ROWS = 4096


def write_csv(traces: Iterable[Trace], file: TextIO) -> None:
    """Write traces so that `read` gives back the same numbers, bit for bit.

    A flag gets a column, after the usual ten, only if some pose departs from its usual value.
    """
    flagged = [(trace, _unusual_flags(trace)) for trace in traces]
    names = [name for name in FLAGS if any(name in flags for _, flags in flagged)]
    file.write(",".join([*HEADER, *names]) + "\n")
    for trace, flags in flagged:
        stream = csv_cell(trace.stream)
        columns = [flags.get(name, np.full(len(trace), FLAGS[name])) for name in names]
        for start in range(0, len(trace), _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            poses = np.c_[trace.time_s[rows], trace.position_m[rows], trace.rotation[rows]]
            cells = _format_rows(poses)
            for column in columns:
                cells = [
                    f"{row},{flag:d}"
                    for row, flag in zip(cells, column[rows].tolist(), strict=True)
                ]
            file.write("".join([f"{stream},{n},{row}\n" for n, row in enumerate(cells, start)]))


def _unusual_flags(trace: Trace) -> dict[str, NDArray[np.bool_]]:
    values = (trace.tracked, trace.cut, np.full(len(trace), trace.times_are_arrivals))
    return {
        name: value
        for name, value in zip(FLAGS, values, strict=True)
        if value is not None and (value != FLAGS[name]).any()
    }


def _format_rows(numbers: NDArray[np.float64]) -> list[str]:
    # msgspec prints the shortest exact digits far faster than repr, but JSON has no NaN.
    rows = msgspec.json.encode(numbers.tolist())[2:-2].decode().split("],[")
    for index in np.flatnonzero(~np.isfinite(numbers).all(axis=1)):
        rows[index] = ",".join(map(repr, numbers[index].tolist()))
    return rows
