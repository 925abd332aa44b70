"""The fit on real recordings, and the built-in profiles that come from them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from fitting.motions import distances_m, scales_deg, take, turns_deg
from msgspec.structs import astuple

from vispy_rt import Profile, VisibilityModel, traces
from vispy_rt.fitting import fit

MAKE_PROFILES = Path(__file__).parents[2] / "tools" / "make_profiles.py"


@pytest.fixture(scope="module")
def lite(data_file):
    users = traces.read(data_file("traces/viewport-pose/Lite_Oculus_three_users.txt"))
    return users, fit(users)


def test_polar_scales_are_within_a_tenth_of_the_papers(lite):
    # The paper's first column is headed 1/60 s; a Quest 2 frame, which it matches, is 1/72 s.
    dt_s = [1 / 72, *(np.arange(5, 31, 5) / 60)]
    paper_deg = [0.0841, 0.450, 0.825, 1.149, 1.438, 1.699, 1.920]
    assert scales_deg(lite[1].profile, dt_s)[0] == pytest.approx(paper_deg, rel=0.1)


@pytest.mark.parametrize("frames", [1, 3, 6, 12, 18, 24])
@pytest.mark.parametrize("k", [0.5, 1])
def test_moments_are_within_six_percent_of_the_measured(lite, k, frames):
    users, result = lite
    moved_m = np.concatenate([distances_m(each, frames / 72) for each in users])
    model = result.profile.position_model.moment(k, frames / 72)
    assert model == pytest.approx((moved_m ** (2 * k)).mean(), rel=0.06)


def test_thumbstick_users_look_where_they_go(lite):
    assert np.degrees(lite[1].gaze_offset_rad) < 10
    assert lite[1].profile.walk.speed == pytest.approx(1.5, rel=0.03)
    assert lite[1].warnings == []


def test_real_turns_sampled_at_nine_hertz_err_on_the_safe_side(lite):
    users, _ = lite
    slow = fit(take(each, slice(None, None, 8)) for each in users).profile
    for dt_s in (1 / 72, 1 / 18, 1 / 6):
        truth = np.concatenate([turns_deg(each, dt_s) for each in users], axis=1).mean(axis=1)
        assert all(0.94 < each < 1.15 for each in scales_deg(slow, dt_s) / truth)


def test_real_walking(data_file):
    [trace] = traces.read(data_file("traces/eyenavgs/user105_room.csv"))
    model = fit(trace).profile.position_model
    for dt_s in (1 / 6, 1 / 3):
        moved_m = distances_m(trace, dt_s)
        assert model.moment(0.5, dt_s) == pytest.approx(moved_m.mean(), rel=0.06)
        assert model.moment(1, dt_s) == pytest.approx((moved_m**2).mean(), rel=0.12)


def test_headset_thresholds_are_those_of_the_measured_statistics():
    model = VisibilityModel("headset")
    found_m = [model.threshold_m(frame / 72) for frame in range(1, 14)]
    measured_m = [1, 1.5, 2.5, 3.5, 4.5, 6, 8, 10.5, 14, 18.5, 26.5, 40.5]
    assert found_m[:12] == pytest.approx(measured_m, rel=0.05, abs=0.5)
    assert found_m[12] is None


def test_built_in_profiles_are_what_their_command_makes(data_file, tmp_path):
    command = [sys.executable, MAKE_PROFILES, data_file("traces"), "--output", tmp_path]
    subprocess.run(command, check=True, capture_output=True, timeout=240)
    for name in ("headset", "desktop", "phone", "roomscale"):
        shipped, made = Profile.load(name), Profile.load(tmp_path / f"{name}.json")
        assert (shipped.name, shipped.source) == (name, made.source)
        for part in ("sample", "walk", "polar", "turns"):
            ours, theirs = (np.array(astuple(getattr(each, part))) for each in (shipped, made))
            assert ours == pytest.approx(theirs, rel=0.02), f"{name}: {part}"
        # A mixture's parameters can trade off against each other, so compare what they give.
        models = VisibilityModel(shipped), VisibilityModel(made)
        for dt_s in made.turns.dt_s:
            assert models[0].fov_term(dt_s) == pytest.approx(models[1].fov_term(dt_s), abs=0.005)
