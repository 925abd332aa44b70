from typing import Any, final

import zmq

from vispy_rt import Scheduler
from vispy_rt.stream._messages import PoseMessage

REFUSALS: tuple[str, ...]
LATENCY_BOUNDS_S: tuple[float, ...]

class Wire:
    def __init__(self, socket: zmq.Socket[bytes]) -> None: ...

@final
class DirectWire(Wire): ...

@final
class Streams:
    def __init__(self, template: Scheduler, axes: str, capacity: int, idle_s: float) -> None: ...

@final
class Loop:
    def __init__(
        self, poses: Wire, decisions: Wire, streams: Streams, budget_s: float, tick_s: float
    ) -> None: ...
    def run(self) -> None: ...
    def interrupt(self) -> None: ...
    def counters(self) -> dict[str, Any]: ...

def wire_for(socket: zmq.Socket[bytes]) -> Wire: ...
def decode_pose(parts: list[bytes]) -> tuple[PoseMessage | None, str | None]: ...
