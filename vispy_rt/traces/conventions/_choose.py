"""Takes the least surprising reading, and warns of any other that is nearly as good."""

import itertools
from collections.abc import Callable, Iterator

from vispy_rt.traces._columns import NAMED_ANGLES, Columns, Notes
from vispy_rt.traces._units import METRES, PER_SECOND, Units, length_name
from vispy_rt.traces.conventions import _surprise
from vispy_rt.traces.conventions._axes import Axes
from vispy_rt.traces.conventions._clock import date_kinds
from vispy_rt.traces.conventions._motion import Motion
from vispy_rt.traces.conventions._reading import Reading, rotation_roles

_NEARLY_AS_GOOD = 2.0
_WALKING_M_S = 0.3
_BEYOND_SWAY_M = 1.0
_MOSTLY = 0.6
# The axes that may be guessed, each with the likeliest other that has the same up.
_SIBLINGS = {
    "openxr": "unity",
    "unity": "openxr",
    "ros": "rfu",
    "unreal": "ros",
    "frd": "rbd",
    "rdf": "ldb",
}
_QUESTIONS: dict[str, Callable[[Reading], str]] = {
    "times": lambda reading: reading.time,
    "lengths": lambda reading: length_name(reading.length_m),
    "angles": lambda reading: reading.angle,
    "up axis": lambda reading: reading.axes.up,
}


def choose(
    columns: Columns, motion: Motion, axes: Axes | None, options: Units, notes: Notes
) -> Reading:
    """`axes` and `options` are the user's. They and the header are obeyed, but may be doubted."""
    units = options.over(columns.units).over(Units(length_m=axes.length_m if axes else None))
    stated = {
        "times": units.time,
        "lengths": units.length_m and length_name(units.length_m),
        "angles": units.angle,
        "up axis": axes and axes.up,
    }
    settled = {question: answer for question, answer in stated.items() if answer}
    judge = _surprise.Judge(motion)
    scores = {
        reading: judge.surprise(reading) + _rarity(reading, columns, settled)
        for reading in _readings(columns, motion, axes, units)
    }
    best = min((r for r in scores if not _departures(r, settled)), key=scores.__getitem__)
    taken = best if axes else _facing_forwards(best, motion, columns, notes)
    if not columns.own_format:
        notes.assumed += _assumptions(taken, columns, motion, settled)
    for other, question in _rivals(best, scores, settled).items():
        notes.warnings.append(_doubt(question, best, other, motion, options))
    return taken


def _rivals(
    best: Reading, scores: dict[Reading, float], settled: dict[str, str]
) -> dict[Reading, str]:
    """For each question, the best reading that answers it otherwise, if that is worth a warning."""
    rivals: dict[Reading, str] = {}
    for question, answer in _QUESTIONS.items():
        # What was stated is doubted only for a reading that is clearly better.
        margin = -_NEARLY_AS_GOOD if question in settled else _NEARLY_AS_GOOD
        others = [
            reading
            for reading, score in scores.items()
            if score < scores[best] + margin
            and answer(reading) != answer(best)
            and _departures(reading, settled) <= {question}
        ]
        if others:
            rivals.setdefault(min(others, key=scores.__getitem__), question)
    return rivals


def _facing_forwards(best: Reading, motion: Motion, columns: Columns, notes: Notes) -> Reading:
    """Which way is ahead alters no other measure, so it is settled last: people face their way."""
    name, other = best.axes.name, best._replace(axes=Axes.parse(_SIBLINGS[best.axes.name]))
    travels = (
        motion.travel(best.time).speed * best.length_m > _WALKING_M_S
        or motion.spread.max() * best.length_m > _BEYOND_SWAY_M
    )
    ahead, other_ahead = (-motion.mean_course(reading)[2] for reading in (best, other))
    faces_away = travels and other_ahead > _MOSTLY > ahead + _MOSTLY / 2
    if faces_away and not (columns.clue and columns.clue.axes == name):
        best, other = other, best
    if best.axes.up != "Y":
        notes.warnings.append(
            f"the up axis looks like {best.axes.up}, so took {best.axes.name} axes; the other two "
            f"are a guess: if they are wrong, pass others, such as --axes {other.axes.name}"
        )
    elif faces_away:
        notes.warnings.append(
            f"took {best.axes.name} axes; in {name} the head travels backwards. If wrong, "
            f"pass --axes {other.axes.name}, or rdf for a camera whose Y is down"
        )
    return best


