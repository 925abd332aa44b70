"""`vispy-rt table`: what ALG-ViS decides on a profile at a steady frame rate."""

import argparse
import itertools

from vispy_rt.cli._scheduler_options import add_model_options, scheduler_from


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rate", type=float, default=72, metavar="HZ", help="frame rate (default: %(default)s)"
    )
    add_model_options(parser)


def run(args: argparse.Namespace) -> None:
    if not 2 <= args.rate <= 1000:
        raise ValueError(f"--rate must be from 2 to 1000, not {args.rate:g}")
    # The static policy ignores a steady pose, so this is its decision for any user.
    scheduler = scheduler_from(args).clone(policy="static")
    print("frame  age_ms  threshold_m     vis")
    for frame in itertools.count():
        age_s = frame / args.rate
        decision = scheduler.step(age_s, (0, 0, 0), (0, 0, 0, 1))
        if not decision.is_reference:
            print(f"{frame:5}  {age_s * 1e3:6.1f}  {decision.threshold_m:11g}  {decision.vis:.4f}")
        elif frame > 0:
            print(f"R = {frame} at {args.rate:g} Hz (ended by {decision.reason})")
            return
