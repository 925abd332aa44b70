"""The flags of every command that reads a recording."""

import argparse
import os

from vispy_rt import traces

_OPTIONS = {
    "columns": (
        "--columns",
        "SPEC",
        "every column in order (time,_,x,y,z,qx,qy,qz,qw), or some by name or number "
        "(time=Clock,qw=7)",
    ),
    "axes": (
        "--axes",
        "AXES",
        "openxr, unity, unreal, ros, or where x, y and z point, as in rdf (right, down, forward)",
    ),
    "units": (
        "--units",
        "UNITS",
        "any of s|ms|us|ns|ticks, m|cm|mm|0.5m and deg|rad, such as ms,cm",
    ),
    "rate_hz": ("--rate", "HZ", "take the rows as evenly spaced, whatever times they have"),
    "stream": ("--stream", "NAME", "read this stream only"),
}


def add_trace_options(parser: argparse.ArgumentParser) -> None:
    """The flags that settle what a file leaves open."""
    group = parser.add_argument_group("reading a recording (detected unless given)")
    for name, (flag, metavar, purpose) in _OPTIONS.items():
        kind = float if name == "rate_hz" else str
        group.add_argument(flag, dest=f"trace_{name}", type=kind, metavar=metavar, help=purpose)


def read_traces(path: str | os.PathLike[str], args: argparse.Namespace) -> list[traces.Trace]:
    """The streams of one recording, read as the flags say."""
    return traces.read(path, **{name: getattr(args, f"trace_{name}") for name in _OPTIONS})