def _readings(
    columns: Columns, motion: Motion, axes: Axes | None, units: Units
) -> Iterator[Reading]:
    """Every reading worth telling apart: nothing is asked of numbers that are all 0."""
    is_placed = bool(motion.position.any())
    times = [units.time] if units.time else [*PER_SECOND]
    lengths = dict.fromkeys([units.length_m or 1.0, *(METRES.values() if is_placed else ())])
    turns = motion.has_angles and motion.largest_angle
    angles = ["deg", "rad"] if turns else [units.angle or "deg"]
    unity = motion.has_angles or (columns.clue and columns.clue.axes == "unity")
    systems = {name: Axes.parse(name) for name in _SIBLINGS}
    for length_m in lengths:
        in_unreal = length_m == METRES["cm"] and not (columns.clue and columns.clue.axes == "ros")
        names = ("unity" if unity else "openxr", "unreal" if in_unreal else "ros", "frd", "rdf")
        shows_up = is_placed or motion.roles != NAMED_ANGLES
        by_up = {systems[name].up: systems[name] for name in (names if shows_up else names[:1])}
        by_up |= {axes.up: axes} if axes else {}
        for time, angle, system in itertools.product(times, angles, by_up.values()):
            yield Reading(time, length_m, angle, system)


def _rarity(reading: Reading, columns: Columns, settled: dict[str, str]) -> float:
    is_named = rotation_roles(columns) == NAMED_ANGLES
    ups = _surprise.UP_RARITY_WITH_NAMED_ANGLES if is_named else _surprise.UP_RARITY
    up = ups.get(reading.axes.up, 0.0)
    if columns.clue:
        up = 0.0 if reading.axes.name == columns.clue.axes else up + _surprise.AGAINST_A_CLUE
    rarities = {
        "times": _surprise.TIME_RARITY[reading.time],
        "lengths": _surprise.LENGTH_RARITY.get(reading.length_m, 0.0),
        "up axis": up,
    }
    return sum(
        rarity
        for question, rarity in rarities.items()
        if settled.get(question) != _QUESTIONS[question](reading)
    )


def _departures(reading: Reading, answers: dict[str, str]) -> set[str]:
    return {question for question in answers if _QUESTIONS[question](reading) != answers[question]}


def _assumptions(
    best: Reading, columns: Columns, motion: Motion, settled: dict[str, str]
) -> Iterator[str]:
    def source(question: str, why: str = "by the motion") -> str:
        return "" if question in settled else f", {why} (--units)"

    kind = date_kinds(motion.count).get(best.time)
    why = f"as the values are {kind}" if kind else "by the frame rate and the motion"
    yield f"time: {best.time}{source('times', why)}"
    if motion.has_angles:
        yield f"angles: {best.angle}, applied as yaw, pitch, roll (--units)"
    if "up axis" not in settled:
        if columns.clue and columns.clue.axes == best.axes.name:
            why = f"as {columns.clue.why}"
        else:
            why = f"with {best.axes.up} up by the motion; the handedness is a guess"
        yield f"axes: {best.axes.name}, {why} (--axes)"
    yield f"length: {length_name(best.length_m)}{source('lengths')}"


def _doubt(question: str, best: Reading, other: Reading, motion: Motion, options: Units) -> str:
    def described(reading: Reading) -> str:
        figure = ""
        if question == "times" and motion.step > 0:
            figure = f" ({PER_SECOND[reading.time] / motion.step:.3g} Hz)"
        elif question == "lengths":
            figure = f" ({reading.position_m(motion.centre[None])[0, 1] + 0:.3g} m up"
            speed = motion.travel(reading.time).speed * reading.length_m
            figure += f", at {speed:.2g} m/s)" if speed >= 0 else ")"
        return _QUESTIONS[question](reading) + figure

    # The advice repeats the user's own --units, which it would otherwise replace.
    changed = Units(
        other.time if other.time != best.time else None,
        other.length_m if other.length_m != best.length_m else None,
        other.angle if other.angle != best.angle else None,
    )
    advice = f" --units {changed.over(options)}" if changed != Units() else ""
    advice += f" --axes {other.axes.name}" if other.axes.up != best.axes.up else ""
    return (
        f"took the {question} as {described(best)}, but the motion fits {described(other)}: "
        f"for that, pass{advice}"
    )
