"""The edge system's render server: a process of its own, on loopback."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator

import msgspec
import zmq

from vispy_rt.evaluation.drawing import Lens, Stage
from vispy_rt.evaluation.edge import _messages as messages
from vispy_rt.evaluation.edge._answers import Answerer
from vispy_rt.evaluation.scenes import Scene


@contextlib.contextmanager
def edge_server(scene: Scene, lens: Lens, render_holes: bool = True) -> Iterator[str]:
    """Start a server and yield its endpoint. It ends with the block, or with this process."""
    # With this process's import path, whatever the working directory holds.
    start = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
    command = [sys.executable, "-c", start, *sys.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin and process.stdout
        try:
            with contextlib.suppress(BrokenPipeError):
                # The scene goes down a private pipe. Nothing from the socket is ever unpickled.
                pickle.dump((scene, lens, render_holes), process.stdin, pickle.HIGHEST_PROTOCOL)
                process.stdin.flush()
            endpoint = process.stdout.readline().decode().strip()
            if not endpoint:
                raise OSError("the edge server did not start")
            yield endpoint
        finally:
            process.kill()
            with contextlib.suppress(BrokenPipeError):
                process.stdin.close()


def serve() -> None:
    """Answer requests until standard input closes, as it does when the parent ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    scene, lens, render_holes = pickle.load(sys.stdin.buffer)
    answerer = Answerer(Stage(scene, lens), render_holes)
    with (
        zmq.Context() as context,
        messages.open_socket(context, zmq.ROUTER, messages.MAX_REQUEST_BYTES) as socket,
    ):
        socket.bind("tcp://127.0.0.1:*")
        print(socket.getsockopt_string(zmq.LAST_ENDPOINT), flush=True)
        threading.Thread(target=_end_with_input, daemon=True).start()
        while True:
            client, *_, body = socket.recv_multipart()
            with contextlib.suppress(ValueError):  # a malformed request gets no answer
                reply = answerer.answer(msgspec.msgpack.decode(body, type=messages.Request))
                socket.send_multipart([client, msgspec.msgpack.encode(reply)])


def _end_with_input() -> None:
    # In a thread, because Windows cannot poll a pipe beside a socket.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)
