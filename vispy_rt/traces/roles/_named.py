"""Finding each role's column from a header."""

import itertools
import re

from vispy_rt.traces._canonical import HEADER
from vispy_rt.traces._columns import (
    AXIS_ANGLES,
    FLAGS,
    NAMED_ANGLES,
    POSITION,
    QUATERNION,
    Clue,
    Notes,
    quoted,
)
from vispy_rt.traces._units import Units
from vispy_rt.traces.cells import Sample
from vispy_rt.traces.roles import _names, _validity
from vispy_rt.traces.roles._layout import BOOLEANS, Layout
from vispy_rt.traces.roles._named_pose import in_order, take_pose
from vispy_rt.traces.roles._names import Owner, Vector
from vispy_rt.traces.roles._time_column import time_roles
from vispy_rt.traces.roles._unnamed import look_like_unity_angles

_SUFFIX = r"(id|name|no|nr|num|number|index|idx|code|type)?"
_STREAM = re.compile(
    r"(stream|user|participant|subject|subj|player|person|client|session|run|trial|take|recording"
    rf"|episode){_SUFFIX}"
)
_STREAM_IF_IT_REPEATS = re.compile(rf"(device|headset|hmd|trace|file){_SUFFIX}|(u|uu|p|s|sub)?id")
_EYE = re.compile(rf"(isleft|isright)?(eye|view)(side)?{_SUFFIX}")
_DEVICE = re.compile(rf"(device|node|object|tracker|joint|bone|part|source|role|label|){_SUFFIX}")
_UNITY_WORDS = re.compile(r"unity|eye.?anchor|euler.?angles|since.?startup", re.I)


def complete(layout: Layout, sample: Sample, notes: Notes) -> None:
    """Fill in the roles that the user left open."""
    names = [name.lower() for name in sample.names[: sample.width]]
    if not layout.roles and tuple(names[: len(HEADER)]) == HEADER:
        _take_canonical(layout, names)
        return
    if "tracked" not in layout.roles:
        for column in _validity.columns(sample):
            if column not in layout.roles.values():
                layout.assign("tracked", column)
    tracked = _validity.tracked_only(sample, [c for role, c in layout.used() if role == "tracked"])
    vectors = take_pose(layout, tracked, notes)
    taken = {column for _, column in layout.used()}
    taken.update(column for vector in vectors for column in vector.columns.values())
    spare = [column for column in range(len(names)) if column not in taken]
    if "time" not in layout.roles:
        layout.roles.update(time_roles(spare, sample))
    _take_labels(layout, spare, sample)
    layout.units = _stated_units(layout, sample)
    layout.clue = _clue(vectors, tracked)


def _take_canonical(layout: Layout, names: list[str]) -> None:
    roles = ("stream", "time", *POSITION, *QUATERNION, *FLAGS)
    names = ["time" if name == "time_s" else name for name in names]
    layout.roles = {role: names.index(role) for role in roles if role in names}
    layout.own_format = True


def _take_labels(layout: Layout, spare: list[int], sample: Sample) -> None:
    given = set(layout.roles)
    for column in spare:
        key = "".join(_names.words(sample.names[column])[0])
        role = None if column in layout.roles.values() else _label_role(key, sample.cells(column))
        if role and role not in given and (role == "stream" or role not in layout.roles):
            layout.assign(role, column)


def _label_role(key: str, cells: list[str]) -> str | None:
    values = {re.sub(r"[\W_]", "", cell.lower()) for cell in cells}
    booleans = {cell.lower() for cell in cells} <= BOOLEANS.keys()
    if booleans and key in FLAGS:
        return key
    changes = sum(a != b for a, b in itertools.pairwise(cells))
    if key and _EYE.fullmatch(key) and len(values) == 2 and 2 * changes >= len(cells):
        return "eye"
    if _STREAM.fullmatch(key) and not values <= {"true", "false"}:
        return "stream"
    if _DEVICE.fullmatch(key) and {Owner.HEAD, Owner.OTHER} <= set(map(_names.owner_of, values)):
        return "device"
    if _STREAM_IF_IT_REPEATS.fullmatch(key) and 4 * len(values) <= len(cells):
        return "stream"
    return None


def _stated_units(layout: Layout, sample: Sample) -> Units:
    def stated(*roles: str) -> Units:
        columns = [column for role, column in layout.used() if role in roles]
        symbols = [_names.words(sample.label(column))[1] for column in columns]
        return Units().plus(symbols[0]) if symbols and symbols[0] else Units()

    papers = "alpha" in map(str.lower, sample.names)
    angle = stated(*NAMED_ANGLES, *AXIS_ANGLES).angle or ("deg" if papers else None)
    time = stated("time").time
    # "Ticks", unlike "100 ns", may be any counter's, so the values have the say.
    if time == "ticks" and "100" not in sample.label(layout.roles["time"] or 0):
        time = None
    return Units(time, stated(*POSITION).length_m, angle)


def _clue(vectors: list[Vector], sample: Sample) -> Clue | None:
    for name in sample.names:
        if _UNITY_WORDS.search(name):
            return Clue("unity", f"the header has {quoted(name)}")
        if re.search(r"header.stamp", name, re.I):
            return Clue("ros", f"the header has {quoted(name)}")
    for vector in vectors:
        turns = vector.kind in ("euler", "rotation") and len(vector.columns) == 3
        if turns and look_like_unity_angles(sample.numbers[:, in_order(vector)]):
            return Clue("unity", "the Euler angles run from 0 to 360")
    return None
