"""Choosing the head's position and rotation among the vectors and matrices under a header."""

import re

import numpy as np

from vispy_rt.traces._columns import AXIS_ANGLES, NAMED_ANGLES, POSITION, QUATERNION, Notes, quoted
from vispy_rt.traces.cells import Sample
from vispy_rt.traces.roles import _matrix, _names
from vispy_rt.traces.roles._layout import MATRIX, POSE, ROTATIONS, Layout, as_option
from vispy_rt.traces.roles._matrix import Matrix
from vispy_rt.traces.roles._names import Owner, Vector
from vispy_rt.traces.roles._unnamed import in_quaternion_order

_TURNS = ("quaternion", "rotation", "euler")
_POSE_CELLS = 7
_NOT_A_POSE_MATRIX = re.compile(r"view_?mat|world_?(to|2)_?cam|w2c|extrinsic|inverse|proj", re.I)
_MATRIX_WORDS = re.compile(r"matrix|mat|rotation|rot|orientation|elements|^[rt]$|\d")


def take_pose(layout: Layout, sample: Sample, notes: Notes) -> list[Vector]:
    """Fill in the position and the rotation. Returns all the header's vectors."""
    vectors = _names.vectors(_with_poses_split(sample))
    sure = [v for v in vectors if v.kind == "position" or "w" in v.columns]
    named = {column for vector in sure for column in vector.columns.values()}
    matrices = [each for each in _matrix.find(sample) if named.isdisjoint(each.rotation)]
    cells = {column for matrix in matrices for column in matrix.rotation}
    vectors = [vector for vector in vectors if cells.isdisjoint(vector.columns.values())]
    if matrix := _best_matrix(layout, matrices, vectors, sample):
        _matrix.take(layout, matrix, sample)
    position = _take_position(layout, vectors, sample, notes)
    _take_rotation(layout, vectors, position, sample, notes)
    return vectors


def _with_poses_split(sample: Sample) -> list[str]:
    """Name the seven numbers of a whole pose as a position and a quaternion, in either order."""
    names = sample.names[: sample.width]
    for start, name in enumerate(names):
        if not (first := re.fullmatch(r"(.*\D)0(\]?)", name)):
            continue
        run = [f"{first[1]}{n}{first[2]}" for n in range(_POSE_CELLS + 1)]
        if names[start : start + _POSE_CELLS] != run[:-1] or run[-1] in names:
            continue
        turn_first, turn_last = (
            np.nansum(np.abs(np.linalg.norm(sample.numbers[:, n : n + 4], axis=1) - 1))
            for n in (start, start + 3)
        )
        place = [f"{first[1]} position {n}" for n in range(3)]
        turn = [f"{first[1]} quaternion {n}" for n in range(4)]
        names[start : start + _POSE_CELLS] = (
            turn + place if turn_first < turn_last else place + turn
        )
    return names


def _best_matrix(
    layout: Layout, matrices: list[Matrix], vectors: list[Vector], sample: Sample
) -> Matrix | None:
    """The head's, unless the user or the header offers a plainer rotation."""

    def rank(matrix: Matrix) -> tuple[Owner, bool]:
        name = "".join(_names.words(sample.label(matrix.cells.start))[0])
        is_still = not np.nan_to_num(np.diff(sample.numbers[:, matrix.cells], axis=0)).any()
        return _names.owner_of(_MATRIX_WORDS.sub("", re.sub(r"\d", "", name))), is_still

    if any(map(layout.has, ROTATIONS)):
        return None
    given = [layout.roles.get(role) for role in POSE]
    chosen = [matrix for matrix in matrices if any(column in given for column in matrix.cells)]
    if chosen or layout.roles.keys() & set(POSE) - set(POSITION):
        best = chosen[0] if chosen else None
    else:
        poses = [m for m in matrices if not _NOT_A_POSE_MATRIX.search(sample.label(m.cells.start))]
        plainer = min((v.owner for v in vectors if v.kind in _TURNS), default=Owner.OTHER)
        poses = sorted((m for m in poses if rank(m)[0] < plainer), key=rank)
        best = poses[0] if poses else None
        if len(poses) > 1 and rank(poses[0]) == rank(poses[1]):
            first, second = (matrix.cells.start for matrix in poses[:2])
            doubt = f"took the matrix at {quoted(sample.label(first))}, but the head may be another"
            layout.rivals.append((doubt, {MATRIX[0]: second}))
    if best and len(best.cells) == 12 and best.translation[0] > max(best.rotation):
        stems = {re.sub(r"\d", "", sample.label(column)) for column in best.cells}
        if len(stems) > 1:  # a 3x3 matrix, and other columns after it
            return Matrix(best.cells[:9], sorted(best.rotation), [])
    return best


def _given(layout: Layout, roles: tuple[str, ...], vectors: list[Vector]) -> Vector | None:
    """Naming one column of a vector chooses the vector."""
    columns = [layout.roles.get(role) for role in roles]
    return next((v for v in vectors if any(c in columns for c in v.columns.values())), None)


def _is_empty(vector: Vector, sample: Sample) -> bool:
    return not np.nan_to_num(sample.numbers[:, in_order(vector)]).any()


