"""The command, as a user runs it."""

import contextlib
import os
import subprocess
import sys

from traces.loggers import PLAIN, text


def test_plan_is_the_same_on_the_converted_file(cli, tmp_path):
    content = text("t,x,y,z,pitch,yaw,roll,tracked", "{ticks},{p},{pitch},{yaw},{roll},1", "unity")
    (tmp_path / "log.csv").write_text(content.replace(",1\n", ",0\n", 3))
    converted = cli("convert", tmp_path / "log.csv")
    assert all(word in converted.stderr for word in ("time=t,", "ticks", "unity", "80 Hz"))
    planned = cli("plan", tmp_path / "log.csv").stdout
    assert planned.count("untracked") == 3
    assert cli("plan", "-", input=converted.stdout).stdout == planned


def test_a_mistake_is_one_line_and_its_option_mends_it(cli):
    content = text("x,y,z,qx,qy,qz,qw", "{x_cm},{y_cm},{z_cm},{q}")
    refused = cli("convert", "-", input=content, check=False)
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (1, "", 1)
    assert "--rate" in refused.stderr
    done = cli("convert", "-", "--rate", 50, "--units", "cm", "--stream", "default", input=content)
    assert done.stdout.splitlines()[2].startswith("default,1,0.02,0.3112")


def test_a_long_file_shows_progress_on_a_terminal(tmp_path):
    header, _, body = PLAIN.partition("\n")
    (tmp_path / "long.csv").write_text(f"{header}\n{body * 300}")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "vispy_rt", "convert", tmp_path / "long.csv"]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # Linux's way to say that the terminal has closed
            while data := os.read(screen, 4096):
                shown += data
    os.close(screen)
    assert b"reading" in shown
    assert b"100%" in shown


def test_importing_the_reader_is_light():
    script = "import sys, vispy_rt.traces; print({'scipy', 'rich', 'zmq'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
