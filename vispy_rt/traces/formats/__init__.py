"""A reader for each kind of file. A new format gets one, and a branch in `_choose`."""

from vispy_rt.traces.formats._choose import read_columns

__all__ = ["read_columns"]
