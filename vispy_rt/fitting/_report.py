"""The page that `fit --report` writes: the verdict first, then the evidence."""

import numpy as np

from vispy_rt._page import Page
from vispy_rt.fitting import _plots, _tables
from vispy_rt.fitting._analysis import Analysis
from vispy_rt.fitting._distributions import Distribution, Uniform

_MOST_TRAJECTORIES = 3


def report(analysis: Analysis) -> Page:
    profile = analysis.profile
    page = Page(f"Pose model fit: {profile.name}" if profile.name else "Pose model fit")
    if profile.source:
        page.paragraph(f"Source: {profile.source}")
    warnings = analysis.warnings()
    for warning in warnings:
        page.warning(warning)
    if not warnings:
        page.paragraph("The fit passes its checks of sample size, distance moved, gaze and ViS.")
    page.table(("Topic", "Finding"), _tables.overview(analysis))
    for section in (_visibility, _walk, _moments, _turns):
        section(page, analysis)
    return page


def _visibility(page: Page, analysis: Analysis) -> None:
    page.heading("Visibility similarity and thresholds")
    page.paragraph(
        "ViS(d) is the share of a reference frame's pixels at distance d that still serve Δt "
        "later. Content beyond the threshold meets the target on average, and is reused. "
        "Everything here is for the default settings."
    )
    caption = (
        "Left: lines are the model, and dots the mean over the recording's own pairs of poses. "
        "Dots below their line mean that the model is optimistic. "
        "Right: R is the number of frames from one reference to the next."
    )
    with page.plots(caption, columns=2, row_height_in=3.6) as (left, right):
        _plots.visibility(left, analysis)
        _plots.thresholds(right, analysis.profile)
    page.table(*_tables.threshold_table(analysis.profile))
    page.paragraph(
        "The static policy on the recording that was fitted. Cost is the share of a generic scene "
        "that is rendered. A profile can meet the target on average only; the tracked policy "
        "meets it on every frame."
    )
    page.table(*_tables.outcome_table(analysis))


def _walk(page: Page, analysis: Analysis) -> None:
    motion, position = analysis.motion, analysis.position
    page.heading("Flights and pauses")
    if not position.walk.speed:
        page.paragraph("The position never changes, so there are none.")
        return
    page.paragraph(
        "The walk is modelled as straight flights at speed v that last 1/μ on average. With "
        "chance c a flight leads straight into the next; otherwise a pause of mean 1/λ follows."
    )
    duration_s = np.bincount(motion.stream, motion.step_s)
    longest = np.argsort(-duration_s)[: min(_MOST_TRAJECTORIES, np.count_nonzero(duration_s))]
    caption = f"From above: up to the first {_plots.TRAJECTORY_S} s of the longest streams."
    with page.plots(caption, columns=len(longest), row_height_in=4) as grid:
        for axes, stream in zip(grid, sorted(longest.tolist()), strict=True):
            _plots.trajectory(axes, analysis, stream)
    caption = (
        "The classical random waypoint model (RWP) flies between uniform points of the area "
        "covered. A gap is the largest difference from the measured curve: 0 is a perfect fit. "
        "ViS assumes that users look where they go."
    )
    with page.plots(caption, columns=3 if position.gaze else 2) as grid:
        _plots.flight_times(grid[0], motion, position)
        _plots.pause_times(grid[1], position)
        if position.gaze:
            _plots.gaze(grid[2], position.gaze)


def _moments(page: Page, analysis: Analysis) -> None:
    page.heading("Distance moved")
    caption = (
        "The walk reaches ViS only through these two moments, and m(½) decides almost all of it. "
        "Expect the model to drift off at long intervals: it sends every flight in an unrelated "
        "direction, and counts no more than three."
    )
    with page.plots(caption, columns=2) as (left, right):
        _plots.moments(left, right, analysis)
    page.table(*_tables.moment_table(analysis))


def _turns(page: Page, analysis: Analysis) -> None:
    page.heading("Head turns")
    page.paragraph(
        "θ is the angle from straight up, and φ the azimuth. Real turns are often more peaked "
        "than a Laplace distribution. That matters little while they are much smaller than the "
        "view, where ViS depends only on their mean size, which is the fitted scale."
    )
    _polar_plots(page, analysis)
    _azimuth_plots(page, analysis)
    page.table(*_tables.turn_table(analysis))


def _polar_plots(page: Page, analysis: Analysis) -> None:
    orientation = analysis.orientation
    polar, interval = orientation.measured_polar, orientation.nearest(1 / 6)
    caption = "Grey is measured. SSE is the sum of squared errors over the bins shown."
    with page.plots(caption, columns=3) as (left, middle, right):
        _plots.distribution(left, polar, {"Laplace": polar.laplace}, orientation.polar.mean_deg)
        left.set(title="Polar angle", xlabel="θ (°)")
        _plots.distribution(middle, interval.polar, {"Laplace": interval.polar.laplace})
        middle.set(title=f"Polar change in {interval.dt_s:.3g} s", xlabel="Δθ (°)")
        _plots.turn_scales(right, analysis.profile)


def _azimuth_plots(page: Page, analysis: Analysis) -> None:
    orientation = analysis.orientation
    shown = dict.fromkeys(map(orientation.nearest, (1 / 6, 25 / 3, 100 / 3)))
    caption = (
        "The azimuth change is taken as Laplace up to β₁, as a mixture of a Laplace and a "
        "logistic up to β₂, and as uniform from there."
    )
    with page.plots(caption, columns=len(shown)) as grid:
        for axes, each in zip(grid, shown, strict=True):
            models: dict[str, Distribution] = {
                "Laplace": each.azimuth.laplace,
                "Mixture": each.mixture,
                "Uniform": Uniform(),
            }
            _plots.distribution(axes, each.azimuth, models)
            used = type(orientation.azimuth_model(each)).__name__
            axes.set(title=f"Azimuth change in {each.dt_s:.3g} s: {used}", xlabel="Δφ (°)")
