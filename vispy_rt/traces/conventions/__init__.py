"""Which units and axes the numbers are in.

`_motion` measures the poses, `_surprise` scores each `_reading` of them, `_choose` takes the best
and names its rivals, and `_misfits` warns of what is left. `_convert` is the way in.
"""

from vispy_rt.traces.conventions._axes import Axes
from vispy_rt.traces.conventions._convert import to_canonical
from vispy_rt.traces.conventions._plausibility import doubts, measured_rate_hz

__all__ = ["Axes", "doubts", "measured_rate_hz", "to_canonical"]
