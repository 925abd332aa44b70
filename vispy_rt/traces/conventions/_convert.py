"""From columns in a file's own units and axes to seconds, metres and OpenXR axes."""

from dataclasses import replace

from vispy_rt._arrays import Floats
from vispy_rt.traces._columns import POSITION, Columns, Notes
from vispy_rt.traces._streams import Stream
from vispy_rt.traces._units import Units
from vispy_rt.traces.conventions._axes import Axes
from vispy_rt.traces.conventions._choose import choose
from vispy_rt.traces.conventions._clock import to_seconds
from vispy_rt.traces.conventions._misfits import misfits
from vispy_rt.traces.conventions._motion import Motion


def to_canonical(
    columns: Columns,
    judged: Stream,
    time_s: Floats | None,
    axes: Axes | None,
    units: Units,
    notes: Notes,
) -> tuple[Floats, Floats, Floats]:
    """Every row's time, position and rotation. `time_s`, if given, stands for the time column."""
    times = columns.numbers["time"] if time_s is None else time_s
    if time_s is not None:
        columns = replace(columns, units=replace(columns.units, time="s"), time_origin=0)
        units = replace(units, time=None)
    if columns.own_format:
        axes = axes or Axes.parse("openxr")
        columns = replace(columns, units=Units("s", axes.length_m or 1.0))
    motion = Motion(columns, judged, times)
    reading = choose(columns, motion, axes, units, notes)
    notes.warnings += misfits(motion, reading, units)
    return (
        to_seconds(times, reading.time),
        reading.position_m(columns.stack(POSITION)),
        reading.rotation(columns.stack(motion.roles), motion.roles),
    )
