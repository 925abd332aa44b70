"""`vispy-rt convert`."""

import argparse
import sys

from vispy_rt.cli._trace_options import add_trace_options, read_traces
from vispy_rt.traces import write_csv


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", metavar="TRACE", help="a recording, or - for standard input")
    add_trace_options(parser)


def run(args: argparse.Namespace) -> None:
    write_csv(read_traces(args.trace, args), sys.stdout)
