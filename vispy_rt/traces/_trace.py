"""The one type that every recording becomes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Trace:
    """One stream of camera poses in OpenXR axes. Row i of each array is frame i."""

    stream: str
    time_s: NDArray[np.float64]
    position_m: NDArray[np.float64]
    """Shape (n, 3)."""
    rotation: NDArray[np.float64]
    """Shape (n, 4): x, y, z, w."""
    tracked: NDArray[np.bool_] | None = None
    """False where the pose was lost; None if none was."""
    cut: NDArray[np.bool_] | None = None
    """True where the sender asked for a reference; None if it never did."""
    times_are_arrivals: bool = False
    """The sender gave no times, so `time_s` is when each pose arrived."""

    def __len__(self) -> int:
        return len(self.time_s)
