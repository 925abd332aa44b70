"""Text to rows of cells, and a cell to a number or a time."""

from vispy_rt.traces.cells._dialect import is_number, number
from vispy_rt.traces.cells._quotes import one_line_rows
from vispy_rt.traces.cells._sample import SAMPLE_ROWS, Sample, Top, examine, is_comment
from vispy_rt.traces.cells._times import Clock, rising_share
from vispy_rt.traces.cells._vectors import as_components

__all__ = [
    "SAMPLE_ROWS",
    "Clock",
    "Sample",
    "Top",
    "as_components",
    "examine",
    "is_comment",
    "is_number",
    "number",
    "one_line_rows",
    "rising_share",
]
