"""Choosing the clock among a header's columns."""

import re

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.traces._units import PER_SECOND
from vispy_rt.traces.cells import Clock, Sample, rising_share
from vispy_rt.traces.roles._names import Owner, owner_of, words

_TIME = re.compile(r"time|stamp|elapsed|^date|clock|epoch|utc|unix|since|^(t|ts|iso)$")
_INTERVAL = re.compile(r"delta|^dt|duration|interval|latency|scale|frametime")


def time_roles(columns: list[int], sample: Sample) -> dict[str, int]:
    """The best of `columns` as "time", and "nanoseconds" too if ROS split it in two."""
    ranks = {column: rank for column in columns if (rank := _rank(column, sample))}
    for column in ranks:
        if column + 1 in ranks and _is_split(column, sample):
            return {"time": column, "nanoseconds": column + 1}
    return {"time": max(ranks, key=lambda column: ranks[column])} if ranks else {}


def _rank(column: int, sample: Sample) -> tuple[bool, ...] | None:
    """Prefer a column that rises, ticks with many rows, and is more than a count of them."""
    parts, unit = words(sample.names[column])
    key, cells = "".join(parts), sample.cells(column)
    clock, owner = Clock(cells), owner_of(key)
    if not (clock.dated or _TIME.search(key) or (unit in PER_SECOND and owner <= Owner.UNSAID)):
        return None
    times = sample.numbers[:, column] if clock.is_plain else _parsed(clock, cells)
    rises = rising_share(times) > 0.7
    ticks = len(np.unique(times)) > len(times) / 5
    is_interval = bool(_INTERVAL.search(key))  # by its name; some loggers call the clock so
    if not np.isfinite(times).any() or (is_interval and not (rises and ticks)):
        return None
    counts = np.isin(np.diff(times), (0, 1)).all()
    return rises, ticks, not counts, not is_interval, owner != Owner.OTHER


def _is_split(column: int, sample: Sample) -> bool:
    (whole_words, whole_unit), (part_words, part_unit) = map(words, sample.names[column:][:2])
    whole, part = sample.numbers[:, column], sample.numbers[:, column + 1]
    named = (whole_words, whole_unit, part_unit) == (part_words, "s", "ns")
    return named and not ((whole % 1 > 0).any() or (part >= 1e9).any())


def _parsed(clock: Clock, cells: list[str]) -> Floats:
    times = []
    for cell in cells:
        try:
            times.append(clock.parse(cell))
        except ValueError:
            times.append(np.nan)  # reported with its line, if this column is chosen
    return np.array(times)
