"""The same ways through a render server."""

import contextlib
from collections.abc import Iterator

from vispy_rt.evaluation.drawing import Lens
from vispy_rt.evaluation.edge._client import EdgeClient
from vispy_rt.evaluation.edge._connection import Connection
from vispy_rt.evaluation.edge._server import edge_server
from vispy_rt.evaluation.scenes import Scene

__all__ = ["EdgeClient", "edge_systems"]

_PATIENCE_S = 120


@contextlib.contextmanager
def edge_systems(scene: Scene, lens: Lens, render_holes: bool = True) -> Iterator[EdgeClient]:
    """A server and its client. A lost frame raises OSError, since it would spoil the figures."""
    with (
        edge_server(scene, lens, render_holes) as endpoint,
        contextlib.closing(Connection(endpoint, lens, _PATIENCE_S, _give_up)) as connection,
    ):
        yield EdgeClient(connection, lens)


def _give_up() -> None:
    raise OSError("the edge server stopped answering")
