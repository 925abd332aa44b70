import math
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from vispy_rt import Scheduler, VisibilityModel

EXAMPLE = Path(__file__).with_name("profile_v1.json")
LEVEL = (0, 0, 0, 1)


def overlap(density, fov_deg):
    return 2 * integrate.quad(lambda x: (1 - x / fov_deg) * density(x), 0, fov_deg, points=[1])[0]


def cut(distribution):
    return lambda x: distribution.pdf(x) / (2 * distribution.cdf(180) - 1)


def mixture(weight, laplace_deg, logistic_deg):
    laplace, logistic = cut(stats.laplace(0, laplace_deg)), cut(stats.logistic(0, logistic_deg))
    return lambda x: weight * laplace(x) + (1 - weight) * logistic(x)


def test_worked_example():
    model = VisibilityModel(EXAMPLE)
    assert model.fov_term(1) == pytest.approx(0.840358, abs=1e-6)
    np.testing.assert_allclose(model.vis([5, 20], 1), [0.540318, 0.755374], atol=1e-6)
    assert model.vis(5, 1) == pytest.approx(model.fov_term(1) * model.distance_term(5, 1))


@pytest.mark.parametrize(
    ("dt", "polar_deg", "azimuth_density"),
    [
        (0.125, 0.55, stats.laplace(0, 2).pdf),
        (3, 5, stats.laplace(0, 40).pdf),
        (4, 5 * 4 / 3, mixture(0.4, 0.3, 28)),
        (6, 10, mixture(0.25, 30.15, 41)),
        (15, 25, mixture(0.1, 60, 54)),
        (18, 30, lambda _: 1 / 360),
    ],
)
def test_fov_term_matches_quadrature_in_every_regime(dt, polar_deg, azimuth_density):
    model = VisibilityModel(
        EXAMPLE, fov_horizontal_rad=math.radians(110), fov_vertical_rad=math.radians(70)
    )
    expected = overlap(stats.laplace(0, polar_deg).pdf, 70) * overlap(azimuth_density, 110)
    assert model.fov_term(dt) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("settings", [{}, {"target_vis": 0.7}, {"grid_step_m": 0.1, "order": 1}])
def test_threshold_is_what_a_scan_from_the_far_plane_finds(settings):
    model = VisibilityModel(EXAMPLE, **settings)
    whole = VisibilityModel(EXAMPLE, **{**settings, "order": 16})
    step, target = settings.get("grid_step_m", 0.5), settings.get("target_vis", 0.945)
    grid = np.arange(1, round(50 / step)) * step
    for dt in np.linspace(0.002, 1.5, 200):
        threshold = model.threshold_m(dt)
        failing = grid[whole.vis(grid, dt) < target]
        needed = failing[-1] + step if len(failing) else step
        if threshold is not None:
            assert needed <= threshold + 1e-9
        if dt < 0.15:  # here the bound on the dropped terms moves it by one step at most
            assert threshold <= needed * 1.02 + step + 1e-9


def test_near_distances_that_score_above_one_are_not_trusted():
    model = VisibilityModel(EXAMPLE)
    assert model.vis(0.5, 1) > 2
    assert model.threshold_m(1) is None


@pytest.mark.parametrize("profile", ["headset", "desktop", "phone", "roomscale"])
def test_static_policy_gives_the_models_threshold_for_the_real_elapsed_time(profile):
    model, scheduler = VisibilityModel(profile), Scheduler("static", profile)
    reference_s = -math.inf
    for time_s in np.cumsum(np.random.default_rng(0).uniform(0.004, 0.04, 3000)):
        decision = scheduler.step(time_s, (0, 0, 0), LEVEL)
        age_s = time_s - reference_s
        expected = model.threshold_m(age_s) if age_s <= 1 else None
        assert (None if decision.is_reference else decision.threshold_m) == expected
        if decision.is_reference:
            reference_s = time_s


def test_table_at_72_hz_is_close_to_that_of_the_measured_statistics(cli):
    lines = cli("table").stdout.splitlines()
    measured = [1, 1.5, 2.5, 3.5, 4.5, 6, 8, 10.5, 14, 18.5, 26.5, 40.5]
    np.testing.assert_allclose([float(row.split()[2]) for row in lines[1:-1]], measured, rtol=0.1)
    assert lines[-1].startswith("R = 13 ")


@pytest.mark.parametrize(("distance_m", "dt"), [(0, 1), (math.nan, 1), (1, -1), (1, math.inf)])
def test_refuses_bad_arguments(distance_m, dt):
    with pytest.raises(ValueError, match="must be"):
        VisibilityModel().vis(distance_m, dt)
