"""The core from Python. Each group holds a figure and its baseline."""

import itertools

import numpy as np
import pytest
import scipy.special
from paper_recipe import PaperRecipe

import vispy_rt
from vispy_rt.traces import read

AGE_S = 6 / 72


@pytest.mark.benchmark(group="1F1, 100,000 points with a <= 3, b <= 64, |z| <= 5")
@pytest.mark.parametrize("hyp1f1", [vispy_rt.hyp1f1, scipy.special.hyp1f1], ids=["core", "scipy"])
def test_hyp1f1(benchmark, hyp1f1):
    random = np.random.default_rng(0)
    a = random.uniform(0, 3, 100_000)
    b, z = random.uniform(a, 64), random.uniform(-5, 5, len(a))
    values = benchmark(hyp1f1, a, b, z)
    np.testing.assert_allclose(values, scipy.special.hyp1f1(a, b, z), rtol=1e-9)


@pytest.mark.benchmark(group="one threshold from scratch, moments included")
@pytest.mark.parametrize("make", [vispy_rt.VisibilityModel, PaperRecipe], ids=["core", "scipy"])
def test_threshold(benchmark, make):
    profile = vispy_rt.Profile.load("headset")
    threshold_m = benchmark(make(profile).threshold_m, AGE_S)
    assert threshold_m == PaperRecipe(profile).threshold_m(AGE_S)


@pytest.mark.benchmark(group="one step from Python, on a Quest 2 recording")
@pytest.mark.parametrize("policy", ["static", "adaptive", "tracked", "empty function"])
def test_step(benchmark, data_file, policy):
    (trace,) = read(data_file("traces/viewport-pose/Lite_Oculus_1.txt"))
    columns = (trace.time_s, trace.position_m, trace.rotation)
    poses = itertools.cycle(list(zip(*(column.tolist() for column in columns), strict=True)))
    step = (lambda *pose: pose) if policy == "empty function" else vispy_rt.Scheduler(policy).step
    assert benchmark(lambda: step(*next(poses)))
