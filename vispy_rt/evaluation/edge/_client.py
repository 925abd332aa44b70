"""The edge system's thin client. It has no scene: it decodes, reprojects and composes."""

from collections.abc import Sequence

import numpy as np

from vispy_rt import Decision
from vispy_rt.evaluation.drawing import Camera, Lens, Pixels, Source, Target, context
from vispy_rt.evaluation.edge import _pictures as pictures
from vispy_rt.evaluation.edge._connection import Connection
from vispy_rt.evaluation.edge._messages import Order, Picture, Reply, fields_of
from vispy_rt.evaluation.edge._patch import Patch
from vispy_rt.evaluation.systems import Reference, Work, eye_at, layer_texture
from vispy_rt.layers import plan_capture
from vispy_rt.render import LayerRenderer


class EdgeClient:
    """Three `System`s that ask one server. They report its work, and the bytes of its reply.

    Each one's `needs_cut` is true while it lacks what the next decision may name.
    """

    def __init__(self, connection: Connection, lens: Lens) -> None:
        self.full = FullClient(connection, lens)
        self.reference = ReferenceClient(connection, lens)
        self.steady = SteadyClient(connection, lens)


class FullClient:
    """Shows whole frames, whatever the decision. In place of a lost one, the last stays."""

    needs_cut = False

    def __init__(self, connection: Connection, lens: Lens) -> None:
        self._connection, self._lens = connection, lens
        self._shown = _blank_eyes(lens)

    def draw(self, decision: Decision, head: Camera) -> Work:
        reply, work = self._connection.ask(Order("full"), head)
        try:
            self._shown = _decode_eyes(reply, self._lens)
        except ValueError:
            self._connection.on_loss()
        return work

    def read(self) -> list[Pixels]:
        return self._shown


class ReferenceClient:
    """Holds a reference for each eye. A lost frame is made from those alone."""

    def __init__(self, connection: Connection, lens: Lens) -> None:
        self.needs_cut = True
        self._connection, self._lens = connection, lens
        self._references = [Reference(lens) for _ in range(lens.eye_count)]
        self._shown = self._screens = [Target(lens.size_px) for _ in self._references]
        self._references_serial: int | None = None
        self._patch = Patch(lens.size_px)
        for reference in self._references:
            reference.target.begin()

    def draw(self, decision: Decision, head: Camera) -> Work:
        order = Order(decision.kind, self._references_serial, decision.threshold_m)
        reply, work = self._connection.ask(order, head)
        try:
            if decision.is_reference:
                self._keep(reply, head)
            elif work.received_bytes and not reply.eyes:
                self.needs_cut = True  # the server no longer holds ours
                self._compose(head)
            else:
                self._compose(head, decision.threshold_m, _decode_eyes(reply, self._lens))
        except ValueError:
            self._connection.on_loss()
            self._compose(head)
        context().finish()
        return work

    def read(self) -> list[Pixels]:
        return [target.read() for target in self._shown]

    def _keep(self, reply: Reply, head: Camera) -> None:
        self.needs_cut = True  # unless every eye can be read
        images = [pictures.decode_reference(each, self._lens) for each in _eyes(reply, self._lens)]
        for eye, camera in enumerate(head.eyes(self._lens)):
            self._references[eye].target.write(*images[eye])
            self._references[eye].camera = camera
        self._shown = [reference.target for reference in self._references]
        self._references_serial, self.needs_cut = reply.serial, False

    def _compose(self, head: Camera, threshold_m: float = 0, sent: Sequence[Pixels] = ()) -> None:
        for eye, camera in enumerate(head.eyes(self._lens)):
            self._screens[eye].begin()
            if sent:
                self._patch.load_eye(sent[eye])
                self._patch.draw()
            self._references[eye].reproject(camera, threshold_m, leave_holes=False)
        self._shown = self._screens


class SteadyClient:
    """Builds its layers from the slices received. In place of a lost frame, the last stays."""

    def __init__(self, connection: Connection, lens: Lens) -> None:
        self.needs_cut = False
        self._connection, self._lens, self._texture = connection, lens, layer_texture(lens)
        self._patch = Patch(max(lens.size_px, self._texture.width_px, self._texture.height_px))
        self.renderer = LayerRenderer(context(), self._texture, lambda _: self._patch.draw())
        self._sent = _blank_eyes(lens)
        self._screens = [Target(lens.size_px) for _ in self._sent]
        self._slice_serial: int | None = None

    def draw(self, decision: Decision, head: Camera) -> Work:
        reply, work = self._connection.ask(self._order(decision), head)
        try:
            self._capture(decision, reply)
            self._sent = _decode_eyes(reply, self._lens)
        except ValueError:
            self._connection.on_loss()
            return work
        for eye, camera in enumerate(head.eyes(self._lens)):
            screen = self._screens[eye]
            screen.begin()
            self._patch.load_eye(self._sent[eye])
            self.renderer.draw_eye(decision, eye_at(camera, self._lens), screen.framebuffer)
        context().finish()
        return work

    def read(self) -> list[Pixels]:
        return [
            np.dstack([screen.read()[..., :3], sent[..., 3]])
            for screen, sent in zip(self._screens, self._sent, strict=True)
        ]

    def _order(self, decision: Decision) -> Order:
        return Order(
            "steady",
            self._slice_serial,
            decision.threshold_m,
            fields_of(decision.layer),
            self._holds_layer(decision),
            fields_of(decision.capture),
            decision.slice_index,
            decision.slice_count,
        )

    def _holds_layer(self, decision: Decision) -> bool:
        return decision.layer is None or self.renderer.holds(decision.layer)

    def _capture(self, decision: Decision, reply: Reply) -> None:
        was_lacking = self.needs_cut
        if decision.capture:
            self._slice_serial, self.needs_cut = None, True  # unless the slice can be read
            if not reply.slice:
                return
            strip = plan_capture(decision, self._texture).slice
            self._patch.load_slice(pictures.decode_slice(reply.slice, strip.viewport_px[2:]), strip)
            self.renderer.capture(decision)
            self._slice_serial = reply.serial
        self.needs_cut = was_lacking and not self._holds_layer(decision)


def _blank_eyes(lens: Lens) -> list[Pixels]:
    return [np.full((lens.size_px, lens.size_px, 4), Source.REUSED, np.uint8)] * lens.eye_count


def _eyes(reply: Reply, lens: Lens) -> tuple[Picture, ...]:
    if len(reply.eyes) != lens.eye_count:
        raise ValueError(f"a reply with {len(reply.eyes)} eyes")
    return reply.eyes


def _decode_eyes(reply: Reply, lens: Lens) -> list[Pixels]:
    return [pictures.decode_eye(each, lens) for each in _eyes(reply, lens)]
