"""What monado.sh runs in its chroot: `monado_check.py RECORDING RESULTS`."""

import contextlib
import csv
import json
import os
import re
import signal
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import zmq
from PIL import ImageGrab

from vispy_rt import traces

EXAMPLE = Path(__file__).parents[1] / "examples/openxr_app.py"
VISPY_RT = sys.executable, "-m", "vispy_rt"
POSES, REMOTE_DRIVER = "tcp://127.0.0.1:5555", 4242
BRIDGE_POSES, EXAMPLE_POSES, PATIENCE_S = 3000, 600, 60
PACKET_BYTES, HEAD_OFFSET = 376, 104  # of Monado 25's r_remote_data
ENVIRONMENT = {
    "DISPLAY": ":0",
    "XDG_RUNTIME_DIR": "/tmp",
    "XR_RUNTIME_JSON": "/usr/share/openxr/1/openxr_monado.json",
    "P_OVERRIDE_ACTIVE_CONFIG": "remote",
    "XRT_NO_STDIN": "1",
    "XRT_COMPOSITOR_FORCE_XCB": "1",
    "XRT_COMPOSITOR_COMPUTE": "0",
    "XRT_COMPOSITOR_SCALE_PERCENTAGE": "50",
    "VK_DRIVER_FILES": ":".join(map(str, Path("/usr/share/vulkan/icd.d").glob("lvp_*"))),
}


def require(holds, failure):
    if not holds:
        sys.exit(f"failed: {failure}; the logs are in the results folder")


def until(condition, what):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        require(time.monotonic() < deadline_s, f"no sign of {what}")
        time.sleep(0.1)


@contextlib.contextmanager
def running(name, *command, ready=""):
    """A process that logs to NAME.log, from when it has said `ready`."""
    log = Path(f"{name}.log")
    with log.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file)
    try:
        until(lambda: ready in log.read_text(), name)
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        process.wait(PATIENCE_S)


@contextlib.contextmanager
def monado(name):
    """A running Monado, as a function that moves its headset."""

    def move(pose):
        head = struct.pack("<7f", *pose[3:], *pose[:3])
        packet = b"mndrmt3".ljust(HEAD_OFFSET, b"\0") + head
        driver.sendall(packet.ljust(PACKET_BYTES, b"\0"))

    with running(name, "monado-service"), socket.socket() as driver:
        until(lambda: driver.connect_ex(("127.0.0.1", REMOTE_DRIVER)) == 0, "Monado")
        driver.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        driver.recv(2 * PACKET_BYTES, socket.MSG_WAITALL)  # its greeting
        yield move


def feed_in_step(move, poses):
    """Monado acknowledges nothing, so each pose waits for the bridge to publish the one before."""
    with zmq.Context() as context, context.socket(zmq.SUB) as bridge:
        bridge.rcvtimeo, bridge.linger = 1000 * PATIENCE_S, 0
        bridge.subscribe(b"")
        bridge.connect(POSES)
        for pose in [*poses, *[poses[-1]] * 10]:
            move(pose)
            bridge.recv_multipart()
            while bridge.poll(0):
                bridge.recv_multipart()


def run_bridge(poses, rate_hz):
    """Half of the poses, a restart of Monado, the other half, and a recentring."""
    serve = *VISPY_RT, "serve", "--connect-poses", "--policy", "steady"
    record = *VISPY_RT, "record", "poses.jsonl", "--force", "--connect-poses"
    bridge = *VISPY_RT, "bridge", "openxr", "--bind-poses", "--rate", f"{rate_hz:.1f}"
    first, second = np.array_split(poses, 2)
    with (
        running("serve", *serve, ready="serving"),
        running("decisions", *VISPY_RT, "watch", "--json", ready="waiting"),
        running("record", *record, ready="recording"),
        running("bridge", *bridge, ready="waiting for the OpenXR runtime"),
    ):
        with monado("monado-first") as move:
            feed_in_step(move, first)
        with monado("monado-second") as move:
            feed_in_step(move, second)
            subprocess.run(["monado-ctl", "-c"], check=True, capture_output=True)
            feed_in_step(move, second[-1:])
        time.sleep(1)  # for the last decisions


