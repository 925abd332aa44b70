import base64
import importlib.util
from html.parser import HTMLParser

import numpy as np
import pytest
from fitting.motions import make_trace, take, times

from vispy_rt import VisibilityModel
from vispy_rt._extras import MissingExtraError
from vispy_rt._page import Page
from vispy_rt.fitting import fit, simulate
from vispy_rt.traces import Trace

pytest.importorskip("matplotlib")

MARKUP = '<script>alert("x")</script> $\\frac{ & $'


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.cells = set(), [], []
        self.feed(text)
        self.text = "|".join(each for each in self.cells if each.strip())
        self.drawings = "".join(
            base64.b64decode(each.split(",")[1]).decode() for each in self.links
        )

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.cells.append(data)


def report_of(result, folder):
    result.save_report(folder / "report.html")
    return Parsed((folder / "report.html").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    trace = simulate(duration_s=70)
    named = Trace(MARKUP, trace.time_s, trace.position_m, trace.rotation)
    result = fit([take(trace, slice(1)), named], name=MARKUP, source=MARKUP)
    return result, report_of(result, tmp_path_factory.mktemp("report"))


def test_page_is_self_contained_and_keeps_names_as_text(reported):
    _, page = reported
    assert page.links
    assert all(each.startswith("data:image/svg+xml;base64,") for each in page.links)
    assert not page.tags & {"script", "link", "iframe"}
    assert f"Pose model fit: {MARKUP}" in page.cells
    assert "<script" not in page.drawings


def test_page_has_every_plot(reported):
    for title in (
        "Polar angle",
        "Polar change in",
        "Azimuth change in",
        "flights",
        "classical RWP",
        "Pause after a flight",
        "Gaze from the walking direction",
        "Mean squared distance",
        "ViS(d)",
    ):
        assert title in reported[1].drawings


def test_threshold_table_is_the_cores(reported):
    result, page = reported
    model = VisibilityModel(result.profile)
    assert f"|8|111|{model.threshold_m(8 / 72):g}|" in page.text
    interval = next(frame for frame in range(1, 72) if model.threshold_m(frame / 72) is None)
    assert f"|{interval}|{1000 * interval / 72:.0f}|new reference" in page.text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "trace",
    [
        make_trace(times(3)),
        make_trace(times(3), np.outer(times(3), [0, 1, 0]), yaw_deg=400 * times(3)),
    ],
    ids=["never moves", "rises and spins, and never reuses"],
)
def test_degenerate_motion_gets_a_page_with_its_warnings(trace, tmp_path):
    result = fit(trace)
    page = report_of(result, tmp_path)
    assert result.warnings
    assert set(result.warnings) <= set(page.cells)
    assert not {"nan", "inf", "+nan%", "+inf%"} & set(page.cells)


def test_every_part_of_a_page_escapes_its_text():
    page = Page(MARKUP)
    for add in (page.heading, page.paragraph, page.warning):
        add(MARKUP)
    page.table([MARKUP], [[MARKUP]])
    page.image(b"", MARKUP)
    parsed = Parsed(page.html())
    assert parsed.cells.count(MARKUP) == 8
    assert "script" not in parsed.tags


def test_missing_matplotlib_names_the_extra(reported, monkeypatch, tmp_path):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(MissingExtraError, match="'report' extra"):
        reported[0].save_report(tmp_path / "report.html")
    assert not list(tmp_path.iterdir())
