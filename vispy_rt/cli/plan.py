"""`vispy-rt plan`: a recording's decisions, offline."""

import argparse
import sys
from typing import TextIO

from vispy_rt._text import csv_cell
from vispy_rt.cli._scheduler_options import add_scheduler_options, scheduler_from
from vispy_rt.cli._trace_options import add_trace_options, read_traces
from vispy_rt.planning import Plan, Summary, plan, summarise
from vispy_rt.traces import Trace

_HEADER = "stream,frame,time_s,kind,reference_frame,threshold_m,vis,reason\n"
_ROWS_AT_ONCE = 1 << 16


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", metavar="TRACE", help="a pose recording")
    parser.add_argument(
        "--summary", action="store_true", help="print what the policy achieves, not each decision"
    )
    parser.add_argument(
        "--save-profile",
        metavar="FILE",
        help="write the model as the last frame leaves it (needs a single stream)",
    )
    add_scheduler_options(parser)
    add_trace_options(parser)


def run(args: argparse.Namespace) -> None:
    scheduler = scheduler_from(args)
    traces = read_traces(args.trace, args)
    if args.save_profile and len(traces) > 1:
        raise ValueError(f"--save-profile needs one stream, not {len(traces)}: pick with --stream")
    plans = [plan(trace, scheduler) for trace in traces]
    if args.save_profile:
        plans[0].scheduler.current_profile().save(args.save_profile)
    if args.summary:
        print(f"policy            {args.policy}, over {len(traces)} stream(s)")
        print(_describe(summarise(*plans), args.target_vis))
        return
    sys.stdout.write(_HEADER)
    for trace, decisions in zip(traces, plans, strict=True):
        _write_rows(trace, decisions, sys.stdout)


def _write_rows(trace: Trace, decisions: Plan, out: TextIO) -> None:
    stream = csv_cell(trace.stream)
    columns = (
        trace.time_s,
        decisions.reference_frame,
        decisions.threshold_m,
        decisions.vis,
        decisions.reason,
    )
    for first in range(0, len(trace), _ROWS_AT_ONCE):
        rows = zip(*(each[first : first + _ROWS_AT_ONCE].tolist() for each in columns), strict=True)
        out.writelines(
            f"{stream},{frame},{time_s},{'novel' if reason == 'reuse' else 'reference'},"
            f"{reference},{threshold_m},{vis},{reason}\n"
            for frame, (time_s, reference, threshold_m, vis, reason) in enumerate(rows, first)
        )


def _describe(summary: Summary, target_vis: float) -> str:
    lines = [
        f"frames            {summary.frames}",
        f"references        {summary.references} ({summary.references / summary.frames:.1%})",
        f"estimated cost    {summary.cost:.3f} of rendering every frame in full",
    ]
    if summary.mean_vis is not None:
        lines += [
            f"mean threshold    {summary.mean_threshold_m:.2f} m on novel frames",
            f"realised ViS      mean {summary.mean_vis:.4f}, 1st percentile {summary.p1_vis:.4f}",
            f"below target      {summary.below_target:.1%} of novel frames (target {target_vis})",
        ]
    return "\n".join(lines)
