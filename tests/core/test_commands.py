import csv
import io
import os
import subprocess
import sys

import pytest
from made_up_poses import stroll

from vispy_rt import Profile, Scheduler
from vispy_rt._files import atomic_write


def write_trace(path, stream="walker", frames=200):
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["stream", "frame", "time_s", "x", "y", "z", "qx", "qy", "qz", "qw"])
        for frame in range(frames):
            time_s, position, rotation = stroll(frame)
            writer.writerow([stream, frame, time_s, *position, *rotation])
    return path


def rows(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


def test_plan_prints_the_schedulers_decisions(cli, tmp_path):
    flags = ["--policy", "tracked", "--target-vis", "0.9", "--fov", "90x90", "--far-plane", "80"]
    planned = rows(cli("plan", write_trace(tmp_path / "t.csv"), *flags))
    scheduler = Scheduler("tracked", target_vis=0.9, far_plane_m=80)
    assert len(planned) == 200
    assert ",".join(planned[0]) == "stream,frame,time_s,kind,reference_frame,threshold_m,vis,reason"
    for frame, row in enumerate(planned):
        decision = scheduler.step(*stroll(frame))
        for name in ("frame", "kind", "reference_frame", "threshold_m", "vis", "reason"):
            assert row[name] == str(getattr(decision, name))


def test_plan_and_convert_name_a_stream_alike_and_harmlessly(cli, tmp_path):
    trace = write_trace(tmp_path / "t.csv", stream='=SUM(1,"2")')
    (name,) = {
        row["stream"] for command in ("plan", "convert") for row in rows(cli(command, trace))
    }
    assert name == '\'=SUM(1,"2")'


def test_summary_and_saved_profile(cli, tmp_path):
    trace = write_trace(tmp_path / "t.csv")
    references = sum(row["kind"] == "reference" for row in rows(cli("plan", trace)))
    summary = cli("plan", trace, "--summary", "--save-profile", tmp_path / "p.json").stdout
    assert f"references        {references} " in summary
    assert "1st percentile" in summary
    assert Profile.load(tmp_path / "p.json").walk.speed == pytest.approx(1.2, rel=0.05)


def test_summary_of_nothing_but_references(cli, tmp_path):
    summary = cli("plan", write_trace(tmp_path / "t.csv"), "--summary", "--max-interval", 1).stdout
    assert "200 (100.0%)" in summary


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["nonsense"], "invalid choice"),
        (["plan", "no\x1b[2Jfile"], "no\\x1b[2Jfile"),
        (["plan", "t.csv", "--policy", "best"], "--policy"),
        (["table", "--target-vis", "1.5"], "target_vis"),
        (["table", "--fov", "200"], "180 degrees"),
        (["table", "--profile", "."], "directory"),
        (["table", "--rate", "0"], "--rate"),
        (["plan", "t.csv", "--scene-cost", "1,2"], "--scene-cost"),
    ],
)
def test_a_mistake_gives_one_line(cli, words, cause):
    done = cli(*words, check=False)
    assert done.returncode != 0
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert cause in done.stderr


def test_a_closed_pipe_is_no_error(tmp_path):
    trace = write_trace(tmp_path / "t.csv", frames=20_000)
    command = [sys.executable, "-m", "vispy_rt", "plan", trace]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"Broken pipe" not in process.stderr.read()
    assert process.returncode == 0


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(KeyError), atomic_write(path) as file:
        file.write(b"new")
        raise KeyError
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["kept"])
