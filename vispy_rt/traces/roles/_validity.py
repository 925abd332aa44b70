"""Columns that say whether a pose was tracked: flags, status words and status codes."""

import re

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.traces._columns import Labels, Notes, quoted
from vispy_rt.traces.cells import Sample, is_number
from vispy_rt.traces.roles._names import Owner, owner_of, words

_NAME = re.compile(
    r"(?P<subject>.*?)(?:is|has)?(?:(?P<flag>(?<!in)valid(?:ity)?|(?<!un)tracked|tracking(?:ok)?)"
    r"|(?P<opposite>lost|invalid|untracked)|(?P<status>status|state|result))(?:flag)?"
)
_OF_THE_POSE = re.compile(r"^[be](?=pose|is|track|valid)|^is|position|orientation|rotation|data")
_GOOD = re.compile(
    r"1(\.0*)?|t|y|true|yes|ok|good|valid|normal|high|full|running_?ok|(fully_?)?track(ed|ing)"
)
_BAD = re.compile(
    r"0(\.0*)?|f|n|false|no|none|bad|off|.*(lost|invalid|limited|paused|stopped|fail|error|initiali"
    r"|calibrat|relocali|out_?of_?range|fallback|unavailable|untracked|not_?(track|avail|valid)).*"
)
_OPENVR_OK = "200"


def columns(sample: Sample) -> list[int]:
    """Those that speak of the head's pose, and not of a hand, the gaze or the trial."""
    found = []
    for column, name in enumerate(sample.names[: sample.width]):
        if not (named := _named(name)):
            continue
        subject = _OF_THE_POSE.sub("", named["subject"])
        if "eye" in subject.replace("centereye", "") or owner_of(subject) > Owner.UNSAID:
            continue
        values = {_plain(cell) for cell in sample.cells(column)} - {""}
        known = {value for value in values if _GOOD.fullmatch(value) or _BAD.fullmatch(value)}
        if named["status"] and not named["subject"]:  # it may be the game's
            wanted = any(re.search("track|lost|valid", value) for value in known)
        else:
            wanted = bool(known) or all(value.isdecimal() for value in values)
        if wanted:
            found.append(column)
    return found


def tracked_only(sample: Sample, marks: list[int]) -> Sample:
    """Without the rows that are plainly lost, whose placeholders would mislead a guess."""
    rows = sample.rows
    for column in marks:
        lost = _GOOD if _is(sample.label(column), "opposite") else _BAD
        rows = [row for row in rows if not lost.fullmatch(_plain(row[column]))] or rows
    return Sample(sample.names, rows) if len(rows) < len(sample.rows) else sample


def tracked(name: str, marks: Labels, pose: Floats, notes: Notes) -> Floats:
    """1 or 0 for each row. An empty cell says nothing against its pose."""
    values = [_plain(each) for each in marks.names]
    good = [bool(_GOOD.fullmatch(value)) for value in values]
    numbered = all(is_number(value) for value in values if value)
    if _is(name, "opposite"):
        good = [bool(_BAD.fullmatch(value)) for value in values]
    elif _OPENVR_OK in values:
        good = [value == _OPENVR_OK for value in values]
    elif (numbered and _is(name, "status")) or not (any(good) or all(map(_is_lost, values))):
        code = _code_for_tracking(marks, values, pose)
        good = [each == code for each in range(len(values))]
        if len(set(values) - {""}) > 1:
            notes.warnings.append(
                f"took {quoted(marks.names[code])} in {quoted(name)} to mean tracked, and all else "
                "lost; to ignore the column, pass --columns tracked=none"
            )
    kept = np.array([ok or not value for ok, value in zip(good, values, strict=True)], float)
    return kept[marks.codes]


def _code_for_tracking(marks: Labels, values: list[str], pose: Floats) -> int:
    """Each runtime has its own codes. Take one under which the pose moves, and 0 only at need."""
    moved = np.r_[False, (np.abs(np.diff(pose, axis=0)) > 0).any(axis=1)]
    rows, moves = (np.bincount(marks.codes, each, len(values)) for each in (None, moved))

    def rank(code: int) -> tuple[bool, bool, bool, float]:
        value = values[code]
        return bool(value), bool(2 * moves[code] > rows[code]), not _is_lost(value), rows[code]

    return max(range(len(values)), key=rank)


def _named(name: str) -> re.Match[str] | None:
    return _NAME.fullmatch("".join(words(name)[0]))


def _is(name: str, kind: str) -> bool:
    return bool((named := _named(name)) and named[kind])


def _is_lost(value: str) -> bool:
    return not value or bool(_BAD.fullmatch(value))


def _plain(cell: str) -> str:
    """Without the name of its enum, as in TrackingState.Limited."""
    text = cell.strip().lower()[:80].replace(" ", "_")
    return re.sub(r"^\w*?(state|status|result)(\.|::|_)", "", text)
