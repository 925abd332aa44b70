"""Pose recordings: read anyone's, write canonical CSV, and record a live stream."""

from vispy_rt.traces._canonical import write_csv
from vispy_rt.traces._read import read
from vispy_rt.traces._recorder import Recorder
from vispy_rt.traces._trace import Trace

__all__ = ["Recorder", "Trace", "read", "write_csv"]
