"""How a table is punctuated: its delimiter, its decimal mark and any vectors in its cells."""

import csv
import math
import re
import statistics
from dataclasses import dataclass

_DELIMITERS = ("\t", ";", "|", ",", None)  # None is any run of white space
_MISSING = re.compile(r"|-|na|n/a|#n/a|null|none|-?nan\(ind\)|-?1\.#(ind|qnan|inf)0*|-?∞", re.I)
_COMMA_NUMBER = re.compile(r"(?<![\d.,])(\d+),(\d+)(?![\d.]|,\d)")
_QUOTED_COMMA_NUMBER = re.compile(r'"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"')
# Unity's "(0.1, 1.6, 0.2)", NumPy's "[0.1 1.6 0.2]" and Unreal's "X=0.1 Y=1.6 Z=0.2".
_VECTOR = re.compile(
    r'"?(?:[(\[] *((?:[-+\d.]|NaN|nan)[-+\d.,; eENna]{2,200})[)\]]'
    r'|\b([XP]=[-+\d.e]+(?: [YZWR]=[-+\d.e]+){2,3}))"?'
)
_KEYS = {"PYR": ("pitch", "yaw", "roll"), "XYZ": tuple("xyz"), "XYZW": tuple("xyzw")}


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    decimal_comma: bool = False
    wrapped: bool = False
    """Each row stands in brackets."""
    vectors: bool = False

    def plain(self, text: str) -> str:
        """The same lines with one number in a cell, written as Python writes it."""
        text = text.replace("\u2212", "-").replace("\xa0", " ")
        if self.wrapped:
            for bracket in "[]()":
                text = text.replace(bracket, "")
        if self.vectors:
            text = _VECTOR.sub(self._spread, text)
        if not self.decimal_comma:
            return text
        if self.delimiter == "," and ", " not in text:
            return _QUOTED_COMMA_NUMBER.sub(r"\1.\2", text)
        return ", ".join([part.replace(",", ".") for part in text.split(", ")])

    def split(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split(self.delimiter)
        line = line if self.delimiter else line.strip().replace("\t", " ")
        try:
            return next(csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True))
        except csv.Error:
            return [line]

    def cells(self, line: str) -> list[str]:
        return self.split(self.plain(line))

    def spread_names(self, names: list[str], row: str) -> list[str]:
        """Give a name to each component of the vectors in `row`."""
        cells = self.split(_VECTOR.sub(lambda found: "\1".join(["", *_components(found)]), row))
        if not self.vectors or len(cells) != len(names):
            return names
        return [
            f"{name}.{part}" if part else name
            for name, cell in zip(names, cells, strict=True)
            for part in cell.split("\1")[1:] or [""]
        ]

    def _spread(self, vector: re.Match[str]) -> str:
        return (", " if self.delimiter == "," else self.delimiter or " ").join(_values(vector))


def sniff(lines: list[str]) -> Dialect:
    """The dialect under which the most cells of a typical line are numbers."""
    lines = lines[:: len(lines) // 64 + 1]
    wrapped = _most([line.lstrip()[0] in "[(" and line.rstrip(", ")[-1] in ")]" for line in lines])
    vectors = not wrapped and any(_VECTOR.search(line) for line in lines)
    text = "\n".join(lines)
    points = len(re.findall(r"\d\.\d", text))
    # Where neither mark has been seen yet, a comma that is no delimiter can only be a decimal one.
    commas = len(_COMMA_NUMBER.findall(text)) >= points
    candidates = [
        Dialect(delimiter, commas and (delimiter != "," or _spares_commas(text)), wrapped, vectors)
        for delimiter in _DELIMITERS
    ]
    return max(candidates, key=lambda dialect: _score(dialect, lines))


def number(cell: str) -> float:
    """A cell's value, or NaN for the ways in which programs say that there is none."""
    try:
        return float(cell)
    except ValueError:
        if _MISSING.fullmatch(cell.strip()):
            return math.nan
        raise


def is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True


def _score(dialect: Dialect, lines: list[str]) -> int:
    return statistics.median_high(sum(map(is_number, dialect.cells(line))) for line in lines)


def _spares_commas(text: str) -> bool:
    """Whether delimiting commas differ from decimal ones, by a space after them or by quotes."""
    return bool(_QUOTED_COMMA_NUMBER.search(text) or re.search(r"\d,\d+, -?\d+,\d", text))


def _most(votes: list[bool]) -> bool:
    return 2 * sum(votes) >= len(votes)


def _values(vector: re.Match[str]) -> list[str]:
    if vector[2]:
        return [pair[2:] for pair in vector[2].split()]
    inner = vector[1].strip()
    return re.split(r"[,;]? +|;", inner) if " " in inner or ";" in inner else inner.split(",")


def _components(vector: re.Match[str]) -> tuple[str, ...]:
    keys = "".join(pair[0] for pair in (vector[2] or "").split())
    return _KEYS.get(keys) or tuple(map(str, range(len(_values(vector)))))
