"""Choosing a table's layout: the user's word first, then the header's, then the values'."""

from vispy_rt.traces._columns import POSITION, Notes
from vispy_rt.traces.cells import Sample
from vispy_rt.traces.roles import _named, _unnamed
from vispy_rt.traces.roles._layout import ROTATIONS, Layout, as_option, given_layout


def detect(sample: Sample, spec: str | None, notes: Notes, *, wrapped: bool = False) -> Layout:
    layout = given_layout(spec, sample)
    given = dict(layout.roles)
    if sample.names:
        _named.complete(layout, sample, notes)
    else:
        _unnamed.complete(layout, sample, notes, wrapped=wrapped)
    _check(layout)
    for doubt, roles in layout.rivals:
        # A header settles the other roles again; without one, they must all be given.
        option = as_option({**(given if sample.names else layout.roles), **roles}, sample)
        notes.warnings.append(f"{doubt}; if so, pass {option}")
    if all(layout.roles[role] is None for role in POSITION) and not given.keys() & POSITION:
        notes.warnings.append(
            "found no position, so the head stays at the origin; if there is one, pass "
            "--columns x=NAME,y=NAME,z=NAME"
        )
    if not layout.own_format:
        notes.columns = ",".join(f"{role}={sample.label(column)}" for role, column in layout.used())
    return layout


def _check(layout: Layout) -> None:
    begun = [roles for roles in ROTATIONS if set(roles) & set(layout.roles)]
    if len(begun) > 1:
        raise ValueError(
            "--columns: give one rotation: qx,qy,qz,qw, pitch,yaw,roll, ex,ey,ez or r11 to r33"
        )
    may_be_none = (*POSITION, "qw", "pitch", "yaw", "roll")
    for role in begun[0]:
        if role not in layout.roles or (layout.roles[role] is None and role not in may_be_none):
            raise ValueError(f"--columns: {role} needs a column")
    if not layout.used():
        raise ValueError("--columns leaves nothing to read")
    for column in (columns := [column for _, column in layout.used()]):
        if columns.count(column) > 1:
            raise ValueError(f"--columns: column {column + 1} has two roles; give the others too")
