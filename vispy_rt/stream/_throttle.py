"""Warnings that a peer can cause, at a rate that it cannot choose."""

import logging
import math
import time

_log = logging.getLogger(__name__)
_INTERVAL_S = 5.0


class Throttle:
    """Lets one warning through every few seconds."""

    def __init__(self) -> None:
        self._next_s = -math.inf

    def warn(self, text: str) -> bool:
        """Log `text` unless it is too soon. True if it was logged."""
        now_s = time.monotonic()
        if now_s < self._next_s:
            return False
        self._next_s = now_s + _INTERVAL_S
        _log.warning("%s", text)
        return True
