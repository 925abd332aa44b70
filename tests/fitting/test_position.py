import numpy as np
import pytest
from fitting.motions import distances_m, make_trace, paused_mrwp, sway, through, times

from vispy_rt import VisibilityModel
from vispy_rt.fitting import fit
from vispy_rt.fitting._flights import extract_flights
from vispy_rt.fitting._motion import extract_motion
from vispy_rt.fitting._position import fit_position


def flights_through(*waypoints):
    time_s = times(waypoints[-1][0] + 1 / 72)
    return extract_flights(extract_motion([make_trace(time_s, through(time_s, waypoints))]))


@pytest.mark.parametrize(
    ("truth", "rate_hz", "sway_m"),
    [
        ((0.57, 1.47, 0.53, 1.5), 72, 0),
        ((0.57, 1.47, 0.53, 1.5), 9, 0),
        ((0.3, 0.5, 0.2, 1.0), 72, 0.01),
        ((1.0, 6.0, 0.3, 3.0), 90, 0),
    ],
)
def test_recovers_the_papers_walk(truth, rate_hz, sway_m):
    """Half an hour: rates within 15%, c within 0.1 and the speed within 5%."""
    time_s = times(1800, rate_hz)
    trace = make_trace(time_s, paused_mrwp(time_s, *truth) + sway(time_s, sway_m) * bool(sway_m))
    walk = fit_position(extract_motion([trace])).walk
    assert (walk.flight_rate, walk.pause_rate) == pytest.approx(truth[:2], rel=0.15)
    assert walk.no_pause_prob == pytest.approx(truth[2], abs=0.1)
    assert walk.speed == pytest.approx(truth[3], rel=0.05)


def test_finds_corners_and_pauses_to_the_frame():
    flights = flights_through((0, 0, 0), (2, 3, 0), (3, 3, 1.5), (4.5, 3, 1.5), (6.5, 0, 1.5))
    assert flights.flight_s == pytest.approx([2, 1, 2], abs=1 / 70)
    assert flights.pause_s == pytest.approx([1.5], abs=1 / 70)


def test_turning_straight_back_is_a_waypoint_and_no_pause():
    flights = flights_through((0, 0, 0), (3, 3, 0), (5, 1, 0))
    assert flights.flight_s == pytest.approx([3, 2], abs=1 / 70)
    assert len(flights.pause_s) == 0


@pytest.mark.parametrize(
    ("leg_m", "turn_deg", "count"), [(20, 4, 1), (20, 6, 2), (1.5, 7, 1), (1.5, 9, 2)]
)
def test_waypoint_needs_five_degrees_and_a_tenth_of_a_metre(leg_m, turn_deg, count):
    end = leg_m * (1 + np.exp(1j * np.radians(turn_deg)))
    flights = flights_through((0, 0, 0), (leg_m, leg_m, 0), (2 * leg_m, end.real, end.imag))
    assert len(flights.flight_s) == count


def test_one_long_straight_flight_stays_whole():
    assert flights_through((0, 0, 0), (300, 450, 0)).flight_s == pytest.approx([300])


def real_steps(time_s):
    """Speed that swells and fades, with a bob at each step."""
    pace = np.maximum(0, np.sin(time_s / 2)) * (0.9 + 0.2 * np.sin(11 * time_s))
    path = np.cumsum(pace * np.exp(1j * time_s / 3)) / 72
    return np.column_stack([path.real, 0.02 * pace * np.sin(11 * time_s), path.imag])


MOTIONS = {
    "standing": sway,
    "real steps": lambda t: real_steps(t) + sway(t),
    "one walk in two minutes": lambda t: through(t, [(60, 0, 0), (63, 3, 0)]) + sway(t),
    "laps": lambda t: np.column_stack([np.cos(1.5 * t), 0 * t, np.sin(1.5 * t)]),
    "squats": lambda t: np.column_stack([0 * t, 0.3 * np.sin(2 * t), 0 * t]),
    "one start": lambda t: through(t, [(60, 0, 0), (120, 90, 0)]),
}


@pytest.mark.parametrize("name", MOTIONS)
def test_model_moves_no_less_than_the_user(name):
    time_s = times(120)
    trace = make_trace(time_s, MOTIONS[name](time_s))
    model = fit(trace).profile.position_model
    for dt_s in (1 / 36, 1 / 6, 1 / 3):
        assert 0.96 < model.moment(0.5, dt_s) / distances_m(trace, dt_s).mean() < 1.25


@pytest.mark.parametrize("noise_m", [0, 0.002])
def test_standing_user_is_told_the_profile_suits_only_standing(noise_m):
    time_s = times(70)
    noise = np.random.default_rng(0).normal(0, noise_m, (len(time_s), 3))
    [warning] = fit(make_trace(time_s, sway(time_s) + noise)).warnings
    assert "never walks" in warning


def test_user_who_never_moves():
    result = fit(make_trace(times(10)))
    assert result.profile.walk.speed == 0
    assert result.gaze_offset_rad is None
    assert VisibilityModel(result.profile).vis(0.5, 1.0) == pytest.approx(1)


@pytest.mark.parametrize("offset_deg", [0, 30, -90, 180])
def test_gaze_offset(offset_deg):
    time_s = times(10)
    ahead = through(time_s, [(0, 0, 0), (10, 0, -10)])
    result = fit(make_trace(time_s, ahead, yaw_deg=offset_deg))
    assert np.degrees(result.gaze_offset_rad) == pytest.approx(abs(offset_deg), abs=1e-6)
    assert any("points" in each for each in result.warnings) == (abs(offset_deg) > 45)
