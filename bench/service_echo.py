"""The baseline: the least that a pyzmq server can do, on the service's own kind of sockets.

python service_echo.py BYTES answers each [topic, body] with [topic, BYTES bytes].
"""

import sys

import zmq

from vispy_rt.stream._sockets import _configured


def main():
    context, reply = zmq.Context(), bytes(int(sys.argv[1]))
    poses, decisions = (_configured(context.socket(kind), "", True) for kind in (zmq.SUB, zmq.PUB))
    poses.subscribe(b"")
    for socket in (poses, decisions):
        socket.bind("tcp://127.0.0.1:*")
    endpoints = (socket.last_endpoint.decode() for socket in (poses, decisions))
    print("poses on {}, decisions on {}".format(*endpoints), file=sys.stderr, flush=True)
    # The backend's methods and plain integers skip pyzmq's Python wrappers.
    receive, send, more = poses.recv, zmq.backend.Socket.send, int(zmq.SNDMORE)
    while True:
        topic = receive()
        receive()
        send(decisions, topic, more)
        send(decisions, reply)


if __name__ == "__main__":
    main()