def check_poses(fed):
    (seen,) = traces.read("poses.jsonl")
    cuts = np.flatnonzero(seen.cut)
    require(len(cuts) == 3, f"{len(cuts)} cuts, not one for each start and for the recentring")
    # Monado's LOCAL space starts 1.6 m above the floor, and the recentring moves it.
    position_m = np.add(seen.position_m, (0, 1.6, 0))
    errors = [
        np.maximum(
            np.abs(position_m - pose[:3]).max(axis=1),
            np.minimum(*(np.abs(seen.rotation - q).max(axis=1) for q in (pose[3:], -pose[3:]))),
        ).min()
        for pose in fed
    ]
    found = np.count_nonzero(np.less(errors, 1e-5))
    print(f"{found} of {len(fed)} poses fed to Monado came out of the bridge, to within 1e-5")
    require(found >= 0.9 * len(fed), "too few poses came through")
    print("the start, the restart and the recentring each came as a cut")


def check_decisions():
    lines = Path("decisions.log").read_text().splitlines()
    served = [json.loads(line) for line in lines if line.startswith("{")]
    command = *VISPY_RT, "plan", "poses.jsonl", "--policy", "steady"
    planned = list(csv.DictReader(subprocess.check_output(command, text=True).splitlines()))
    fields = "frame", "reference_frame", "threshold_m", "reason"
    same = sum(
        all(str(decision[field]) == row[field] for field in fields)
        for decision, row in zip(served, planned, strict=False)
    )
    print(f"{same} of {len(planned)} decisions from serve are plan's, to the last digit")
    require(same == len(planned) == len(served), "serve and plan disagree")
    novel_m = [decision["threshold_m"] for decision in served if decision["kind"] == "novel"]
    require(len(novel_m) > len(served) / 2, "most frames were references")
    print(f"{len(novel_m)} are novel, with thresholds of {min(novel_m):.2f}-{max(novel_m):.2f} m")


def run_example(poses):
    """The poses play slowly, at about the pace of a software rasteriser."""
    start_at_the_origin = np.r_[poses[0, :3] - (0, 1.6, 0), 0, 0, 0, 0]
    with monado("monado-example") as move, running("example", sys.executable, EXAMPLE) as example:
        for pose in poses - start_at_the_origin:
            move(pose)
            time.sleep(0.05)
        require(example.poll() is None, "the example ended early")
        screen = ImageGrab.grab(xdisplay=ENVIRONMENT["DISPLAY"])
    require(screen.getbbox(), "the screen is black")
    screen.crop(screen.getbbox()).save("eyes.png")
    said = re.search(r"reused the background in (\d+) .*", Path("example.log").read_text())
    require(said and int(said[1]), "the example reused nothing")
    print(f"the example {said[0]}; its eyes are in eyes.png")


def main(recording, results):
    trace = traces.read(recording)[0]
    rotation = trace.rotation / np.linalg.norm(trace.rotation, axis=1, keepdims=True)
    poses = np.c_[trace.position_m, rotation]
    poses = poses[np.isfinite(poses).all(axis=1)][:BRIDGE_POSES]
    os.chdir(results)
    os.environ.update(ENVIRONMENT)
    # A script's background job ignores SIGINT, and so would the processes that it is to stop.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with running("xvfb", "Xvfb", ENVIRONMENT["DISPLAY"], "-screen", "0", "1280x720x24"):
        until(Path("/tmp/.X11-unix/X0").exists, "Xvfb")
        run_bridge(poses, 1 / np.median(np.diff(trace.time_s)))
        check_poses(poses)
        check_decisions()
        run_example(poses[:EXAMPLE_POSES])


if __name__ == "__main__":
    main(*sys.argv[1:])
