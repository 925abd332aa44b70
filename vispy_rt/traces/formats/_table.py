"""Reading a table's rows: a block at a time in NumPy, and line by line where a block is odd."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.traces._columns import Columns, Notes
from vispy_rt.traces._source import Block
from vispy_rt.traces.cells import Top, examine, is_comment, is_number, number, one_line_rows
from vispy_rt.traces.roles import Decoder, Layout, detect

_MAX_FOOTER_LINES = 10


def read_table(blocks: Iterator[Block], spec: str | None, notes: Notes) -> Columns:
    blocks = one_line_rows(blocks)
    first = list(itertools.islice(blocks, 3))
    top = examine([line for block in first for line in block.text.split("\n")])
    titles = sum(bool(line.strip()) for line in top.preamble) - bool(top.header_line)
    notes.left_out["line(s) above the first row"] += titles
    _check_header(top, spec, notes)
    layout = detect(top.sample, spec, notes, wrapped=top.dialect.wrapped)
    rows = _Rows(top, layout, notes)
    for block in itertools.chain(first, blocks):
        if (skipped := len(top.preamble) + 1 - block.first_line) > 0:
            text = "\n".join(block.text.split("\n")[skipped:])
            block = Block(block.first_line + skipped, text, block.unfinished)
        rows.add(block)
    return rows.finish()


def _check_header(top: Top, spec: str | None, notes: Notes) -> None:
    names, sample = top.sample.names, top.sample
    filled = max(column + 1 for column in range(sample.width) if any(sample.cells(column)))
    if not names or filled <= len(names) <= sample.width:
        return
    mismatch = (
        f"line {top.header_line} names {len(names)} columns, but the rows have {sample.width}"
    )
    if spec:
        top.sample.names = []
    elif len(names) > sample.width:
        notes.warnings.append(f"{mismatch}; took the last names to be unused")
    elif top.dialect.delimiter == "," and "." not in "".join(sample.rows[-1]):
        raise ValueError(
            f"{mismatch}: decimal commas cannot be told from the commas between cells; "
            "log with decimal points, or with semicolons between cells"
        )
    else:
        raise ValueError(
            f"{mismatch}: list them in order, as in --columns time,_,x,y,z,qx,qy,qz,qw"
        )


class _Rows:
    def __init__(self, top: Top, layout: Layout, notes: Notes) -> None:
        self._dialect, self._notes, self._own_format = top.dialect, notes, layout.own_format
        self._decoder = Decoder(layout, top.sample, notes)
        self._preamble = {line.strip() for line in top.preamble}
        self._width = top.sample.width
        used = self._decoder.parsers
        # Free text at the end of a row may be left off, or hold delimiters. Numbers may not.
        numeric = np.flatnonzero((~np.isnan(top.sample.numbers)).mean(axis=0) > 0.5).tolist()
        self._fewest = max([*used, *numeric]) + 1
        self._most = max(self._width, len(top.sample.names))
        self._dtype = np.dtype([(f"c{c}", "f8" if c in used else "U1") for c in range(self._width)])
        self._converters: dict[int | str, Callable[[str], float]] = {
            column: parse for column, parse in used.items() if parse is not number
        }
        self._tables = [np.empty((0, len(used)))]
        self._count = 0
        self._repeated_headers: list[int] = []
        self._doubts: list[str] = []
        """Faults that are a cut-off row or a footer, unless another row follows."""
        self._commented_out: list[int] = []
        self._last_text = ""

    def add(self, block: Block) -> None:
        table = None if block.unfinished or self._doubts else self._whole_block(block.text)
        if table is None:
            table = np.array(self._line_by_line(block)).reshape(-1, len(self._decoder.parsers))
        self._tables.append(table)
        self._count += len(table)
        self._last_text = block.text

    def finish(self) -> Columns:
        if self._doubts and not self._count:
            raise ValueError(self._doubts[0])
        if self._doubts:
            self._notes.warnings.append(f"left out the cut-off end of the file ({self._doubts[0]})")
            self._notes.left_out["line(s) at the end"] += len(self._doubts)
        if lines := self._commented_out:
            self._notes.warnings.append(
                f"left out {len(lines):,} row(s) that are commented out, first at line {lines[0]}"
            )
        columns = self._decoder.columns(np.concatenate(self._tables))
        columns.repeated_headers = self._repeated_headers
        return columns

    def _whole_block(self, text: str) -> Floats | None:
        lines = list(filter(None, self._dialect.plain(text).split("\n")))
        if not any(map(str.strip, lines)) or (
            not self._own_format and ("#" in text or "//" in text) and any(map(is_comment, lines))
        ):
            return None
        try:
            records = np.loadtxt(
                lines,
                self._dtype,
                comments=None,
                delimiter=self._dialect.delimiter,
                converters=self._converters,
                ndmin=1,
                quotechar='"',
                encoding=None,
            )
        except ValueError:
            return None
        if len(records) != len(lines):  # a stray quote joined some
            return None
        return np.column_stack([records[f"c{column}"] for column in self._decoder.parsers])

    def _line_by_line(self, block: Block) -> list[list[float]]:
        rows: list[list[float]] = []
        for line_number, line in block.numbered():
            cells = self._dialect.cells(line)
            if not "".join(cells).strip():
                continue
            if line.strip() in self._preamble:
                self._repeated_headers.append(self._count + len(rows))
                self._notes.left_out["repeated header line(s)"] += 1
            elif is_comment(line) and not self._is_data(line_number, cells):
                self._notes.left_out["comment(s)"] += 1
            else:
                try:
                    rows.append(self._row(cells, block.unfinished))
                except ValueError as error:
                    self._doubts.append(f"line {line_number}: {error}")
                    partial = len(cells) < self._fewest or sum(map(is_number, cells)) < 3
                    if (partial or block.unfinished) and len(self._doubts) <= _MAX_FOOTER_LINES:
                        continue
                if self._doubts:
                    raise ValueError(self._doubts[0])
        return rows

    def _is_data(self, line_number: int, cells: list[str]) -> bool:
        """A row may start as a comment does: with the user "#2", or a spreadsheet's "#N/A"."""
        has_numbers = sum(map(is_number, cells)) >= 3
        if len(cells) < self._fewest or not (has_numbers or cells[0].upper() == "#N/A"):
            return False
        try:
            self._row(cells, unfinished=False)
        except ValueError:
            self._commented_out.append(line_number)
            return False
        return True

    def _row(self, cells: list[str], unfinished: bool) -> list[float]:
        beyond = cells[self._most :]
        if len(cells) < self._fewest or (
            any(map(str.strip, beyond))
            and (self._fewest == self._most or is_number(cells[self._fewest]))
        ):
            raise ValueError(f"{len(cells)} cells where the other rows have {self._width}")
        if unfinished and len(cells) - 1 in self._decoder.parsers and self._is_cut(cells):
            raise ValueError("its last number is incomplete")
        return self._decoder.row(cells)

    def _is_cut(self, cells: list[str]) -> bool:
        """Whether a last cell that no newline follows is shorter than its column says it was."""
        rows = map(self._dialect.cells, self._last_text.split("\n")[-50:])
        above = [row[-1].strip() for row in rows if len(row) == len(cells) and is_number(row[-1])]
        cell = cells[-1].strip()
        if len(above) < 3 or not is_number(cell):
            return bool(above) and cell in ("", "-")
        decimals = {len(each.partition(".")[2]) for each in above}
        if len(decimals) == 1 and len(cell.partition(".")[2]) < min(decimals):
            return True
        steps = [abs(float(b) - float(a)) for a, b in itertools.pairwise([*above, cell])]
        return len(cell) < min(map(len, above)) and steps[-1] > 3 * max(steps[:-1])
