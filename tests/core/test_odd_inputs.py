"""Inputs that have broken other pose software, under every policy."""

import math

import pytest
from made_up_poses import RATE_HZ, facing, stroll

from vispy_rt import Scheduler

HERE, LEVEL = (0, 1.6, 0), (0, 0, 0, 1)


@pytest.fixture(
    params=[("static", 0), ("adaptive", 0), ("tracked", 0), ("adaptive", 4), ("tracked", 4)],
    ids=lambda param: f"{param[0]}+{param[1]}",
)
def scheduler(request):
    policy, lookahead_frames = request.param
    return Scheduler(policy, lookahead_frames=lookahead_frames)


def run(scheduler, poses):
    return [scheduler.step(*pose) for pose in poses]


def reasons(scheduler, poses):
    return [decision.reason for decision in run(scheduler, poses)]


def walk_on(scheduler, frames):
    return reasons(scheduler, map(stroll, frames))


@pytest.mark.parametrize("field", range(8))
@pytest.mark.parametrize("value", [math.nan, math.inf, -1e300])
def test_one_bad_number(scheduler, field, value):
    walk_on(scheduler, range(100))
    learnt = scheduler.current_profile()
    time_s, position, rotation = stroll(100)
    numbers = [time_s, *position, *rotation]
    numbers[field] = value
    decision = scheduler.step(numbers[0], numbers[1:4], numbers[4:])
    assert (decision.reason, decision.threshold_m) == ("invalid_pose", 50)
    assert walk_on(scheduler, [101]) == ["recovered"]
    assert scheduler.current_profile() == learnt
    assert walk_on(scheduler, [102]) == ["reuse"]


@pytest.mark.parametrize("rotation", [(0, 0, 0, 0), (0, 0, 0, 2)])
def test_no_real_rotation_at_start_up(scheduler, rotation):
    poses = [(frame / RATE_HZ, HERE, rotation) for frame in range(5)]
    assert reasons(scheduler, poses) == ["invalid_pose"] * 5
    assert walk_on(scheduler, [5, 6]) == ["recovered", "reuse"]


def test_a_quaternion_rounded_to_two_decimals_is_ordinary(scheduler):
    poses = [(frame / RATE_HZ, HERE, (0.51, 0.5, 0.51, 0.51)) for frame in range(2)]
    assert reasons(scheduler, poses) == ["first", "reuse"]


def test_lost_tracking(scheduler):
    walk_on(scheduler, range(50))
    assert scheduler.step(*stroll(50), tracked=False).reason == "untracked"
    assert walk_on(scheduler, [51, 52]) == ["recovered", "reuse"]


def test_a_cut(scheduler):
    walk_on(scheduler, range(50))
    assert scheduler.step(*stroll(50), cut=True).reason == "cut"
    assert walk_on(scheduler, [51]) == ["reuse"]


def test_q_and_minus_q_are_one_rotation(scheduler):
    poses = list(map(stroll, range(200)))
    flipped = [(t, p, [(-1) ** i * part for part in q]) for i, (t, p, q) in enumerate(poses)]
    assert run(scheduler.clone(), flipped) == run(scheduler, poses)


@pytest.mark.parametrize("start_deg", [90, 180, -90, 179.5])
def test_no_heading_is_special(scheduler, start_deg):
    def thresholds(yaw_deg):
        poses = [(i / RATE_HZ, HERE, facing(yaw_deg + math.sin(i / 9))) for i in range(200)]
        return [decision.threshold_m for decision in run(scheduler.clone(), poses)]

    assert thresholds(start_deg) == thresholds(30)


def test_two_poses_with_one_timestamp(scheduler):
    walk_on(scheduler, range(2))
    decision = scheduler.step(*stroll(1))
    assert decision.reason == "reuse"
    assert 0.945 <= decision.vis <= 1
    assert walk_on(scheduler, [2]) == ["reuse"]


def test_references_still_age_under_a_stuck_clock(scheduler):
    decisions = run(scheduler, [(5.0, HERE, LEVEL)] * 400)
    assert max(d.frame - d.reference_frame for d in decisions) <= RATE_HZ + 2


def test_a_step_back_in_time(scheduler):
    poses = [(ms / 1000, HERE, LEVEL) for ms in (100, 114, 150, 142, 156)]
    assert reasons(scheduler, poses) == ["first", "reuse", "reuse", "time_reversed", "reuse"]


@pytest.mark.parametrize(
    ("later_s", "moved_m", "yaw_deg", "reason"),
    [
        (60, 0, 100, "gap"),
        (1 / RATE_HZ, 0, 45, "snap_turn"),
        (1 / 9, 0, 30, "snap_turn"),
        (1 / RATE_HZ, 10, 0, "teleport"),
        (0.45, 10, 0, "teleport"),
    ],
)
def test_a_jump_gets_a_reference_and_is_not_learnt(scheduler, later_s, moved_m, yaw_deg, reason):
    unjumped = scheduler.clone()
    before = [(frame / RATE_HZ, HERE, LEVEL) for frame in range(73)]
    run(scheduler, before), run(unjumped, before)
    there, turned = (moved_m, 1.6, 0), facing(yaw_deg)
    times = [1 + later_s + frame / RATE_HZ for frame in range(100)]
    assert reasons(scheduler, [(t, there, turned) for t in times])[:2] == [reason, "reuse"]
    unjumped.step(times[0], HERE, LEVEL, cut=True)
    run(unjumped, [(t, HERE, LEVEL) for t in times[1:]])
    assert scheduler.current_profile() == unjumped.current_profile()


def test_a_client_restart(scheduler):
    for frame in range(100):
        scheduler.step(*stroll(frame), frame=frame)
    first, second = (scheduler.step(*stroll(frame), frame=frame) for frame in range(2))
    ahead = scheduler.settings.lookahead_frames
    assert (first.reason, first.frame) == ("restart", ahead)
    assert (second.reason, second.reference_frame) == ("reuse", ahead)


@pytest.mark.parametrize("rate_hz", [30, 70, 120])
def test_untimed_bursts_count_as_evenly_spaced(scheduler, rate_hz):
    def thresholds_by_age(step):
        decisions = [step(frame, (0, 1.6, -1.2 * frame / rate_hz)) for frame in range(12 * rate_hz)]
        return {
            decision.frame - decision.reference_frame: decision.threshold_m
            for decision in decisions[8 * rate_hz :]
        }

    def arrival_s(frame):
        burst, place = divmod(frame, rate_hz // 10)
        return 0.1 * burst + 1e-4 * place

    timed = scheduler.clone()
    even = thresholds_by_age(lambda i, at: timed.step(i / rate_hz, at, LEVEL))
    bursty = thresholds_by_age(
        lambda i, at: scheduler.step(None, at, LEVEL, arrival_s=arrival_s(i))
    )
    assert len(even) > 3
    assert bursty == pytest.approx(even, abs=0.5)


def test_a_backlog_of_untimed_poses_does_not_stop_time(scheduler):
    decisions = [scheduler.step(None, HERE, LEVEL, arrival_s=i * 1e-4) for i in range(20_000)]
    assert max(d.frame - d.reference_frame for d in decisions) <= 120


@pytest.mark.parametrize("pitch_deg", [90, -90, 89.999])
def test_looking_straight_up_or_down(scheduler, pitch_deg):
    poses = [(i / RATE_HZ, (0.02 * i, 1.6, 0), facing(0.5 * i, pitch_deg)) for i in range(200)]
    for decision in run(scheduler, poses):
        assert 0.5 <= decision.threshold_m <= 50
        assert 0.945 <= decision.vis <= 1
        assert decision.frame - decision.reference_frame < 20
