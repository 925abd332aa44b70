"""Twenty minutes of headsets that come and go, rubbish and a stalled subscriber.

It is not collected with the benchmarks: name the file to run it.
"""

import itertools
import random
import time

import pytest
import zmq
from service_rig import RECORDING, Load, print_table, service
from stream.harness import json_pose, open_socket

MINUTES = 20
ROW_MINUTES = 4


def rubbish(generator):
    name = f"rubbish-{generator.randrange(10**9)}"
    return generator.choice(
        [
            [generator.randbytes(80)],
            [name.encode(), generator.randbytes(80)],
            [b"x" * 20_000],
            [b"[" * 100],
            json_pose(name, 0, pos=[float("nan"), None, 0]),
            json_pose(name, 0, rot=...),
        ]
    )


@pytest.mark.timeout(60 * MINUTES + 300)
def test_soak(tmp_path, data_file, capsys):
    load, generator = Load(tmp_path, data_file(RECORDING)), random.Random(0)
    rows, resident, sent, unanswered = [], [], 0, 0
    with (
        service("--idle", 5, "--status", 1) as server,
        zmq.Context() as context,
        open_socket(context, zmq.PUB, server.poses) as vandal,
        open_socket(context, zmq.SUB, server.decisions, rcvhwm=1),  # never read
    ):
        start_s = time.monotonic()
        for form in itertools.cycle(["json", "binary"]):
            for _ in range(1000):
                vandal.send_multipart(rubbish(generator))
                time.sleep(0.001)
            outcome = load.run(server, form, headsets=100, connections=100, seconds=10)
            sent, unanswered = sent + outcome.sent, unanswered + outcome.unanswered
            minutes = (time.monotonic() - start_s) / 60
            if minutes >= ROW_MINUTES * (len(rows) + 1):
                resident.append(server.resident_bytes())
                cells = f"{sent:,}", unanswered, f"{resident[-1] / 1e6:.1f} MB"
                rows.append([f"{minutes:.0f}", *cells, server.process.num_fds()])
            if minutes >= MINUTES:
                break
    print_table(capsys, ["Minute", "Poses", "Unanswered", "Resident memory", "Open files"], rows)
    assert unanswered == 0
    assert resident[-1] < 1.05 * resident[0]
