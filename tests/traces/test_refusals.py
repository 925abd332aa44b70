"""What cannot be read soundly is refused by name, and what looks wrong is warned of."""

import gzip
import os
import re

import pytest
from traces.loggers import PLAIN, text

from vispy_rt import traces
from vispy_rt.traces import _source
from vispy_rt.traces.formats._json_document import MAX_DOCUMENT_BYTES

HEADER = "time,x,y,z,qx,qy,qz,qw"
ROW = "0,0,1.6,0,0,0,0,1\n"
MESSAGE = '{"t": 0, "pos": [0, 1.6, 0], "rot": [0, 0, 0, 1]}\n'


def with_line(number, line):
    lines = PLAIN.splitlines()
    lines[number - 1] = line
    return "\n".join([*lines, ""])


REFUSED = {
    "no poses": "",
    "no poses in this file": HEADER + "\n",
    "no rows of numbers": "Chapter 1\nIt was a dark night.\n",
    "not a text file": bytes(range(256)),
    "gzip": gzip.compress(PLAIN.encode()),
    "line 3, character 1: not JSON": "[\n  " + MESSAGE,
    "JSON is nested too deeply": '{"a":\n' * 40 + "1" + "}" * 40,
    "record 2: column t: 'x' is not a number": f"[{MESSAGE},"
    + MESSAGE.replace("0", '"x"', 1)
    + "]",
    "version is 'one', and not": '{"format": "vispy-rt-recording", "version": "one"}\n',
    "no time column.*--columns time=NAME.*--rate": text("frame,x,y,z,qx,qy,qz,qw", "{n},{p},{q}"),
    "no time column.*--rate": MESSAGE.replace('"t": 0, ', ""),
    "no time column": text("", "{n},{p},{q}"),
    "there is no time column": text("deltaTime" + HEADER[4:], "{y}e-2,{p},{q}"),
    "no header.*--columns": text("", "{t},{p},{yaw},{pitch},{roll}"),
    "no header, and no four": text("", "{t},{p},{yaw360},{pitch360},{roll360}"),
    "more than one pose.*--columns": text("", "{t},{p},{q},{hand},{hand_q}"),
    "qx, qy and qz look like a quaternion without w.*--columns": text(
        HEADER[:-3], "{t},{p},{qx},{qy},{qz}"
    ),
    "rotX, rotY and rotZ look like a quaternion": text(
        "t,x,y,z,rotX,rotY,rotZ", "{t},{p},{qx},{qy},{qz}"
    ),
    "no position.*--columns": text("t,hand_x,hand_y,hand_z,qx,qy,qz,qw", "{t},{p},{q}"),
    "no rotation.*--columns": text("t,x,y,z,gazeQx,gazeQy,gazeQz,gazeQw", "{t},{p},{q}"),
    "'foo_x' or 'bar_x' could be the head": text(
        "t,qx,qy,qz,qw,foo_x,foo_y,foo_z,bar_x,bar_y,bar_z", "{t},{q},{p},{hand}"
    ),
    "line 1 names 8 columns, but the rows have 9.*--columns": text(HEADER, "{n},{t},{p},{q}"),
    "decimal commas cannot be told": PLAIN.replace(".", ","),
    "line 2: 1 cell": with_line(2, "oops"),
    "line 57: column y: 'tall' is not a number": with_line(57, "1,0,tall,0,0,0,0,1"),
    "line 241: column qw: '1x' is not a number": with_line(241, "1,0,1,0,0,0,0,1x"),
    "line 57: 7 cells where the other rows have 8": with_line(57, "1,0,1,0,0,0,1"),
    "line 57: 9 cells": with_line(57, "1,0,1,6,0,0,0,0,1"),
    "line 2: not JSON": MESSAGE + MESSAGE[:20] + "\n" + MESSAGE,
    r"line 2: not a pose message.*\$\.rot": MESSAGE + MESSAGE.replace("0, 0, 0, 1", "0, 0, 1"),
    'line 2: not a pose message: it needs "pos"': MESSAGE + '{"t": 1}\n',
    "nested too deeply": '{"a": ' + "[" * 50_000 + "\n" + MESSAGE,
    "version 2 recording.*upgrade": '{"format": "vispy-rt-recording", "version": 2}\n',
    "line 2 is over the limit": HEADER + "\n" + "1" * 300_000,
    "limit of 4,096 columns": "1," * 5000,
    "limit of 10,000 streams": f"user,{HEADER}\n" + "".join(f"{n},{ROW}" for n in range(10_001)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_is_refused_with_its_cause(read_text, message):
    with pytest.raises(ValueError, match=f"trace.txt: .*{message}"):
        read_text(REFUSED[message])


def test_an_error_far_into_a_file_gives_its_line(read_text):
    with pytest.raises(ValueError, match="line 60003: column z"):
        read_text(f"title\n{HEADER}\n{ROW * 60_000}0,0,1,?,0,0,0,1\n{ROW}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"axes": "blender"}, "--axes: 'blender' is not one of openxr"),
        ({"axes": "rrf"}, "--axes"),
        ({"axes": "rub/ruf"}, "same handedness"),
        ({"units": "feet"}, "--units: 'feet'"),
        ({"units": "0m"}, "--units: '0m'"),
        ({"rate_hz": 0}, "--rate"),
        ({"rate_hz": float("nan")}, "--rate"),
        ({"stream": "b"}, "no stream 'b'; the file has 'default'"),
        ({"columns": "time,why"}, "'why' is not _ or one of time"),
        ({"columns": "time=clock"}, "no column 'clock'"),
        ({"columns": "time=9"}, "a number from 1 to 8"),
        ({"columns": "time,x,x"}, "x is given twice"),
        ({"columns": "time=x"}, "column 2 has two roles"),
        ({"columns": "qx=none"}, "qx needs a column"),
        ({"columns": "qx=5,yaw=6"}, "give one rotation"),
        ({"columns": "_," * 9}, "lists 10 columns, but the rows have 8"),
    ],
)
def test_a_bad_option_is_named(read_text, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read_text(PLAIN, **options)


@pytest.mark.parametrize(
    ("start", "size", "limit"),
    [("", _source.MAX_FILE_BYTES, "2 GiB"), ("[{" + " " * 300, MAX_DOCUMENT_BYTES, "128 MiB")],
    ids=["table", "document"],
)
def test_a_file_over_the_limit_is_refused_unread(tmp_path, start, size, limit):
    path = tmp_path / "sparse.csv"
    path.write_text(start)
    os.truncate(path, size + 1)
    with pytest.raises(ValueError, match=f"over the limit of {limit}"):
        traces.read(path)


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (text(HEADER, "{n},{p},{q}"), {}, "if they count frames, pass --rate"),
        (PLAIN, {"units": "ms"}, "a rate of 8e+04 Hz is implausible"),
        (text(HEADER, "5,{p},{q}"), {}, "time never passes"),
        (text(HEADER, "{t},{p},{q}\n{t},{p},{q}"), {}, "many rows share a time"),
        (text(HEADER, "{t},{x_cm},0,{z_cm},{q}"), {"units": "9m"}, "m/s is implausible"),
        (text(HEADER, "{t},0,160,0,{q}"), {}, "pass --units"),
        (text(HEADER, "{t},{p},{q}", "ros"), {"axes": "openxr"}, "pass --axes ros"),
        (text(HEADER + ",tracked", "{t},{p},{q},0"), {}, "most poses are marked as lost"),
        (PLAIN, {"axes": "ros"}, "pass --axes openxr"),
        (text(HEADER, "{t},{p},{qw},{qx},{qy},{qz}"), {}, "is not upright"),
        (text(HEADER, "{t},{p},{p},1"), {}, "unit quaternion, and will be references: check"),
        (text("t,x,y,z,pitch,yaw", "{t},{p},{pitch},{yaw}"), {}, "no column for roll"),
        (text(HEADER.replace(",", ",bob_"), "{t},{p},{q}"), {}, "no column names the head"),
        (text(f"user,{HEADER}", "Zoë,{t},{p},{q}").encode("cp1252"), {}, "Windows-1252"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_looks_wrong_is_warned_of(read_text, content, options, warning):
    read_text(content, **options)
    assert warning in read_text.warnings
