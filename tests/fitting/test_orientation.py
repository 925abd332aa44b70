import numpy as np
import pytest
from fitting.motions import make_trace, scales_deg, times, turns_deg
from scipy import stats

from vispy_rt import VisibilityModel
from vispy_rt.fitting import fit, simulate
from vispy_rt.fitting._distributions import Laplace, Measured, Mixture, Uniform, mean_overlap


def measured(angle_rad):
    return Measured(angle_rad, np.full(len(angle_rad), 1 / len(angle_rad)))


def mixed_sample(weight, laplace_rad, logistic_rad):
    random = np.random.default_rng(0)
    narrow, wide = (
        random.laplace(0, laplace_rad, 400_000),
        random.logistic(0, logistic_rad, 400_000),
    )
    narrow, wide = (each[np.abs(each) < np.pi][:100_000] for each in (narrow, wide))
    return np.where(random.random(100_000) < weight, narrow, wide)


@pytest.mark.parametrize("truth", [(0.36, 0.05, 0.5), (0.13, 0.1, 0.93), (0.7, 0.002, 0.02)])
def test_recovers_a_mixture(truth):
    mixture = measured(mixed_sample(*truth)).fit_mixture()
    assert tuple(vars(mixture).values()) == pytest.approx(truth, rel=0.08)


def test_sse_is_that_of_the_bins():
    sample = np.random.default_rng(0).normal(0, 0.1, 5000)
    data = measured(sample)
    shares = np.histogram(sample, data.edges_rad)[0] / len(sample)
    expected = np.diff(stats.laplace.cdf(data.edges_rad, scale=np.abs(sample).mean()))
    assert data.sse(data.laplace) == pytest.approx(((shares - expected) ** 2).sum())


def test_overlap_of_each_distribution():
    fov = np.pi / 2
    sample = mixed_sample(0.3, 0.1, 0.9)
    direct = np.maximum(0, 1 - np.abs(sample) / fov).mean()
    assert mean_overlap(measured(sample), fov) == pytest.approx(direct, abs=1e-3)
    assert mean_overlap(Mixture(0.3, 0.1, 0.9), fov) == pytest.approx(direct, abs=5e-3)
    assert mean_overlap(Laplace(0.4), fov) == pytest.approx(
        1 - 0.4 / fov * (1 - np.exp(-fov / 0.4))
    )
    assert mean_overlap(Uniform(), fov) == pytest.approx(0.25)


def test_recovers_a_laplace_polar_angle():
    time_s = times(100)
    # The quantiles in order make a smooth sweep with exactly that distribution.
    pitch_deg = stats.laplace.ppf(np.linspace(0.0005, 0.9995, len(time_s)), loc=-7, scale=4)
    polar = fit(make_trace(time_s, pitch_deg=pitch_deg)).profile.polar
    assert (polar.mean_deg, polar.scale_deg) == pytest.approx((97, 4), rel=0.01)


def test_pairs_by_time_and_weighs_by_time_when_the_rate_varies():
    # 30 s at 120 Hz and 10°/s, then 30 s at 24 Hz and 50°/s, many times round.
    time_s = np.r_[times(30, 120), 30 + times(30, 24)]
    yaw_deg = np.interp(time_s, [0, 30, 60], [0, 300, 1800])
    profile = fit(make_trace(time_s, yaw_deg=yaw_deg)).profile
    for dt_s in (1 / 60, 0.1, 0.5):
        assert scales_deg(profile, dt_s) == pytest.approx([0, 30 * dt_s], rel=0.02, abs=1e-9)


def test_regimes_of_a_diffusing_azimuth():
    """A Gaussian of variance σ²t overlaps as a uniform does, to 0.05, from σ√t = 106°."""
    time_s = times(3000, 24)
    yaw_deg = np.cumsum(np.random.default_rng(0).normal(0, 25 / np.sqrt(24), len(time_s)))
    trace = make_trace(time_s, yaw_deg=yaw_deg)
    profile = fit(trace).profile
    assert profile.azimuth_mixture.beta2_s == pytest.approx((106 / 25) ** 2, rel=0.5)
    assert 0.5 < profile.azimuth_mixture.beta1_s < 8
    model = VisibilityModel(profile)
    for dt_s, tolerance in ((0.25, 0.005), (2, 0.02), (9, 0.04), (45, 0.05)):
        direct = np.maximum(0, 1 - turns_deg(trace, dt_s)[1] / 90).mean()
        assert model.fov_term(dt_s) == pytest.approx(direct, abs=tolerance)


def test_seated_user_stays_laplace():
    time_s = times(300, 30)
    profile = fit(make_trace(time_s, yaw_deg=10 * np.sin(time_s))).profile
    assert profile.azimuth_mixture is None
    assert np.all(np.diff(profile.turns.azimuth_scale_deg) >= 0)


def test_nine_poses_a_second_do_not_hide_turns():
    fast, slow = (simulate(duration_s=300, rate_hz=rate_hz) for rate_hz in (72, 9))
    result = fit(slow)
    for dt_s in (1 / 72, 1 / 18, 1 / 6):
        truth = [each.mean() for each in turns_deg(fast, dt_s)]
        assert all(0.95 < each < 1.15 for each in scales_deg(result.profile, dt_s) / truth)
    assert any("9 poses a second" in each for each in result.warnings)
