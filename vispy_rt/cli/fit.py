"""`vispy-rt fit`: a profile from recordings, and a report on how well it fits."""

import argparse
import dataclasses
import logging
import sys
from pathlib import Path

from vispy_rt._extras import require
from vispy_rt._text import printable
from vispy_rt.cli._trace_options import add_trace_options, read_traces

_log = logging.getLogger(__name__)
_MOST_NAMES = 3


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "traces", nargs="+", type=Path, metavar="TRACE", help="recordings, pooled into one profile"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PROFILE.json",
        help="where to write the profile (default: standard output)",
    )
    parser.add_argument(
        "--report", type=Path, metavar="PAGE.html", help="also write one page of plots"
    )
    parser.add_argument("--name", help="the profile's name (default: that of its file)")
    parser.add_argument("--source", help="where the poses are from (default: the files' names)")
    add_trace_options(parser)


def run(args: argparse.Namespace) -> None:
    from vispy_rt.fitting import fit

    _check_outputs(args.traces, [path for path in (args.output, args.report) if path])
    if args.report:
        require("report", "matplotlib")
    result = fit(
        [
            # Streams of different files often share a name.
            dataclasses.replace(trace, stream=f"{trace.stream} of {path.name}")
            for path in args.traces
            for trace in read_traces(path, args)
        ],
        name=printable(args.name or (args.output or args.traces[0]).stem),
        source=printable(args.source or _file_names(args.traces)),
    )
    for line in result.summary().splitlines():
        _log.info("%s", line)
    for warning in result.warnings:
        _log.warning("%s", warning)
    if args.output:
        result.profile.save(args.output)
        _log.info("wrote %s", args.output)
    else:
        sys.stdout.buffer.write(result.profile.to_json().encode())
    if args.report:
        result.save_report(args.report)
        _log.info("wrote %s", args.report)


def _check_outputs(recordings: list[Path], outputs: list[Path]) -> None:
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("the profile and the report need a file each")
    for output in outputs:
        if output.is_dir():
            raise ValueError(f"cannot write {output}: it is a folder")
        if not output.parent.is_dir():
            raise ValueError(f"cannot write {output}: there is no folder {output.parent}")
        if output.exists() and any(path.exists() and output.samefile(path) for path in recordings):
            raise ValueError(f"{output} is one of the recordings, and would be overwritten")


def _file_names(paths: list[Path]) -> str:
    names = ", ".join(path.name for path in paths[:_MOST_NAMES])
    return names if len(paths) <= _MOST_NAMES else f"{names} and {len(paths) - _MOST_NAMES} more"
