"""One recording through every entry point gives the same decisions."""

import csv
import io
import json
import struct

import numpy as np
import pytest
import zmq
from engine.toolchain import QEMU, attempt, run
from scipy.spatial.transform import Rotation

from vispy_rt import Scheduler, _core, traces
from vispy_rt.fitting import simulate

UNTRACKED, CUT = 2, 4


class Case:
    """A recording, a policy, and what the Python scheduler decides."""

    def __init__(self, recording, policy, lookahead):
        self.recording, self.lookahead = recording, lookahead
        (trace,) = traces.read(recording)
        self.rows = np.c_[np.zeros(len(trace)), trace.time_s, trace.position_m, trace.rotation]
        if trace.cut is not None:
            self.rows[:, 0] = UNTRACKED * ~trace.tracked + CUT * trace.cut
        scheduler = Scheduler(policy, lookahead_frames=lookahead)
        steps = (
            scheduler.step(t, pose[:3], pose[3:], tracked=flags != UNTRACKED, cut=flags == CUT)
            for flags, t, *pose in self.rows.tolist()
        )
        self.expected = [
            (d.frame, d.kind, d.reference_frame, d.threshold_m, d.vis, d.reason) for d in steps
        ]
        self.numbers = [_core.POLICIES.index(policy), lookahead]
        self.flags = ["--policy", policy, "--lookahead", lookahead]

    def save(self, folder, frames=None):
        self.rows[:frames].tofile(folder / "poses")
        return folder / "poses"


def write_faulty_recording(path):
    """A simulated walk with a lost pose, a cut, a NaN, a teleport, a snap turn and a sleep."""
    walk = simulate(duration_s=12, seed=3)
    time_s, position, rotation = walk.time_s.copy(), walk.position_m.copy(), walk.rotation.copy()
    position[300, 0] = np.nan
    position[400:, 0] += 10
    rotation[500:] = (
        Rotation.from_rotvec([0, 0.8, 0]) * Rotation.from_quat(rotation[500:])
    ).as_quat()
    time_s[600:] += 60
    rotation[700] = 0
    with traces.Recorder(path) as recorder:
        for n, pose in enumerate(
            zip(time_s.tolist(), position.tolist(), rotation.tolist(), strict=True)
        ):
            recorder.write("faulty", *pose, tracked=n != 100, cut=n == 200, arrival_s=0.0)
    return path


@pytest.fixture(scope="module")
def quest2(data_file):
    return data_file("traces/viewport-pose/Lite_Oculus_1.txt")


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    return write_faulty_recording(tmp_path_factory.mktemp("parity") / "faulty.jsonl")


@pytest.fixture(
    scope="module",
    params=[
        *(("quest2", policy, lookahead) for policy in _core.POLICIES for lookahead in (0, 4)),
        ("faulty", "adaptive", 0),
        ("faulty", "tracked", 4),
    ],
    ids="{0[0]}-{0[1]}-{0[2]}".format,
)
def case(request):
    recording, *settings = request.param
    return Case(request.getfixturevalue(recording), *settings)


def parsed(lines):
    kinds = (int, str, int, float, float, str)
    return [
        tuple(kind(word) for kind, word in zip(kinds, line.split(), strict=True)) for line in lines
    ]


def assert_same(actual, expected, vis_tolerance=0.0):
    """Equal bit for bit, but for `vis_tolerance`. Fails on the first frame that differs."""
    assert len(actual) == len(expected)
    for got, wanted in zip(actual, expected, strict=True):
        assert (*got[:4], got[5]) == (*wanted[:4], wanted[5])
        assert abs(got[4] - wanted[4]) <= vis_tolerance, (got, wanted)


def test_the_decisions_are_varied_enough_to_tell_paths_apart(case):
    assert len({decision[3] for decision in case.expected}) > 5
    if case.recording.stem == "faulty":
        faults = {"untracked", "cut", "invalid_pose", "teleport", "snap_turn", "gap"}
        assert faults < {decision[5] for decision in case.expected}


def test_c(case, c_replay, tmp_path):
    output = run(c_replay, case.save(tmp_path), *case.numbers)
    assert_same(parsed(output.splitlines()), case.expected)


def test_c_inside_an_engine_that_uses_fast_maths(case, engine_build, tmp_path):
    output = run(engine_build / "replay", case.save(tmp_path), *case.numbers)
    assert_same(parsed(output.splitlines()), case.expected)


