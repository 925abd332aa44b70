"""Print the tables of docs/fit-quality.md, measured afresh on the public recordings."""

import argparse
import math
import re
from collections.abc import Sequence
from pathlib import Path

import msgspec
import numpy as np
from make_profiles import RECORDINGS, read_all

from vispy_rt import Profile, Scheduler
from vispy_rt.fitting import fit, simulate
from vispy_rt.fitting._analysis import Analysis, analyse, relative_error
from vispy_rt.fitting._tables import Table, thresholds_m
from vispy_rt.planning import plan, summarise
from vispy_rt.traces import Trace

PAGE = Path(__file__).resolve().parent.parent / "docs" / "fit-quality.md"
# Each case's nearest built-in profile, and its files.
CASES = {
    "Quest 2, Lite (3 users)": ("headset", RECORDINGS["headset"]),
    "Quest 2, Office": ("headset", ["viewport-pose/Office_Oculus_1.txt"]),
    "Quest 2, Viking Village": ("headset", ["viewport-pose/VikingVillage_Oculus_1.txt"]),
    "Desktop, Lite": ("desktop", RECORDINGS["desktop"][:1]),
    "Desktop, Office": ("desktop", RECORDINGS["desktop"][1:2]),
    "Desktop, Viking Village": ("desktop", RECORDINGS["desktop"][2:]),
    "Phone, Lite": ("phone", RECORDINGS["phone"][:1]),
    "Phone, Office": ("phone", RECORDINGS["phone"][1:2]),
    "Phone, Viking Village": ("phone", RECORDINGS["phone"][2:]),
    "Walking, ventriloquist": ("roomscale", RECORDINGS["roomscale"][:1]),
    "Walking, EyeNavGS": ("roomscale", RECORDINGS["roomscale"][1:]),
    "Standing, Questset": ("roomscale", ["questset/sample_movement_data.csv"]),
    "Robot": ("roomscale", ["quest2-robot/traj1.txt"]),
}
# The paper's scales of the polar change in Lite, in degrees, over these sixtieths of a second.
PAPER_SIXTIETHS = (1, 5, 10, 15, 20, 25, 30, 100, 200, 600)
PAPER_POLAR_DEG = {
    "Quest 2, Lite (3 users)": (0.0841, 0.45, 0.825, 1.149, 1.438, 1.699, 1.92, 3.516, 4.51, 5.816),
    "Desktop, Lite": (0.0748, 0.305, 0.571, 0.826, 1.049, 1.276, 1.48, 3.407, 4.984, 8.005),
    "Phone, Lite": (0.074, 0.332, 0.664, 0.727, 0.88, 1.013, 1.141, 2.589, 3.495, 4.792),
}
PAPER_BETA_SIXTIETHS = {"headset": (244, 1003), "desktop": (189, 1549), "phone": (496, 1006)}
SEEDS = 10

Fits = dict[str, Analysis]


def polar_scales(fits: Fits) -> Table:
    rows: list[Sequence[str]] = []
    for case, paper_deg in PAPER_POLAR_DEG.items():
        turns = fits[case].profile.turns
        ours_deg = np.interp(np.divide(PAPER_SIXTIETHS, 60), turns.dt_s, turns.polar_scale_deg)
        rows += [
            (f"**{case}**", *(f"{each:.3f}" for each in ours_deg)),
            ("paper", *(f"{each:.3f}" for each in paper_deg)),
            ("difference", *(f"{each:+.0%}" for each in ours_deg / paper_deg - 1)),
        ]
    return ("Δt (1/60 s)", *map(str, PAPER_SIXTIETHS)), rows


def moments(fits: Fits) -> Table:
    intervals = {"1/60": 1 / 60, "1/6": 1 / 6, "1/3": 1 / 3, "1": 1.0}
    rows: list[Sequence[str]] = []
    for case, analysis in fits.items():
        measured = [each for each in analysis.position.moments if each.dt_s in intervals.values()]
        pairs = [(analysis.modelled(each.dt_s), each) for each in measured]
        errors = [relative_error(model.distance_m, real.distance_m) for model, real in pairs]
        errors += [relative_error(model.squared_m2, real.squared_m2) for model, real in pairs]
        rows.append((case, *(f"{each:+.1%}" for each in errors)))
    return ("Recording", *(f"m({k}), {dt} s" for k in "½1" for dt in intervals)), rows


