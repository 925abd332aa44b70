"""From recordings to a profile, and from a profile to a simulated trace."""

from vispy_rt.fitting._fit import Fit, fit
from vispy_rt.fitting._simulate import simulate

__all__ = ["Fit", "fit", "simulate"]
