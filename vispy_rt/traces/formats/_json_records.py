"""Other loggers' JSON as a table: each path through a record is a column."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.traces._columns import Columns, Notes
from vispy_rt.traces._source import Block
from vispy_rt.traces.cells import SAMPLE_ROWS, Sample, as_components
from vispy_rt.traces.formats._json_lines import TOO_DEEP, each_line, marking_last, parse_object
from vispy_rt.traces.roles import Decoder, detect

MAX_DEPTH = 32
_SIGNS_OF_A_POSE = ("x", "qx", "yaw", "ex", "r11", "tracked")


class Records:
    """Works out the layout from the first records, and then decodes each."""

    def __init__(self, first: Sequence[object], spec: str | None, notes: Notes) -> None:
        flat = [_cells(each) for each in first[:SAMPLE_ROWS]]
        shapes = Counter(map(tuple, flat))
        # The widest, unless it is as rare as a log's settings are.
        widest = max(shapes, key=lambda shape: len(shape) * min(shapes[shape], 10), default=())
        self._names = names = list(widest)
        if not names:
            raise ValueError("there are no poses in this file")
        whole = [each for each in flat if 2 * len(each.keys() & names) > len(names)]
        unnamed = all(name.split(".")[0].isdecimal() for name in names)
        rows = [[each.get(name, "") for name in names] for each in whole]
        sample = Sample([] if unnamed else names, rows)
        layout = detect(sample, spec, notes, wrapped=unnamed)
        self._decoder, self._notes = Decoder(layout, sample, notes), notes
        self._posed = {names[column] for role, column in layout.used() if role in _SIGNS_OF_A_POSE}

    def row(self, record: object) -> list[float]:
        """Empty for the events and settings that logs also hold."""
        cells = _cells(record)
        if self._posed.isdisjoint(cells):
            self._notes.left_out["record(s) with no pose"] += 1
            return []
        return self._decoder.row([cells.get(name, "") for name in self._names])

    def table(self, rows: list[list[float]]) -> Floats:
        return np.array(list(filter(None, rows))).reshape(-1, len(self._decoder.parsers))

    def columns(self, tables: list[Floats]) -> Columns:
        return self._decoder.columns(np.concatenate(tables))


def read_records(
    first: Sequence[object], blocks: Iterator[Block], spec: str | None, notes: Notes
) -> Columns:
    """From JSON Lines, of which `first` is a copy of the first objects."""
    records = Records(first, spec, notes)

    def row(line: str) -> list[float]:
        return records.row(parse_object(line))

    rows = (each_line(block, row, notes, last=last) for block, last in marking_last(blocks))
    return records.columns(list(map(records.table, rows)))


def _cells(record: object) -> dict[str, str]:
    cells: dict[str, str] = {}
    _flatten(record, "", 0, cells)
    return cells


def _flatten(value: object, path: str, depth: int, cells: dict[str, str]) -> None:
    if depth > MAX_DEPTH:
        raise ValueError(TOO_DEEP)
    if isinstance(value, str):
        value = as_components(value) or value
    if not isinstance(value, dict | list):
        cells[path] = "" if value is None else str(value)
        return
    for key, child in value.items() if isinstance(value, dict) else enumerate(value):
        name = f"{path}.{key}" if path else str(key)
        if isinstance(child, float):  # most are, and a call for each would double the time
            cells[name] = repr(child)
        else:
            _flatten(child, name, depth + 1, cells)
