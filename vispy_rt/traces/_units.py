"""Units of time, length and angle, as headers and users spell them."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ticks": 1e7, "ns": 1e9}
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_SPELLINGS = {
    "s": "sec secs second seconds",
    "ms": "msec msecs millis millisec millisecond milliseconds",
    "us": "μs usec usecs micros microsec microsecond microseconds",
    "ticks": "tick",
    "ns": "nsec nsecs nanos nanosec nanosecond nanoseconds",
    "m": "meter meters metre metres",
    "cm": "centimeter centimeters centimetre centimetres",
    "mm": "millimeter millimeters millimetre millimetres",
    "deg": "degree degrees",
    "rad": "radian radians",
}
SYMBOLS = {
    word: symbol for symbol, words in _SPELLINGS.items() for word in (symbol, *words.split())
}


@dataclass(frozen=True)
class Units:
    """None where nothing has said."""

    time: str | None = None
    length_m: float | None = None
    angle: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Units":
        """From a list such as "ms,cm"."""
        units = cls()
        for word in text.casefold().replace(" ", "").split(","):
            if word in SYMBOLS:
                units = units.plus(SYMBOLS[word])
            elif (scaled := re.fullmatch(r"(\d*\.?\d+)m", word)) and 0 < float(
                scaled[1]
            ) < math.inf:
                units = replace(units, length_m=float(scaled[1]))
            else:
                known = ", ".join(_SPELLINGS)
                raise ValueError(
                    f"--units: {word!r} is not one of {known}, or a length such as 0.5m"
                )
        return units

    def __str__(self) -> str:
        """As `parse` takes them."""
        length = length_name(self.length_m) if self.length_m else None
        return ",".join(filter(None, (self.time, length, self.angle)))

    def plus(self, symbol: str) -> "Units":
        if symbol in PER_SECOND:
            return replace(self, time=symbol)
        if symbol in METRES:
            return replace(self, length_m=METRES[symbol])
        return replace(self, angle=symbol)

    def over(self, other: "Units") -> "Units":
        """These units, and `other`'s where these are silent."""
        return Units(
            self.time or other.time, self.length_m or other.length_m, self.angle or other.angle
        )


def length_name(length_m: float) -> str:
    names = (name for name, size in METRES.items() if size == length_m)
    return next(names, np.format_float_positional(length_m, trim="-") + "m")
