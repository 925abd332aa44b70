"""The public recordings, against what is known of them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from vispy_rt import traces

QUESTSET = "traces/questset/sample_movement_data.csv"
VENTRILOQUIST = "traces/ventriloquist/OculusTrajectoryData_20250829_123423.csv"
ROBOT = "traces/quest2-robot/traj1.txt"
ROBOT_TUM = "traces/quest2-robot/traj1_quest2_to_tool1_cut.txt"
EYENAVGS = "traces/eyenavgs/user105_room.csv"
PAPER = "traces/viewport-pose/{}.txt"


@pytest.mark.parametrize(
    ("name", "frames", "duration_s", "warning"),
    [
        (QUESTSET, 7942, 132.33, None),
        (VENTRILOQUIST, 9178, 1017.64, None),
        (ROBOT, 9874, 137.13, "line 9875"),
        (ROBOT_TUM, 8534, 118.49, "up axis looks like Z"),
        (EYENAVGS, 6002, 83.61, "0.127 units apart"),
        (PAPER.format("Lite_Desktop_1"), 13757, 370.66, None),
        (PAPER.format("Lite_Oculus_1"), 9370, 130.45, None),
        (PAPER.format("Lite_Phone_1"), 18185, 309.52, None),
        (PAPER.format("Office_Desktop_1"), 6318, 143.15, None),
        (PAPER.format("Office_Oculus_1"), 8019, 120.47, None),
        (PAPER.format("Office_Phone_1"), 5867, 135.97, None),
        (PAPER.format("VikingVillage_Desktop_1"), 14815, 368.15, None),
        (PAPER.format("VikingVillage_Oculus_1"), 4137, 134.97, None),
        (PAPER.format("VikingVillage_Phone_1"), 6566, 318.98, None),
    ],
)
def test_reads_with_no_options(data_file, read_text, name, frames, duration_s, warning):
    (trace,) = read_text(data_file(name).read_bytes())
    assert len(trace) == frames
    assert np.ptp(trace.time_s) == pytest.approx(duration_s, abs=0.01)
    assert warning in read_text.warnings if warning else not read_text.warnings


def test_questset_moves_and_looks_the_way_its_script_says(data_file):
    (trace,) = traces.read(data_file(QUESTSET))
    x, y, z = trace.position_m.T
    right, up, _ = Rotation.from_quat(trace.rotation).apply([0, 0, -1]).T
    steps = [(10.9, z), (15.3, -z), (25.5, -x), (35.9, x), (51.2, -y)]
    looks = [(66.6, -up), (75.6, up), (86.4, -right), (98.1, right)]
    for part, extremes in ((trace.time_s < 60, steps), (abs(trace.time_s - 82) < 22, looks)):
        for time_s, amount in extremes:
            assert trace.time_s[part][amount[part].argmax()] == pytest.approx(time_s, abs=1)


def test_euler_and_quaternion_columns_give_the_same_poses(data_file):
    (quaternions,) = traces.read(data_file(VENTRILOQUIST))
    (angles,) = traces.read(data_file(VENTRILOQUIST), columns="ex=ex,ey=ey,ez=ez")
    np.testing.assert_array_equal(angles.position_m, quaternions.position_m)
    turn = Rotation.from_quat(angles.rotation) * Rotation.from_quat(quaternions.rotation).inv()
    assert 0 < np.degrees(turn.magnitude()).max() < 0.001


def test_the_papers_two_layouts_agree(data_file):
    users = traces.read(data_file(PAPER.format("Lite_Oculus_three_users")))
    (first,) = traces.read(data_file(PAPER.format("Lite_Oculus_1")))
    assert [user.stream for user in users] == ["0", "1", "2"]
    np.testing.assert_array_equal(users[0].rotation, first.rotation[: len(users[0])])


@pytest.mark.parametrize("name", [PAPER.format("Lite_Oculus_1"), EYENAVGS, VENTRILOQUIST])
def test_people_walk_the_way_that_they_look(data_file, name):
    (trace,) = traces.read(data_file(name))
    steps = np.diff(trace.position_m[::10], axis=0)
    ahead = Rotation.from_quat(trace.rotation[::10][1:]).apply([0, 0, -1])
    assert (steps * ahead).sum() > 0.1 * np.linalg.norm(steps, axis=1).sum()
