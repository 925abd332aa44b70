"""For every VR frame, the distance beyond which a reference frame's pixels may be reused."""

import importlib.util

if not importlib.util.find_spec(f"{__name__}._core"):
    raise ImportError(
        f"{__path__[0]} is source with no compiled core for this Python. A checkout hides the "
        "installed package: start Python in another folder, or use `pip install -e .`"
    )

TYPE_CHECKING = False  # importing `typing` for it would take longer than the rest of this file
if TYPE_CHECKING:
    from vispy_rt._core import Decision, Layer, PositionModel
    from vispy_rt._hyp1f1 import hyp1f1
    from vispy_rt._profile import Profile
    from vispy_rt._scheduler import Scheduler, Settings, VisibilityModel
else:
    _HOMES = {
        **dict.fromkeys(("Decision", "Layer", "PositionModel"), "_core"),
        **dict.fromkeys(("Scheduler", "Settings", "VisibilityModel"), "_scheduler"),
        "Profile": "_profile",
        "hyp1f1": "_hyp1f1",
    }

    # Loaded on first use, so that the command can take charge of Ctrl-C before any slow import.
    def __getattr__(name: str) -> object:
        if name in _HOMES:
            home = importlib.import_module(f"{__name__}.{_HOMES[name]}")
            return globals().setdefault(name, getattr(home, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__version__ = "0.1.0"
__all__ = [
    "Decision",
    "Layer",
    "PositionModel",
    "Profile",
    "Scheduler",
    "Settings",
    "VisibilityModel",
    "hyp1f1",
]
