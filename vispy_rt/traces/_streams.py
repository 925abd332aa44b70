"""Which rows belong to which stream, and which pairs of rows are one frame's two eyes."""

from typing import NamedTuple

import numpy as np

from vispy_rt._arrays import Indices
from vispy_rt.traces._columns import (
    DEFAULT_STREAM,
    MAX_STREAMS,
    Columns,
    Labels,
    Notes,
    quoted,
    rows_by_code,
)
from vispy_rt.traces.roles import Owner, owner_of, words


class Stream(NamedTuple):
    name: str
    rows: Indices
    """Each frame's row."""
    other_eye: Indices | None = None
    """Each frame's second row, if it has two."""


def split(columns: Columns, notes: Notes) -> list[Stream]:
    """The file's streams, in the order of their first rows."""
    rows = _head_rows(columns.device, notes) if columns.device else np.arange(len(columns))
    labels = _stream_labels(columns)
    codes = np.zeros(len(rows), np.intp)
    for label in labels:
        codes = np.unique(codes * len(label.names) + label.codes[rows], return_inverse=True)[1]
    if codes.max() >= MAX_STREAMS:
        raise ValueError(f"over the limit of {MAX_STREAMS:,} streams (--columns stream=none)")
    streams = []
    for group in sorted((rows[each] for each in rows_by_code(codes)), key=lambda group: group[0]):
        name = "/".join(label.names[label.codes[group[0]]] for label in labels)
        streams.append(Stream(name or DEFAULT_STREAM, group))
    if len({stream.name for stream in streams}) < len(streams):
        raise ValueError("two streams would have one name: choose with --columns stream=NAME")
    return _pair_eyes(streams, columns, columns.eye, notes) if columns.eye else streams


def _head_rows(device: Labels, notes: Notes) -> Indices:
    owners = [owner_of("".join(words(name)[0])) for name in device.names]
    rows = np.flatnonzero(np.array(owners)[device.codes] == Owner.HEAD)
    if not len(rows):
        raise ValueError("no row's device is a head or a camera: use --columns stream=NAME")
    head = device.codes[rows[0]]
    notes.assumed.append(f"rows: those of {quoted(device.names[head])} only")
    notes.left_out["row(s) of other devices"] += int((device.codes != head).sum())
    return np.flatnonzero(device.codes == head)


def _stream_labels(columns: Columns) -> list[Labels]:
    varying = [label for label in columns.streams if np.ptp(label.codes)]
    if varying or "time" not in columns.numbers:
        return varying or columns.streams[:1]
    # Files that were joined end to end: the header comes again, and the clock starts again.
    time = columns.numbers["time"]
    starts = {r for r in columns.repeated_headers if 0 < r < len(time) and time[r] < time[r - 1]}
    if not starts:
        return columns.streams[:1]
    codes = np.searchsorted(sorted(starts), np.arange(len(time)), side="right")
    return [*columns.streams[:1], Labels(codes, [f"run-{n + 1}" for n in range(len(starts) + 1)])]


def _pair_eyes(streams: list[Stream], columns: Columns, eye: Labels, notes: Notes) -> list[Stream]:
    paired = [_pair(stream, columns, eye) for stream in streams]
    lone = sum(len(a.rows) - 2 * len(b.rows) for a, b in zip(streams, paired, strict=True))
    if not any(len(stream.rows) for stream in paired):
        raise ValueError("the rows do not alternate between two eyes: use --columns eye=none")
    notes.assumed.append("rows: one for each eye, joined at their midpoint (--columns eye=none)")
    if lone:
        notes.warnings.append(f"left out {lone:,} row(s) whose other eye is missing")
    return [stream for stream in paired if len(stream.rows)]


def _pair(stream: Stream, columns: Columns, eye: Labels) -> Stream:
    """Either eye may come first: a frame's two rows are the neighbours closer in time."""
    rows = stream.rows
    codes = eye.codes[rows]
    gaps = np.abs(np.diff(columns.numbers.get("time", np.zeros(len(columns)))[rows]))
    changes = np.flatnonzero(codes[:-1] != codes[1:])
    leads = codes[changes] == codes[0]
    first, second = changes[leads], changes[~leads]
    if len(second) and np.median(gaps[second]) < np.median(gaps[first]) / 2:
        first = second
    return Stream(stream.name, rows[first], rows[first + 1])
