"""Which column plays which role, and how --columns says so."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from vispy_rt.traces._columns import (
    AXIS_ANGLES,
    FLAGS,
    NAMED_ANGLES,
    POSITION,
    QUATERNION,
    Clue,
    quoted,
)
from vispy_rt.traces._units import Units
from vispy_rt.traces.cells import Sample

MATRIX = tuple(f"r{row}{column}" for row in "123" for column in "123")
ROTATIONS = (QUATERNION, NAMED_ANGLES, AXIS_ANGLES, MATRIX)
POSE = sum(ROTATIONS, POSITION)
LABELS = ("stream", "eye", "device")
REPEATABLE = ("stream", "tracked")
ROLES = ("time", "nanoseconds", *POSE, *LABELS, *FLAGS)
BOOLEANS = {
    **dict.fromkeys(("1", "1.0", "true", "yes"), 1.0),
    **dict.fromkeys(("0", "0.0", "false", "no"), 0.0),
    "": np.nan,
}


@dataclass
class Layout:
    roles: dict[str, int | None] = field(default_factory=dict)
    """Column by role. None says that the file has no such column."""
    more: list[tuple[str, int]] = field(default_factory=list)
    """Further columns of a repeatable role, such as a run beside a user."""
    rivals: list[tuple[str, Mapping[str, int]]] = field(default_factory=list)
    """Each doubt, with the roles that would be nearly as good."""
    units: Units = field(default_factory=Units)
    clue: Clue | None = None
    own_format: bool = False

    def used(self) -> list[tuple[str, int]]:
        found = [(role, self.roles.get(role)) for role in ROLES]
        found += self.more
        return [(role, column) for role, column in found if column is not None]

    def has(self, roles: tuple[str, ...]) -> bool:
        return all(role in self.roles for role in roles)

    def fill(self, roles: tuple[str, ...], columns: list[int]) -> None:
        """What the user gave stays."""
        for role, column in zip(roles, columns, strict=False):
            self.roles.setdefault(role, column)

    def assign(self, role: str, column: int | None) -> None:
        if role in REPEATABLE and column is not None and self.roles.get(role) is not None:
            self.more.append((role, column))
        elif role in self.roles:
            raise ValueError(f"--columns: {role} is given twice")
        else:
            self.roles[role] = column


def given_layout(spec: str | None, sample: Sample) -> Layout:
    """From --columns: either every column's role in order, or some roles as role=column."""
    layout = Layout()
    items = [item.strip() for item in spec.split(",")] if spec else []
    if spec and "=" in spec:
        for role, _, name in (item.partition("=") for item in items):
            layout.assign(_role(role), _column(name.strip(), sample))
    elif len(items) > sample.width:
        raise ValueError(f"--columns lists {len(items)} columns, but the rows have {sample.width}")
    else:
        for column, role in enumerate(items):
            if role not in ("", "_", "-"):
                layout.assign(_role(role), column)
    return layout


def as_option(roles: Mapping[str, int | None], sample: Sample) -> str:
    """A --columns that gives these roles, and that a shell leaves alone."""

    def name(column: int | None) -> str:
        if column is None:
            return "none"
        label = sample.label(column)
        is_safe = re.fullmatch(r"[\w.]{1,40}", label) and _column(label, sample) == column
        return label if is_safe else str(column + 1)

    return "--columns " + ",".join(f"{role}={name(column)}" for role, column in roles.items())


def _role(word: str) -> str:
    role = word.strip().lower()
    role = "time" if role in ("t", "time_s") else role
    if role not in ROLES:
        raise ValueError(f"--columns: {quoted(word)} is not _ or one of {', '.join(ROLES)}")
    return role


def _column(name: str, sample: Sample) -> int | None:
    names = [each.casefold() for each in sample.names[: sample.width]]
    if name and name.casefold() in names:
        return names.index(name.casefold())
    if name.lower() == "none":
        return None
    if re.fullmatch(r"[1-9][0-9]{0,5}", name) and int(name) <= sample.width:
        return int(name) - 1
    raise ValueError(
        f"--columns: there is no column {quoted(name)}; give a name from the header, "
        f"a number from 1 to {sample.width}, or none"
    )
