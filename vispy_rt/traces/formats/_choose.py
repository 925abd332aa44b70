"""Telling a file's format from its start."""

import itertools
import re

from vispy_rt.traces._columns import Columns, Notes
from vispy_rt.traces._source import Text
from vispy_rt.traces.formats._json_document import is_document, read_document
from vispy_rt.traces.formats._json_lines import first_objects
from vispy_rt.traces.formats._json_records import read_records
from vispy_rt.traces.formats._messages import are_messages, read_messages
from vispy_rt.traces.formats._table import read_table

_LEADING_COMMENTS = re.compile(r"(?:\s+|(?:#|//).*)*")


def read_columns(text: Text, spec: str | None, notes: Notes) -> Columns:
    start = _LEADING_COMMENTS.sub("", text.start, count=1)
    if is_document(start):
        return read_document(text, spec, notes)
    if not start.startswith("{"):
        return read_table(text.blocks(), spec, notes)
    top = list(itertools.islice(rest := text.blocks(), 2))
    first = first_objects([line for block in top for line in block.text.split("\n")])
    blocks = itertools.chain(top, rest)
    if are_messages(first, spec):
        return read_messages(blocks, notes)
    return read_records(first, blocks, spec, notes)
