"""The policies' promises, on every real recording, with default settings."""

import numpy as np
import pytest
from made_up_poses import worst_vis

from vispy_rt import Scheduler
from vispy_rt.planning import plan, summarise
from vispy_rt.traces import read

LITE = ["viewport-pose/Lite_Oculus_1.txt", "viewport-pose/Lite_Oculus_three_users.txt"]
CALM = [
    "questset/sample_movement_data.csv",
    "quest2-robot/traj1.txt",
    "quest2-robot/traj1_quest2_to_tool1_cut.txt",
]
OTHERS = [
    "eyenavgs/user105_room.csv",
    "ventriloquist/OculusTrajectoryData_20250829_123423.csv",
    "viewport-pose/Office_Oculus_1.txt",
    "viewport-pose/VikingVillage_Oculus_1.txt",
    *(
        f"viewport-pose/{game}_{device}_1.txt"
        for game in ("Lite", "Office", "VikingVillage")
        for device in ("Desktop", "Phone")
    ),
]


def score(traces, policy, **settings):
    """The ViS of every novel frame, and the mean cost."""
    plans = [plan(trace, Scheduler(policy, **settings)) for trace in traces]
    vis = np.concatenate(
        [
            worst_vis(t.position_m, t.rotation, p.reference_frame, p.threshold_m)[~p.is_reference]
            for t, p in zip(traces, plans, strict=True)
        ]
    )
    summary = summarise(*plans)
    assert summary.mean_vis == pytest.approx(vis.mean(), abs=1e-4)
    return vis, summary.cost


@pytest.mark.parametrize("name", LITE + CALM + OTHERS)
def test_policies_keep_their_promises(data_file, name):
    traces = read(data_file(f"traces/{name}"))
    _, static_cost = score(traces, "static")

    vis, cost = score(traces, "adaptive")
    assert vis.mean() >= 0.945
    assert vis.min() >= 0.9174
    if name not in OTHERS:
        assert cost <= (0.75 if name in LITE else 0.45) * static_cost

    vis, cost = score(traces, "tracked")
    assert vis.min() >= 0.945 - 1e-9
    assert cost <= (0.70 if name in LITE else 1) * static_cost

    if name in LITE:
        vis, cost = score(traces, "tracked", lookahead_frames=4)
        assert (vis < 0.945).mean() <= 0.04
        assert cost <= 0.8 * static_cost
