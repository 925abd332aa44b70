"""`vispy-rt simulate`: a seeded trace from a profile, as canonical CSV."""

import argparse
import sys

from vispy_rt.cli._scheduler_options import add_profile


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The trace goes to standard output, as canonical CSV."
    add_profile(parser)
    parser.add_argument(
        "--duration", type=float, default=60, metavar="SECONDS", help="(default: %(default)s)"
    )
    parser.add_argument(
        "--rate", type=float, default=72, metavar="HZ", help="poses a second (default: %(default)s)"
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="one seed, one trace (default: %(default)s)"
    )


def run(args: argparse.Namespace) -> None:
    from vispy_rt.fitting import simulate
    from vispy_rt.traces import write_csv

    trace = simulate(args.profile, duration_s=args.duration, rate_hz=args.rate, seed=args.seed)
    write_csv([trace], sys.stdout)
