"""Canonical CSV, pose messages and recordings: what we write, we read back exactly."""

import dataclasses
import io
import json
import math
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from traces.loggers import PLAIN, assert_is_the_motion, assert_same, text

from vispy_rt import traces
from vispy_rt.traces import Recorder, Trace, _source

POS, ROT = (0.1, 1.6, -0.25), (0.0, 0.6, 0.0, 0.8)


def as_csv(found):
    file = io.StringIO()
    traces.write_csv(found, file)
    return file.getvalue()


@st.composite
def any_traces(draw):
    names = st.from_regex(r'[#(\[a-z0-9 é,;"][ -~]{0,8}', fullmatch=True)
    found = []
    for name in draw(
        st.lists(
            names.filter(lambda n: n.strip()[:1] not in "=+-@"), min_size=1, max_size=3, unique=True
        )
    ):
        values = draw(arrays(float, (draw(st.integers(1, 4)), 8)))
        lost, cut = (draw(arrays(bool, len(values))) for _ in range(2))
        flags = ~lost if lost.any() else None, cut if cut.any() else None, draw(st.booleans())
        found.append(Trace(name, values[:, 0], values[:, 1:4], values[:, 4:], *flags))
    return found


@settings(max_examples=40)
@given(any_traces())
def test_canonical_csv_round_trips_bit_for_bit(tmp_path_factory, written):
    path = tmp_path_factory.getbasetemp() / "canonical.csv"
    path.write_text(as_csv(written), encoding="utf-8")
    assert_same(traces.read(path), written)


def test_canonical_csv_has_ten_columns_and_counts_frames_in_each_stream(read_text):
    (trace,) = read_text(PLAIN)
    lines = as_csv([trace, dataclasses.replace(trace, stream="=1+1\x1b")]).splitlines()
    assert lines[0] == "stream,frame,time_s,x,y,z,qx,qy,qz,qw"
    assert lines[2].startswith("default,1,0.0125,")
    assert lines[len(trace) + 1].startswith("'=1+1\\x1b,0,0.0,0.3,1.6,0.0,")


@pytest.mark.parametrize("time", ['"t": {t}', '"t_ns": {unix_ns}', '"t": 9, "t_ns": {ns}'])
def test_reads_pose_messages(read_text, time):
    template = '{{"stream": "quest-1", "frame": {n}, ' + time + ', "pos": [{p}], "rot": [{q}]}}'
    (trace,) = read_text(text("", template))
    assert trace.stream == "quest-1"
    assert_is_the_motion(trace)


def test_messages_in_other_axes_and_without_times_take_options(read_text):
    content = text("", '{{"pos": [{p}], "rot": [{q}]}}', "ros")
    assert_is_the_motion(*read_text(content, axes="ros", rate_hz=80))


def test_messages_keep_their_flags_and_faults(read_text):
    messages = [
        {"t": 0.0, "frame": 7, "pos": POS, "rot": ROT},
        {"t": 0.1, "frame": 8, "tracked": False},
        {"t": 0.2, "frame": 9, "pos": [math.nan, None, "NaN"], "rot": ROT, "cut": True},
        {"t": 0.3, "frame": 0, "pos": POS, "rot": ROT},
    ]
    (trace,) = read_text("".join(json.dumps(each) + "\n" for each in messages) + '{"t": 0.4, "po')
    assert trace.tracked.tolist() == [True, False, True, True]
    assert trace.cut.tolist() == [False, False, True, True]
    assert np.isnan(trace.position_m[1:3]).all()
    assert "cut-off end of the file (line 5)" in read_text.warnings


def test_a_version_1_recording_opens_whole():
    timed, untimed, nanoseconds = traces.read(Path(__file__).with_name("recording-v1.jsonl"))
    assert [timed.stream, untimed.stream, nanoseconds.stream] == ["quest-1", "default", "xr"]
    assert timed.time_s.tolist() == [5.7222, 5.7361, 5.75]
    np.testing.assert_equal(timed.position_m, [POS, [math.nan, 1.6, -0.25], POS])
    assert timed.rotation.tolist() == [list(ROT)] * 3
    assert (timed.tracked.tolist(), timed.cut.tolist()) == ([1, 0, 1], [0, 0, 1])
    assert (untimed.time_s.tolist(), untimed.times_are_arrivals) == ([0.002, 0.003], True)
    assert (nanoseconds.time_s.tolist(), nanoseconds.times_are_arrivals) == (
        [0, 0.013888889],
        False,
    )


def test_the_recorder_writes_version_1(tmp_path):
    with Recorder(tmp_path / "new.jsonl") as recorder:
        recorder.write("quest-1", 5.7222, np.array(POS), ROT, frame=412, arrival_s=0.001)
        recorder.write("default", None, POS, ROT, arrival_s=0.002)
        recorder.write("default", None, POS, ROT, arrival_s=0.003)
        recorder.write("quest-1", 5.7361, (math.nan, *POS[1:]), ROT, frame=413, tracked=False)
        recorder.write("quest-1", 5.75, POS, ROT, frame=414, cut=True)
        recorder.write("xr", None, POS, ROT, time_ns=2**62)
        recorder.write("xr", None, POS, ROT, time_ns=2**62 + 13_888_889)
    expected = Path(__file__).with_name("recording-v1.jsonl").read_text()
    assert (tmp_path / "new.jsonl").read_text() == expected
    assert (tmp_path / "new.jsonl").stat().st_mode & 0o077 == 0


def test_a_killed_recorder_loses_nothing(tmp_path):
    script = """
import os, signal, sys
from vispy_rt.traces import Recorder
recorder = Recorder(sys.argv[1])
for n in range(100):
    recorder.write("a", n / 72, (0, 1.6, 0), (0, 0, 0, 1))
os.kill(os.getpid(), signal.SIGKILL)
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "a.jsonl"], timeout=60)
    assert done.returncode == -signal.SIGKILL
    assert len(*traces.read(tmp_path / "a.jsonl")) == 100


def test_overwrites_only_when_told_and_appends_only_to_a_recording(tmp_path):
    path = tmp_path / "thesis.txt"
    path.write_text("years of work")
    with pytest.raises(FileExistsError):
        Recorder(path)
    with pytest.raises(ValueError, match="cannot append"):
        Recorder(path, append=True)
    assert path.read_text() == "years of work"
    with Recorder(path, overwrite=True) as recorder:
        recorder.write("a", 1, POS, ROT)
    assert len(*traces.read(path)) == 1


def test_appending_mends_a_torn_last_line(tmp_path):
    path = tmp_path / "a.jsonl"
    for time_s in (1, 2):
        with Recorder(path, append=True) as recorder:
            recorder.write("a", time_s, POS, ROT)
            recorder.write("a", 99, POS, ROT)
        path.write_bytes(path.read_bytes()[:-9])
    assert traces.read(path)[0].time_s.tolist() == [1, 2]


def test_a_recording_never_outgrows_the_reader(tmp_path, monkeypatch):
    monkeypatch.setattr(_source, "MAX_FILE_BYTES", 1000)
    with Recorder(tmp_path / "a.jsonl") as recorder, pytest.raises(OSError, match="limit"):
        for n in range(100):
            recorder.write("a", n, POS, ROT)
    assert len(*traces.read(tmp_path / "a.jsonl")) == n