def _take_position(
    layout: Layout, vectors: list[Vector], sample: Sample, notes: Notes
) -> Vector | None:
    best = _given(layout, POSITION, vectors)
    if layout.has(POSITION):
        return best
    found = [v for v in vectors if v.kind in ("position", "") and len(v.columns) == 3]
    if turn := _given(layout, POSE[3:], vectors):
        best = best or next((v for v in found if v.owner_name == turn.owner_name), None)
    heads = [vector for vector in found if vector.owner != Owner.OTHER]
    if best or heads:
        best = best or _likeliest_position(layout, heads, sample, notes)
        layout.fill(POSITION, in_order(best))
        return best
    turns_alone = not found or any(v.kind in _TURNS and v.owner == Owner.HEAD for v in vectors)
    given = {layout.roles[role] for role in POSITION if role in layout.roles}
    if given - {None} or not (turns_alone or given):
        raise ValueError(
            "the header names no position of the head or camera: say which columns hold it, "
            "as in --columns x=NAME,y=NAME,z=NAME, or that none does, with --columns x=none"
        )
    layout.roles.update(dict.fromkeys(POSITION))
    return None


def _likeliest_position(
    layout: Layout, found: list[Vector], sample: Sample, notes: Notes
) -> Vector:
    def rank(vector: Vector) -> tuple[int, ...]:
        return vector.owner, _is_empty(vector, sample), *vector.rank(), not vector.kind

    best, *others = sorted(found, key=rank)
    first = quoted(sample.label(in_order(best)[0]))
    if rival := next((in_order(v)[0] for v in others if rank(v) == rank(best)), None):
        second = quoted(sample.label(rival))
        if best.owner == Owner.UNKNOWN:
            options = (as_option({"x": column}, sample) for column in (in_order(best)[0], rival))
            raise ValueError(f"{first} or {second} could be the head: pass {' or '.join(options)}")
        layout.rivals.append((f"took {first} as the head, but it may be {second}", {"x": rival}))
    elif best.owner > Owner.UNSAID:
        notes.warnings.append(f"no column names the head, so took {first}; --columns changes that")
    return best


def _take_rotation(
    layout: Layout, vectors: list[Vector], position: Vector | None, sample: Sample, notes: Notes
) -> None:
    if any(layout.has(roles) for roles in ROTATIONS):
        return
    given = next((roles for roles in ROTATIONS if set(roles) & set(layout.roles)), None)
    worst = max(position.owner, Owner.UNSAID) if position else Owner.UNKNOWN
    name = position.owner_name if position else ""
    is_chosen = position is not None and position.owner >= Owner.UNKNOWN

    def rank(v: Vector) -> tuple[int, ...]:
        is_apart = v.owner_name != name
        whose = is_chosen and is_apart, v.owner, is_apart
        return *whose, _is_empty(v, sample), *v.rank(), len(v.columns) != 4, v.kind != "euler"

    found = [
        vector
        for vector in vectors
        if vector.kind in _TURNS
        and vector.owner <= worst
        and (given is None or (given == NAMED_ANGLES) == ("yaw" in vector.columns))
    ]
    chosen = _given(layout, given or (), vectors)
    found = [chosen] if chosen else sorted(found, key=rank)
    if not found or given == MATRIX:
        raise ValueError(
            "the header names no rotation of the head or camera: say which columns hold it, as in "
            "--columns qx=NAME,qy=NAME,qz=NAME,qw=NAME or pitch=NAME,yaw=NAME,roll=NAME"
        )
    best, *others = found
    _fill_rotation(layout, best, given, sample, notes)
    for rival in others[:1]:
        if rank(rival) == rank(best) and "w" in rival.columns and not layout.rivals:
            second = quoted(sample.label(rival.columns["w"]))
            doubt = f"the head's rotation may be the one with {second}"
            layout.rivals.append((doubt, {"qw": rival.columns["w"]}))


def _fill_rotation(
    layout: Layout, vector: Vector, given: tuple[str, ...] | None, sample: Sample, notes: Notes
) -> None:
    columns = in_order(vector)
    if "3" in vector.columns:
        stated = re.search("xyzw|wxyz", vector.stem)
        # Those who write q0 to q3 nearly always mean q0 as the scalar.
        w_first = "wxyz" in vector.stem or sample.label(columns[0]).lower().endswith(("q0", "q_0"))
        if not stated:
            columns = in_quaternion_order(columns, sample, notes, usually_w_first=w_first)
        elif w_first:
            columns = [*columns[1:], columns[0]]
    if len(columns) == 4 or given == QUATERNION:
        layout.fill(QUATERNION, columns)
    elif "yaw" in vector.columns:
        layout.fill(NAMED_ANGLES, columns)
        if layout.roles.setdefault("roll", None) is None:
            notes.warnings.append("found no column for roll, so took it as 0")
    elif given or _are_angles(vector, sample):
        layout.fill(AXIS_ANGLES, columns)
    else:
        x, y, z = (sample.label(column) for column in columns)
        raise ValueError(
            f"{x}, {y} and {z} look like a quaternion without w: name its column with --columns "
            f"qw=NAME, or use qw=none if w is never negative, or ex={x} if they are Euler angles"
        )


def _are_angles(vector: Vector, sample: Sample) -> bool:
    columns = in_order(vector)
    if vector.kind == "euler" or _names.words(sample.label(columns[0]))[1] in ("deg", "rad"):
        return True
    lengths = np.linalg.norm(sample.numbers[:, columns], axis=1)
    return vector.kind == "rotation" and bool((lengths > 1.02).any())


def in_order(vector: Vector) -> list[int]:
    order = (*"xyzw0123", *NAMED_ANGLES)
    return [vector.columns[component] for component in order if component in vector.columns]
