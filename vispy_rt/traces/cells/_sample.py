"""The top of a table: its header, if it has one, and enough rows to judge its columns by."""

import itertools
import re
import statistics
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.traces._canonical import HEADER
from vispy_rt.traces._source import legible
from vispy_rt.traces._units import SYMBOLS
from vispy_rt.traces.cells._dialect import Dialect, is_number, sniff

SAMPLE_ROWS = 1000
_MAX_COLUMNS = 4096
_HEADER_LINES = 20  # from the top of the file, and from the first full row
_NO_ROWS = "there are no poses in this file: it has no rows of numbers"
_SEVERAL_NUMBERS = re.compile(r"\d\D+\d+\D+\d|nan\W+nan", re.I)
_HEADER_WORD = re.compile(
    r"time|pos|rot|quat|yaw|^t$|^[pqrt]?[xyzw]$|[._ ][xyzw]( ?[\[(].*)?$|^[mr]_?\d\d$", re.I
)


@dataclass
class Sample:
    names: list[str]
    """Empty if there is no header."""
    rows: list[list[str]]

    def __post_init__(self) -> None:
        if self.width > _MAX_COLUMNS:
            raise ValueError(f"the rows are over the limit of {_MAX_COLUMNS:,} columns")

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def cells(self, column: int) -> list[str]:
        return [row[column].strip() for row in self.rows]

    def label(self, column: int) -> str:
        """What to call a column in a message."""
        return self.names[column] if column < len(self.names) else str(column + 1)

    @cached_property
    def numbers(self) -> Floats:
        """NaN for a cell that holds no number."""
        return np.array([list(map(_number_or_nan, row)) for row in self.rows])


@dataclass
class Top:
    dialect: Dialect
    sample: Sample
    preamble: list[str]
    """Every line above the first row."""
    header_line: int = 0
    """0 if there is no header."""


def examine(lines: list[str]) -> Top:
    """Tell titles and the header from the rows, in a file's first lines."""
    if top := _canonical(lines):
        return top
    numbered = [line for line in lines if _SEVERAL_NUMBERS.search(line)]
    filled = ([line for line in numbered if not is_comment(line)] or numbered)[:SAMPLE_ROWS]
    if not filled:
        raise ValueError(_NO_ROWS)
    dialect = sniff(filled)
    rows = [dialect.cells(line) for line in filled]
    counts = [sum(map(is_number, row)) for row in rows]
    enough = max(3, 0.6 * statistics.quantiles([*counts, max(counts)], n=4)[2])
    full = [index for index, count in enumerate(counts) if count >= min(enough, max(counts))]
    if max(counts) < 3:
        raise ValueError(_NO_ROWS)
    width = statistics.mode(len(rows[index]) for index in full)
    first = lines.index(filled[full[0]])
    first = next((n for n in range(first) if _has_shape(lines[n], dialect, width, enough)), first)
    names, header_line = _header(lines[:first], dialect, width)
    # The first rows may have a time and no pose yet.
    if header_line:
        first = next((n for n in range(header_line, first) if _is_row(lines[n], dialect)), first)
    while first > header_line and _has_shape(lines[first - 1], dialect, width, 1):
        first -= 1
    sample = Sample(names, [rows[index] for index in full if len(rows[index]) == width])
    return Top(dialect, sample, lines[:first], header_line)


def _canonical(lines: list[str]) -> Top | None:
    """Our own CSV, as we wrote it. Whatever its stream names look like, they are only text."""
    dialect = Dialect(",")
    names, row = (dialect.split(line) for line in [*lines, "", ""][:2])
    is_ours = tuple(names[: len(HEADER)]) == HEADER and len(row) == len(names)
    if not (is_ours and all(map(is_number, row[1:]))):
        return None
    return Top(dialect, Sample(names, [row]), lines[:1], 1)


def is_comment(line: str) -> bool:
    return line.startswith(("#", "//"))


def _has_shape(line: str, dialect: Dialect, width: int, numbers: float) -> bool:
    """Whether it has a row's cells, with so many numbers, and is no title."""
    cells = dialect.cells(line)
    worded = sum(bool(cell.strip()) and not is_number(cell) for cell in cells)
    count = sum(map(is_number, cells))
    return len(cells) == width and count >= numbers and (count >= 3 or not worded)


def _is_row(line: str, dialect: Dialect) -> bool:
    is_rule = not re.search(r"[^\W_]", line)
    return not (is_rule or is_comment(line) or _are_units(dialect.cells(line)))


def _header(lines: list[str], dialect: Dialect, width: int) -> tuple[list[str], int]:
    """The names of the columns, and the number of their line."""
    worded = [
        (line_number, line)
        for line_number, line in enumerate(lines, 1)
        if re.search(r"[^\W\d]", line) and not is_number("".join(dialect.cells(line)[:1]))
    ]
    near = worded[:_HEADER_LINES] + worded[_HEADER_LINES:][-_HEADER_LINES:]
    above = [(line_number, _names(line, dialect, width)) for line_number, line in near]
    known = [
        index
        for index, (_, names) in enumerate(above)
        if sum(bool(_HEADER_WORD.search(name)) for name in names) >= 3
        or (len(names) == width and not _is_remark(lines[above[index][0] - 1], names))
    ]
    fitting = [index for index in known if len(above[index][1]) == width]
    if not known:
        return [], 0
    index = (fitting or known)[-1]
    line_number, names = above[index]
    if index + 1 < len(above) and _are_units(below := above[index + 1][1]):
        names = [f"{a} {b}".strip() for a, b in itertools.zip_longest(names, below, fillvalue="")]
    if index and len(set(names)) < len(names) and len(groups := above[index - 1][1]) == width:
        names = _under_groups(names, groups)
    return names, line_number


def _under_groups(names: list[str], groups: list[str]) -> list[str]:
    """Join a header of two lines, where "Head" stands over x, y and z."""
    joined, group = [], ""
    for name, above in zip(names, groups, strict=False):
        group = above or group
        joined.append(f"{group} {name}".strip())
    return joined


def _is_remark(line: str, names: list[str]) -> bool:
    """Whether a line of the right width is something other than a header."""
    empty_cells = 2 * names.count("") > len(names)
    return is_comment(line) or empty_cells or _are_units(names) or any(map(is_number, names))


def _are_units(names: list[str]) -> bool:
    return sum(name.strip("[]() ").replace("°", "deg").casefold() in SYMBOLS for name in names) >= 3


def _names(line: str, dialect: Dialect, width: int) -> list[str]:
    """A header need not have its rows' delimiter: the paper's has spaces above commas."""
    line = re.sub(r"^(#|%|//)+\s*(\w[\w ]{0,30}:\s+)?", "", legible(line).lstrip(" "))
    line = line.strip("[]() ") if dialect.wrapped else line
    choices = []
    for delimiter in (dialect.delimiter, ",", ";", "\t", None):
        text = line if delimiter else re.sub(r"(?<! ) +(?=[(\[])", "", line)
        names = [name.strip().strip("'") for name in Dialect(delimiter).split(text)]
        names = dialect.spread_names(names)
        choices.append(names[:-1] if len(names) == width + 1 and not names[-1] else names)
    return min(choices, key=lambda names: abs(len(names) - width))


def _number_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
