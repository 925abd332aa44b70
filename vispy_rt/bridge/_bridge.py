"""Giving each sender a stream, and publishing its head poses."""

import logging
import threading
import time
from typing import NamedTuple

from vispy_rt.bridge._listener import Listener
from vispy_rt.bridge._senders import SENDERS
from vispy_rt.stream import PosePublisher
from vispy_rt.stream._messages import topic_of
from vispy_rt.stream._sockets import TICK_S
from vispy_rt.stream._throttle import Throttle

_log = logging.getLogger(__name__)

MAX_HEADSETS = 64
FREE_AFTER_S = 2.0
_HEADLESS_MESSAGES = 200


class _Claim(NamedTuple):
    host: str
    heard_s: float


class Bridge:
    """Listens for `sender` ("hts", "alvr" or "vmc"), and hands its head poses to `publisher`.

    `port` replaces all of the sender's usual ports. Each sending address is a stream, such as
    "hts-192.168.1.23"; with `stream`, one address at a time is taken, under that name.
    """

    def __init__(
        self,
        sender: str,
        publisher: PosePublisher,
        *,
        host: str = "127.0.0.1",
        port: int | None = None,
        stream: str | None = None,
    ) -> None:
        if sender not in SENDERS:
            raise ValueError(f"the sender is one of {', '.join(SENDERS)}, not {sender!r}")
        if port is not None and not 0 <= port <= 65535:
            raise ValueError(f"a port is from 0 to 65535, not {port}")
        if stream is not None:
            topic_of(stream)
        self._name, self._sender = sender, SENDERS[sender]
        self._publisher, self._stream = publisher, stream
        self._claims: dict[str, _Claim] = {}
        self._poses = self._skipped = self._refused = 0
        self._refusal_throttle, self._advice_throttle = Throttle(), Throttle()
        udp_port, tcp_ports = self._sender.udp_port, self._sender.tcp_ports
        if port is not None:
            udp_port, tcp_ports = port, (port,) if tcp_ports else ()
        self._listener = Listener(host, udp_port, tcp_ports, self._take, self._refuse)

    @property
    def addresses(self) -> list[str]:
        """Where it listens, such as "udp://127.0.0.1:9000"."""
        return list(self._listener.addresses)

    def run(self, stop: threading.Event) -> None:
        """Forward poses until `stop` is set."""
        # Meanwhile the first poses wait in the sockets, and are not published to nobody.
        self._publisher.wait_for_subscriber(self._stream or self._name, timeout_s=2.0)
        _log.info("listening on %s", ", ".join(self.addresses))
        next_tick_s = 0.0
        while not stop.is_set():
            self._listener.poll(TICK_S)
            if time.monotonic() >= next_tick_s:
                next_tick_s = time.monotonic() + TICK_S
                self._tick()
        counts = self._poses, self._skipped, self._refused
        _log.info("forwarded %d poses, skipped %d other messages, refused %d", *counts)

    def close(self) -> None:
        """Free the ports. The publisher stays open."""
        self._listener.close()

    def __enter__(self) -> "Bridge":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _take(self, host: str, data: bytes) -> None:
        try:
            poses = self._sender.parse(data)
            stream = self._claim(host) if poses else ""
        except ValueError as error:
            self._refuse(host, "not UTF-8" if isinstance(error, UnicodeError) else str(error))
            return
        self._poses += len(poses)
        self._skipped += not poses
        for position_m, rotation, frame, time_ns in poses:
            self._publisher.send(position_m, rotation, stream=stream, frame=frame, time_ns=time_ns)

    def _refuse(self, host: str, cause: str) -> None:
        self._refused += 1
        self._refusal_throttle.warn(f"refused data from {host}: {cause} ({self._refused} so far)")

    def _claim(self, host: str) -> str:
        """The host's stream. Two heads in one stream would teleport with every frame."""
        stream = self._stream or f"{self._name}-{host}"
        claim = self._claims.get(stream)
        if claim is None and len(self._claims) >= MAX_HEADSETS:
            raise ValueError(f"over the limit of {MAX_HEADSETS} headsets")
        if claim is None:
            _log.info("head poses from %s go out as stream %s", host, stream)
        elif claim.host != host:
            raise ValueError(f"{claim.host} is sending stream {stream}")
        self._claims[stream] = _Claim(host, time.monotonic())
        return stream

    def _tick(self) -> None:
        recent_s = time.monotonic() - FREE_AFTER_S
        self._claims = {
            name: claim for name, claim in self._claims.items() if claim.heard_s > recent_s
        }
        # Asking also lets an idle publisher mend its connection.
        stream = next(iter(self._claims), self._name)
        if not self._publisher.wait_for_subscriber(stream, timeout_s=0) and self._claims:
            where = self._publisher.endpoint
            self._advice_throttle.warn(
                f"nobody takes poses at {where}; is `vispy-rt serve` running?"
            )
        elif not self._poses and self._skipped >= _HEADLESS_MESSAGES:
            self._advice_throttle.warn(f"data arrives, but no head pose: {self._sender.advice}")
