"""A file as people really save it gives the same result as a clean one."""

import io
import re

import numpy as np
import pytest
from traces.loggers import FRAMES, PLAIN, assert_same, text

from vispy_rt import traces
from vispy_rt.traces import _source

HEADER, _, BODY = PLAIN.partition("\n")
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
FORMS = {
    "bom": PLAIN.encode("utf-8-sig"),
    **{name: PLAIN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "windows-1252": ("Grüße, café\n" + PLAIN).encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "padded": PLAIN.replace(",", " , "),
    "semicolons and decimal commas": SEMICOLONS,
    "excel unicode text": SEMICOLONS.replace(";", "\t").replace("\n", "\r\n").encode("utf-16"),
    "spaced and decimal commas": SEMICOLONS.replace(";", ", "),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', SEMICOLONS).replace(";", ","),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', PLAIN),
    "upper case": PLAIN.upper(),
    "unicode minus": PLAIN.replace(",-", ",\u2212"),
    "blank lines": "\n\n" + PLAIN.replace("\n", "\n\n \n"),
    "empty rows": PLAIN.replace("\n", "\n,,,,,,,\n", 9),
    "titles": "Head pose log, version 2\nrate,80\nDate: 2024-01-31\n\n" + PLAIN,
    "padded title": "My recording,,,,,,,\n" + PLAIN,
    "sep line": "sep=;\n" + SEMICOLONS,
    "comments": f"# {HEADER}\n# x, y and z are metres\n" + BODY.replace("\n", "\n# paused\n", 3),
    "trailing delimiters": PLAIN.replace("\n", ",\n"),
    "trailing delimiters on rows only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "a note on some rows": HEADER + ",note\n" + BODY.replace("\n", ',"left, then right"\n', 5),
    "no last newline": PLAIN.rstrip(),
    "zeros from a power cut": PLAIN + "\0" * 500,
}


@pytest.mark.parametrize("form", FORMS)
def test_gives_the_same_poses(read_text, form):
    clean = read_text(PLAIN)
    assert_same(read_text(FORMS[form]), clean)


@pytest.mark.parametrize("form", ["utf-16", "crlf", "titles", "no last newline"])
def test_blocks_may_end_anywhere(read_text, monkeypatch, form):
    clean = read_text(PLAIN)
    monkeypatch.setattr(_source, "_BLOCK_BYTES", 1001)
    assert_same(read_text(FORMS[form]), clean)
    assert not read_text.warnings


def test_reads_standard_input(read_text, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(PLAIN.encode("utf-16"))))
    assert_same(traces.read("-"), read_text(PLAIN))


@pytest.mark.parametrize(
    "template",
    ["{t:.4f},{x:.4f},{y:.4f},{z:.4f},{qx:.4f},{qy:.4f},{qz:.4f},{qw:.4f}", "{t},{p},{q}"],
)
def test_a_last_row_cut_anywhere_is_left_out_or_as_good_as_whole(read_text, template):
    content = text(HEADER, template)
    (whole,) = read_text(content)
    for end in [*range(content.rindex("\n", 0, -1) + 2, len(content), 9), *range(-22, 0)]:
        (trace,) = read_text(content[:end])
        assert len(trace) == FRAMES - (
            f"cut-off end of the file (line {FRAMES + 1}" in read_text.warnings
        )
        np.testing.assert_allclose(trace.rotation, whole.rotation[: len(trace)], atol=0.02)


def test_a_footer_is_left_out_with_a_warning(read_text):
    assert len(*read_text(PLAIN + "End of log\n240 frames\n")) == FRAMES
    assert f"line {FRAMES + 2}" in read_text.warnings


def test_poses_that_cannot_be_trusted_stay_as_they_are(read_text):
    rows = [
        "0.1,,,,,,,,1",
        "0.114,0,1,0,0,0,0,0,1",
        "0.15,NaN,1,inf,0,0,0,1,1",
        "0.142,0,1,0,0,0,0,1,FALSE",
        "0.142,0,1,-nan(ind),0,0,0,1,true",
    ]
    (trace,) = read_text("\n".join([HEADER + ",isTracked", *rows, ""]))
    assert trace.time_s.tolist() == [0.1, 0.114, 0.15, 0.142, 0.142]
    np.testing.assert_equal(trace.position_m[[0, 2]], [[np.nan] * 3, [np.nan, 1, np.inf]])
    assert trace.rotation[1].tolist() == [0, 0, 0, 0]
    assert trace.tracked.tolist() == [True, True, True, False, True]
    assert "steps back 1 time(s), first at frame 3" in read_text.warnings
    assert "4 pose(s), first at frame 0" in read_text.warnings
