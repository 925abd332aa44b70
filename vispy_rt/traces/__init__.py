"""Pose recordings."""

from vispy_rt.traces._trace import Trace

__all__ = ["Trace"]
