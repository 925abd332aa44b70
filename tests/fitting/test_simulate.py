import numpy as np
import pytest
from fitting.motions import angles_deg, distances_m, scales_deg, turns_deg
from msgspec.structs import replace

from vispy_rt import Profile, Scheduler
from vispy_rt.fitting import simulate
from vispy_rt.planning import plan


@pytest.fixture(scope="module", params=["headset", "desktop", "phone", "roomscale"])
def simulated(request):
    return Profile.load(request.param), simulate(request.param, duration_s=2400, rate_hz=36, seed=1)


def changed(**parts):
    profile = Profile.load("headset")
    return replace(profile, **{k: replace(getattr(profile, k), **v) for k, v in parts.items()})


@pytest.mark.parametrize("dt_s", [1 / 36, 1 / 6, 0.5, 1, 3])
def test_turns_follow_the_profiles_curve(simulated, dt_s):
    profile, trace = simulated
    measured = [each.mean() for each in turns_deg(trace, dt_s)]
    assert measured == pytest.approx(scales_deg(profile, dt_s), rel=0.1)


def test_short_turns_have_the_tails_of_a_laplace(simulated):
    for sizes in turns_deg(simulated[1], 1 / 12):
        # A Gaussian gives π/2.
        assert (sizes**2).mean() / sizes.mean() ** 2 == pytest.approx(2, abs=0.15)


def test_polar_angle_keeps_its_centre_and_spread(simulated):
    profile, trace = simulated
    polar_deg, _ = angles_deg(trace)
    assert np.median(polar_deg) == pytest.approx(profile.polar.mean_deg, abs=2)
    spread_deg = np.abs(polar_deg - np.median(polar_deg)).mean()
    assert spread_deg == pytest.approx(profile.polar.scale_deg, rel=0.25)


@pytest.mark.parametrize("dt_s", [1 / 12, 1 / 3])
def test_distance_moved_is_the_models(simulated, dt_s):
    profile, trace = simulated
    for k in (0.5, 1):
        measured = (distances_m(trace, dt_s) ** (2 * k)).mean()
        assert measured == pytest.approx(profile.position_model.moment(k, dt_s), rel=0.08)


def test_user_walks_where_they_look_and_in_every_direction(simulated):
    trace = simulated[1]
    x, _, z = np.diff(trace.position_m, axis=0).T
    walking = np.hypot(x, z) > 0
    heading = np.arctan2(z, x)[walking]
    assert np.cos(heading - np.radians(angles_deg(trace)[1][1:][walking])).mean() > 0.75
    assert abs(np.exp(1j * heading).mean()) < 0.35


def test_scheduler_takes_it_all_for_ordinary_motion(simulated):
    reasons = set(plan(simulated[1], Scheduler("static")).reason[1:])
    assert "reuse" in reasons
    assert reasons <= {"reuse", "far_plane", "surprise"}


def test_seed_decides_the_trace():
    first, again, other = (simulate(duration_s=10, seed=seed) for seed in (3, 3, 4))
    assert len(first) == 720
    for name in ("position_m", "rotation"):
        assert np.array_equal(getattr(first, name), getattr(again, name))
        assert not np.allclose(getattr(first, name), getattr(other, name))
    assert np.linalg.norm(first.rotation, axis=1) == pytest.approx(1)


def test_rate_only_samples_the_same_head_motion():
    slow, fast = (simulate(duration_s=10, rate_hz=rate_hz) for rate_hz in (30, 90))
    assert slow.rotation == pytest.approx(fast.rotation[::3], abs=1e-9)


def test_trace_opens_at_a_random_moment_of_the_walk():
    profile = changed(walk={"flight_rate": 1.0, "pause_rate": 0.2, "no_pause_prob": 0.8})
    starts = [simulate(profile, duration_s=0.03, seed=seed).position_m for seed in range(150)]
    assert np.mean([(first != second).any() for first, second in starts]) == pytest.approx(
        0.5, abs=0.12
    )


def test_profile_without_motion_gives_one_pose():
    still = changed(
        walk={"speed": 0.0},
        polar={"scale_deg": 0.0},
        turns={"dt_s": (1.0,), "polar_scale_deg": (0.0,), "azimuth_scale_deg": (0.0,)},
    )
    trace = simulate(still, duration_s=5)
    assert not np.ptp(trace.position_m, axis=0).any()
    assert not np.ptp(trace.rotation, axis=0).any()


@pytest.mark.parametrize("scales", [(0.0, 5.0), (5.0, 0.0), (1e-9, 170.0), (170.0, 170.0)])
def test_odd_curves_give_finite_poses(scales):
    turns = {"dt_s": (0.1, 1.0), "polar_scale_deg": scales, "azimuth_scale_deg": scales}
    trace = simulate(changed(turns=turns), duration_s=5)
    assert np.isfinite(trace.rotation).all()
    assert np.isfinite(trace.position_m).all()
    assert np.ptp(trace.rotation, axis=0).any()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"duration_s": 0}, "duration"),
        ({"duration_s": float("nan")}, "duration"),
        ({"duration_s": 1e9}, "duration"),
        ({"duration_s": 1, "rate_hz": -72}, "rate"),
        ({"duration_s": 80_000, "rate_hz": 1000}, "limit is 10,000,000"),
        ({"duration_s": 1, "seed": -1}, "seed"),
        ({"duration_s": 1, "seed": 0.5}, "seed"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        simulate(**arguments)


def test_unusable_profiles_are_refused():
    with pytest.raises(ValueError, match="flight_rate"):
        simulate(changed(walk={"flight_rate": -1.0}), duration_s=1)
    with pytest.raises(ValueError, match="flights"):
        simulate(changed(walk={"flight_rate": 1000.0, "no_pause_prob": 1.0}), duration_s=3600)
