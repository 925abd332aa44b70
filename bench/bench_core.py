"""The core from Python. Each benchmark prints its ratio to a baseline."""

import statistics
import time
from functools import partial

import numpy as np
import pytest
import scipy.special
from paper_recipe import PaperRecipe

import vispy_rt
from vispy_rt.traces import read

AGE_S = 6 / 72


@pytest.fixture
def beside(benchmark, capsys):
    """Times a call and its baseline by turns, so that the machine's changes of speed meet both."""

    def compare(call, baseline, wording, *, inverse=False):
        baseline_s = []

        def time_baseline():
            start = time.perf_counter()
            baseline()
            baseline_s.append(time.perf_counter() - start)

        benchmark.pedantic(call, setup=time_baseline, rounds=100)
        if benchmark.disabled:
            return
        ratios = np.divide(benchmark.stats.stats.data, baseline_s)
        low, median, high = statistics.quantiles(1 / ratios if inverse else ratios)
        benchmark.extra_info.update(ratio=median, baseline_min_s=min(baseline_s))
        with capsys.disabled():
            print(f"\n{benchmark.name}: {median:.1f} {wording} (quartiles {low:.1f}, {high:.1f})")

    return compare


def points(kind, count=100_000):
    random = np.random.default_rng(0)
    z = random.uniform(-5, 5, count)
    if kind == "a = 2, b = 9":
        return 2.0, 9.0, z
    if kind == "whole a <= 3, b <= 64":
        a = random.integers(1, 4, count)
        return a.astype(float), random.integers(a, 65).astype(float), z
    a = random.uniform(0, 3, count)
    return a, random.uniform(a, 64), z


@pytest.mark.benchmark(group="1F1 on 100,000 points with |z| <= 5")
@pytest.mark.parametrize("kind", ["a = 2, b = 9", "whole a <= 3, b <= 64", "real a <= 3, b <= 64"])
def test_hyp1f1(beside, kind):
    arguments = points(kind)
    ours, theirs = (partial(each.hyp1f1, *arguments) for each in (vispy_rt, scipy.special))
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
    beside(ours, theirs, "times as fast as SciPy", inverse=True)


@pytest.mark.benchmark(group="100 thresholds from scratch, moments included")
def test_threshold(beside):
    profile = vispy_rt.Profile.load("headset")

    def thresholds(model):
        return [model.threshold_m(AGE_S) for _ in range(100)]

    makers = vispy_rt.VisibilityModel, PaperRecipe
    ours, theirs = (partial(thresholds, make(profile)) for make in makers)
    assert ours() == theirs()
    beside(ours, theirs, "times as fast as the paper's recipe in SciPy", inverse=True)


def empty_function(time_s, position_m, rotation):
    pass


@pytest.mark.benchmark(group="9,370 steps on a Quest 2 recording")
@pytest.mark.parametrize("policy", ["static", "adaptive", "tracked", "steady"])
@pytest.mark.parametrize("form", ["tuples", "arrays"])
def test_step(beside, data_file, policy, form):
    (trace,) = read(data_file("traces/viewport-pose/Lite_Oculus_1.txt"))
    columns = trace.position_m, trace.rotation
    rows = [map(tuple, each.tolist()) if form == "tuples" else each for each in columns]
    poses = list(zip(trace.time_s.tolist(), *rows, strict=True))

    def play(step):
        for time_s, position_m, rotation in poses:
            step(time_s, position_m, rotation)

    steps = partial(play, vispy_rt.Scheduler(policy).step)
    beside(steps, partial(play, empty_function), "calls of an empty function")
