"""`vispy-rt bridge`."""

import argparse

from vispy_rt.bridge import Bridge
from vispy_rt.bridge._senders import SENDERS
from vispy_rt.cli._socket_options import add_endpoint, add_key_options, keys_from, stop_on_signals
from vispy_rt.stream import PosePublisher


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sender",
        choices=SENDERS,
        help="hts: hand-tracking-streamer, on UDP 9000 and TCP 8000 and 9000; "
        "alvr: ALVR's VMC output, and vmc: any other VMC sender, on UDP 39539",
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="where to listen; 0.0.0.0 for a headset on Wi-Fi (default: %(default)s)",
    )
    parser.add_argument("--port", type=int, help="listen on this port, in place of the usual ones")
    parser.add_argument(
        "--stream", metavar="NAME", help="the stream's name (default: the sender and its address)"
    )
    add_endpoint(parser, "poses", binds=False)
    add_key_options(parser)


def run(args: argparse.Namespace) -> None:
    with (
        stop_on_signals() as stop,
        PosePublisher(args.poses, bind=args.bind_poses, keys=keys_from(args)) as publisher,
        Bridge(
            args.sender, publisher, host=args.host, port=args.port, stream=args.stream
        ) as bridge,
    ):
        bridge.run(stop)