def walks(fits: Fits) -> Table:
    rows: list[Sequence[str]] = []
    for case, analysis in fits.items():
        gaze, turn = analysis.position.gaze, analysis.orientation.nearest(1 / 6)
        rows.append(
            (
                case,
                f"{analysis.motion.duration_s:.0f}",
                *(f"{each:.2f}" for each in msgspec.structs.astuple(analysis.profile.walk)),
                f"{math.degrees(gaze.median_rad):.0f}°" if gaze else "none",
                *(f"{each.sse(each.laplace):.3f}" for each in (turn.polar, turn.azimuth)),
            )
        )
    return ("Recording", "Seconds", "μ", "λ", "c", "v", "Gaze", "SSE, Δθ", "SSE, Δφ"), rows


def built_in(_: Fits) -> Table:
    rows: list[Sequence[str]] = []
    for name in RECORDINGS:
        profile = Profile.load(name)
        mixture = profile.azimuth_mixture
        betas_s = (mixture.beta1_s, mixture.beta2_s) if mixture else ()
        paper_s = [each / 60 for each in PAPER_BETA_SIXTIETHS.get(name, ())]
        rows.append(
            (
                f"`{name}`",
                *(f"{each:.2f}" for each in msgspec.structs.astuple(profile.walk)),
                *(
                    ", ".join(f"{s:.1f}" for s in each if s) or "none"
                    for each in (betas_s, paper_s)
                ),
                str(len(thresholds_m(profile)) + 1),
            )
        )
    return ("Profile", "μ", "λ", "c", "v", "β₁, β₂ (s)", "The paper's", "R at 72 Hz"), rows


def held_out(fits: Fits) -> Table:
    rows: list[Sequence[str]] = []
    for case, analysis in fits.items():
        first, second = zip(*map(_halves, analysis.traces), strict=True)
        cells = []
        for profile in (fit(first).profile, CASES[case][0], "headset"):
            outcome = summarise(*(plan(each, Scheduler("static", profile)) for each in second))
            cells.append(f"{outcome.mean_vis:.3f} at {outcome.cost:.2f}")
        rows.append((case, *cells))
    return ("Recording", "Fit of the first half", "Nearest built-in", "`headset`"), rows


def round_trip(_: Fits) -> Table:
    rows: list[Sequence[str]] = []
    for name in RECORDINGS:
        given = _parameters(Profile.load(name))
        traces = (simulate(name, duration_s=600, seed=seed) for seed in range(SEEDS))
        found = np.array([_parameters(fit(each).profile) for each in traces])
        errors = 100 * (found / given - 1)
        cells = [f"{each.mean():+.1f} ± {each.std(ddof=1):.1f}%" for each in errors.T]
        cells[2] = f"{found[:, 2].mean() - given[2]:+.2f} ± {found[:, 2].std(ddof=1):.2f}"
        rows.append((f"`{name}`", *cells))
    return ("Profile", "μ", "λ", "c", "v", "Δθ, 1/6 s", "Δφ, 1/6 s", "Δφ, 1 s"), rows


def _parameters(profile: Profile) -> list[float]:
    turns = profile.turns
    return [
        *msgspec.structs.astuple(profile.walk),
        *np.interp([1 / 6], turns.dt_s, turns.polar_scale_deg),
        *np.interp([1 / 6, 1], turns.dt_s, turns.azimuth_scale_deg),
    ]


def _halves(trace: Trace) -> list[Trace]:
    middle = len(trace) // 2
    return [
        Trace(trace.stream, trace.time_s[rows], trace.position_m[rows], trace.rotation[rows])
        for rows in (slice(middle), slice(middle, None))
    ]


def _markdown(table: Table) -> str:
    header, rows = table
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path, help="the folder of recordings (docs/recordings.md)")
    parser.add_argument("--update", action="store_true", help="also rewrite them in the page")
    args = parser.parse_args()
    fits = {case: analyse(read_all(args.traces, names)) for case, (_, names) in CASES.items()}
    for measure in (polar_scales, moments, walks, built_in, held_out, round_trip):
        marker = f"<!-- {measure.__name__} -->\n"
        table = marker + _markdown(measure(fits))
        print(table, flush=True)
        if args.update:
            page = PAGE.read_text(encoding="utf-8")
            PAGE.write_text(re.sub(marker + r"(\|.*\n)*", table, page), encoding="utf-8")


if __name__ == "__main__":
    main()
