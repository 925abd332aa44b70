"""Our own JSON Lines: recordings and pose messages."""

import itertools
import operator
import re
from collections.abc import Iterator
from typing import Annotated, Any

import msgspec
import numpy as np

from vispy_rt._arrays import Floats, Indices
from vispy_rt.traces import _recorder
from vispy_rt.traces._columns import (
    DEFAULT_STREAM,
    POSITION,
    QUATERNION,
    Columns,
    Labels,
    Notes,
    rows_by_code,
)
from vispy_rt.traces._source import Block
from vispy_rt.traces.formats._json_lines import each_line, marking_last, parse_object
from vispy_rt.traces.roles import Codes

_Number = float | None
_Int64 = Annotated[int, msgspec.Meta(ge=-(2**63), le=2**63 - 1)]
_NO_POSITION, _NO_ROTATION = (None,) * 3, (None,) * 4


class _Message(msgspec.Struct, gc=False):
    pos: tuple[_Number, _Number, _Number] | None = None
    rot: tuple[_Number, _Number, _Number, _Number] | None = None
    stream: str | None = None
    frame: _Int64 | None = None
    t: _Number = None
    t_ns: _Int64 | None = None
    tracked: bool | None = None
    cut: bool | None = None
    arrival_s: _Number = None
    format: str | None = None
    version: Any = None


_MESSAGES = msgspec.json.Decoder(_Message)


def are_messages(first: list[dict[str, Any]], spec: str | None) -> bool:
    is_recording = any(each.get("format") == _recorder.FORMAT for each in first[:1])
    return is_recording or (spec is None and any(map(_is_message, first)))


def _check_version(version: object) -> None:
    if version in (_recorder.VERSION, str(_recorder.VERSION)):
        return
    if not re.fullmatch(r"[0-9]{1,9}", str(version)):
        raise ValueError(f"the recording's version is {version!r:.20}, and not a whole number")
    raise ValueError(
        f"this is a version {version} recording, and this release reads version "
        f"{_recorder.VERSION}: upgrade vispy_rt"
    )


def _is_message(fields: dict[str, Any]) -> bool:
    posed = isinstance(fields.get("pos"), list) and isinstance(fields.get("rot"), list)
    ours = fields.keys() <= set(_Message.__struct_fields__)
    return posed and (ours or ("stream" in fields and ("t" in fields or "t_ns" in fields)))


def _message(line: str) -> _Message:
    try:
        message = msgspec.convert(parse_object(line), _Message, strict=False)
    except (msgspec.ValidationError, OverflowError) as error:
        raise ValueError(f"not a pose message: {error}") from None
    if message.format == _recorder.FORMAT:
        _check_version(message.version)
    elif not (message.pos and message.rot) and message.tracked is not False:
        raise ValueError('not a pose message: it needs "pos" and "rot"')
    return message


def _messages(block: Block, notes: Notes, last: bool) -> list[_Message]:
    try:
        messages = _MESSAGES.decode_lines(block.text)
        if all(message.pos and message.rot for message in messages):
            return messages
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        pass  # the slow way takes more, and knows the line
    return [m for m in each_line(block, _message, notes, last=last) if m.format != _recorder.FORMAT]


def _table(messages: list[_Message], codes: Codes, origins_ns: dict[int, int]) -> Floats:
    """A row for each field, since filling whole columns is what NumPy does fast."""
    streams = [codes[m.stream or DEFAULT_STREAM] for m in messages]
    # As in the service, nanoseconds count from the stream's first.
    times = [
        m.t if m.t_ns is None else (m.t_ns - origins_ns.setdefault(stream, m.t_ns)) / 1e9
        for stream, m in zip(streams, messages, strict=True)
    ]
    names = ("arrival_s", "frame", "tracked", "cut")
    fields: list[list[Any]] = [
        streams,
        times,
        *(list(map(operator.attrgetter(name), messages)) for name in names),
    ]
    table = np.full((len(fields), len(messages)), np.nan)
    for row, values in zip(table, fields, strict=True):
        if values.count(None) < len(values):
            row[:] = values  # None becomes NaN
    poses = [(m.pos or _NO_POSITION) + (m.rot or _NO_ROTATION) for m in messages]
    return np.vstack([table, np.fromiter(itertools.chain(*poses), float).reshape(-1, 7).T])


def read_messages(blocks: Iterator[Block], notes: Notes) -> Columns:
    codes, origins_ns = Codes(), dict[int, int]()
    stream, time, arrival, frame, tracked, cut, *pose = np.hstack(
        [
            _table(_messages(block, notes, last), codes, origins_ns)
            for block, last in marking_last(blocks)
        ]
    )
    numbers = dict(zip(POSITION + QUATERNION, pose, strict=True), tracked=tracked, cut=cut)
    numbers["time_is_arrival"] = np.zeros(len(time))
    streams = Labels(stream.astype(np.intp), list(codes))
    for rows in rows_by_code(streams.codes):
        cut[_hidden_restarts(rows, frame, time)] = True
        if np.isnan(time[rows]).mean() > 0.5 and not np.isnan(arrival[rows]).all():
            time[rows], numbers["time_is_arrival"][rows] = arrival[rows], True
    if not np.isnan(time).all():
        numbers["time"] = time
    return Columns(numbers, [streams], own_format=True)


def _hidden_restarts(rows: Indices, frame: Floats, time: Floats) -> Indices:
    """Traces count their own frames, so a restart that the times do not show becomes a cut."""
    return rows[1:][(np.diff(frame[rows]) <= 0) & ~(np.diff(time[rows]) < 0)]