def test_c_on_arm64(case, arm64_replay, tmp_path):
    output = run(*QEMU, arm64_replay, case.save(tmp_path), *case.numbers)
    assert_same(parsed(output.splitlines()), case.expected, vis_tolerance=1e-12)


def test_cython(case, cython_replay):
    assert_same(cython_replay(case.rows.tobytes(), *case.numbers), case.expected)


def test_csharp(case, csharp, tmp_path):
    output = csharp("Drivers.Replay", case.save(tmp_path), *case.numbers)
    assert_same(parsed(output), case.expected)


def test_plan(case, cli):
    rows = csv.DictReader(io.StringIO(cli("plan", case.recording, *case.flags).stdout))
    columns = ("frame", "kind", "reference_frame", "threshold_m", "vis", "reason")
    planned = parsed(" ".join(row[column] for column in columns) for row in rows)
    assert_same(planned[case.lookahead :], case.expected[: len(planned) - case.lookahead])
    assert len(planned) == len(case.expected)


def test_service(case, serve):
    endpoints = serve(*case.flags)
    with zmq.Context() as context, context.socket(zmq.PUB) as pub, context.socket(zmq.SUB) as sub:
        for socket, endpoint in zip((pub, sub), endpoints, strict=True):
            socket.linger = 0
            socket.connect(endpoint)
        sub.subscribe(b"")
        assert any(pub.send_multipart([b"ping", b""]) or sub.poll(50) for _ in range(1200))
        for form in (b"binary", b"json"):
            assert_same(list(exchange(pub, sub, form, case.rows.tolist())), case.expected)


def exchange(pub, sub, form, rows, batch=200):
    for start in range(0, len(rows), batch):
        poses = rows[start : start + batch]
        for flags, t, *pose in poses:
            pub.send_multipart([form, encode(form, int(flags), t, pose)])
        while poses:
            assert sub.poll(60_000)
            stream, body = sub.recv_multipart()
            if stream == form:
                poses.pop()
                yield decode(form, body)


def encode(form, flags, t, pose):
    if form == b"binary":
        return struct.pack("<4sHHq8d", b"VRTP", 1, flags | 8, 0, t, *pose)
    marks = {"tracked": flags != UNTRACKED, "cut": flags == CUT}
    return json.dumps({"t": t, "pos": pose[:3], "rot": pose[3:], **marks}).encode()


def decode(form, body):
    if form == b"binary":
        flags, frame, *middle, reason = struct.unpack("<6xHq8xqddH6x", body)
        return frame, "reference" if flags & 1 else "novel", *middle, _core.REASONS[reason]
    fields = json.loads(body)
    return tuple(
        fields[n] for n in ("frame", "kind", "reference_frame", "threshold_m", "vis", "reason")
    )


@pytest.mark.usefixtures("libzmq")
@pytest.mark.parametrize(
    ("recording", "policy", "lookahead", "form"),
    [
        ("quest2", "adaptive", 0, "Json"),
        ("quest2", "tracked", 4, "Binary"),
        ("faulty", "tracked", 0, "Json"),
    ],
)
def test_csharp_client_through_the_service(
    recording, policy, lookahead, form, csharp, serve, tmp_path, request
):
    case, frames = Case(request.getfixturevalue(recording), policy, lookahead), 800
    words = [case.save(tmp_path, frames), *serve(*case.flags), form, lookahead]
    taken = parsed(csharp("Drivers.ReplayThroughService", *words))
    assert [decision[5] for decision in taken[:lookahead]] == ["late"] * lookahead
    misread = 1e-15 if form == "Json" else 0.0  # Mono's parser can miss the last bit
    assert_same(taken[lookahead:], case.expected[: frames - lookahead], misread)


def test_c_loads_and_exports_profiles_in_a_locale_with_decimal_commas(faulty, c_replay, tmp_path):
    (tmp_path / "charmap").write_text("CHARMAP\n<U002C> \\x2c\nEND CHARMAP\n")
    (tmp_path / "source").write_text(
        'LC_NUMERIC\ndecimal_point "<U002C>"\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    )
    # localedef complains of the missing categories, and writes the one that matters.
    attempt("localedef", "-cf", tmp_path / "charmap", "-i", tmp_path / "source", tmp_path / "comma")
    case = Case(faulty, "adaptive", 0)
    output = run(c_replay, case.save(tmp_path), *case.numbers, "comma", LOCPATH=tmp_path)
    assert_same(parsed(output.splitlines()), case.expected, vis_tolerance=1e-6)
