import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vispy_rt import Profile, Scheduler

VERSION_1 = Path(__file__).with_name("profile_v1.json")
TEXT = VERSION_1.read_text()


def changed(path, value):
    document = section = json.loads(TEXT)
    *parents, name = path.split(".")
    for parent in parents:
        section = section[parent]
    section[name] = value
    if value is ...:
        del section[name]
    return json.dumps(document)


def test_version_1_opens_whole(tmp_path):
    Profile.load(VERSION_1).save(tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_text()) == json.loads(TEXT)
    assert [path.name for path in tmp_path.iterdir()] == ["copy.json"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_opens_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "saved.json").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert Profile.load(tmp_path / "saved.json") == Profile.load(VERSION_1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1"),
        ("[]", "format"),
        (TEXT[:-40], "line 10"),
        (TEXT + "{}", "after the end"),
        (TEXT.replace('"name"', '"version": 1, "name"'), "twice"),
        (TEXT.replace("1.5}", "1e999}"), "out of range"),
        ("[" * 5000, "nesting"),
        (TEXT + " " * 70_000, "larger than 65536"),
        (changed("version", 2), "version 2.*upgrade"),
        (changed("walk.speed", ...), "walk.speed is missing"),
        (changed("walk.speed", "fast"), "walk.speed must be a number"),
        (changed("walk.speed", float("nan")), "expected a JSON value"),
        (changed("walk.no_pause_prob", 1.1), "walk.no_pause_prob must be from 0 to 1"),
        (changed("turns.dt_s", [1, 1, 2]), "turns.dt_s must rise"),
        (changed("turns.dt_s", []), "length of turns.dt_s"),
        (changed("turns.polar_scale_deg", [1]), "as long as"),
        (changed("turns.polar_scale_deg", [1, -1, 2]), "turns.polar_scale_deg must be"),
        (changed("azimuth_mixture.beta2_s", 1), "beta2_s must be from 4"),
        (changed("sample.poses", "many"), "sample.poses"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        Profile.from_json(text)


def test_a_missing_file_lists_the_built_in_names():
    with pytest.raises(FileNotFoundError, match="roomscale"):
        Profile.load("room-scale")


@given(st.text(st.characters(codec="utf-8"), max_size=30))
def test_any_name_survives_learning(name):
    profile = Profile.from_json(changed("name", name))
    assert name in Scheduler("adaptive", profile).current_profile().source


@settings(max_examples=500)
@given(st.integers(0, len(TEXT)), st.integers(0, 5), st.binary(max_size=4) | st.just(b"9"))
def test_fuzzed_bytes_are_refused_or_usable(start, removed, inserted):
    data = TEXT.encode()[:start] + inserted + TEXT.encode()[start + removed :]
    try:
        profile = Profile.from_json(data)
    except ValueError as error:
        assert "invalid profile" in str(error)
        return
    assert json.loads(data)["walk"]["speed"] == profile.walk.speed
    scheduler = Scheduler("static", profile)
    decisions = [scheduler.step(frame / 72, (0, 0, 0), (0, 0, 0, 1)) for frame in range(3)]
    assert all(0.5 <= decision.threshold_m <= 50 for decision in decisions)
