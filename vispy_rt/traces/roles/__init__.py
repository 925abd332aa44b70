"""Which cells are the time, the position and the rotation. `_detect` chooses; `_decoder` reads."""

from vispy_rt.traces.roles._decoder import Codes, Decoder
from vispy_rt.traces.roles._detect import detect
from vispy_rt.traces.roles._layout import Layout
from vispy_rt.traces.roles._names import Owner, owner_of, words

__all__ = ["Codes", "Decoder", "Layout", "Owner", "detect", "owner_of", "words"]
