"""The client's end of the socket: one request a frame, and its reply if that comes in time."""

import contextlib
import secrets
import time
from collections.abc import Callable

import msgspec
import zmq

from vispy_rt.evaluation.drawing import Camera, Lens
from vispy_rt.evaluation.edge._messages import Order, Reply, Request, open_socket
from vispy_rt.evaluation.systems import Work, layer_texture


class Connection:
    def __init__(
        self, endpoint: str, lens: Lens, timeout_s: float, on_loss: Callable[[], None]
    ) -> None:
        """`on_loss` is told of each frame whose reply was lost or damaged."""
        self.timeout_s, self.on_loss = timeout_s, on_loss
        # From a random start, so that no reply to another client can pass for ours.
        self._serial = 2**62 + secrets.randbits(60)
        layer = layer_texture(lens)
        most_pixels = 2 * lens.size_px**2 + layer.width_px * layer.height_px
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._socket = open_socket(self._context, zmq.DEALER, 8 * most_pixels + 4096)
        self._socket.connect(endpoint)

    def close(self) -> None:
        self._context.destroy()

    def ask(self, order: Order, head: Camera) -> tuple[Reply, Work]:
        """The reply and what it cost; an empty one of no bytes if none came in time."""
        self._serial += 1
        pose = tuple(head.position_m.tolist()), tuple(head.rotation.tolist())
        request = Request(self._serial, *pose, order)
        with contextlib.suppress(zmq.Again):
            self._socket.send(msgspec.msgpack.encode(request), zmq.DONTWAIT)
        deadline_s = time.monotonic() + self.timeout_s
        while (left_s := deadline_s - time.monotonic()) > 0 and self._socket.poll(
            int(1e3 * left_s)
        ):
            body = self._socket.recv()
            with contextlib.suppress(ValueError):
                reply = msgspec.msgpack.decode(body, type=Reply)
                if reply.serial == self._serial:  # any other is a late answer to an earlier frame
                    return reply, Work(*reply.work, received_bytes=len(body))
        return Reply(self._serial), Work()
