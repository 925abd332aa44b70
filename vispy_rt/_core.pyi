from collections.abc import Sequence
from typing import Any, Literal, final, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]
_Start = Literal["any", "pause", "flight"]

POLICIES: tuple[str, ...]
AXES: tuple[str, ...]
REASONS: tuple[str, ...]
BUILTIN_PROFILES: tuple[str, ...]
MAX_PROFILE_BYTES: int
POSE_UNTRACKED: int
POSE_CUT: int
POSE_ARRIVAL_TIME: int

@overload
def hyp1f1(a: float, b: float, z: float) -> float: ...
@overload
def hyp1f1(a: ArrayLike, b: ArrayLike, z: ArrayLike) -> _Floats: ...
def builtin_profile(name: str) -> str: ...
def check_profile(json: bytes) -> None: ...
def to_openxr(axes: str, position: ArrayLike, rotation: ArrayLike) -> tuple[_Floats, _Floats]: ...

@final
class PositionModel:
    def __init__(
        self, flight_rate: float, pause_rate: float, no_pause_prob: float, speed: float
    ) -> None: ...
    @property
    def flight_rate(self) -> float: ...
    @property
    def pause_rate(self) -> float: ...
    @property
    def no_pause_prob(self) -> float: ...
    @property
    def speed(self) -> float: ...
    @property
    def flight_prob(self) -> float: ...
    def moment(self, k: float, dt: float, order: int = 2, *, start: _Start = "any") -> float: ...
    def coverage(self, dt: float, order: int = 2, *, start: _Start = "any") -> float: ...
    def mgf(self, tau: float, dt: float, order: int = 2) -> float: ...
    def epsilon_series(
        self, dt: float, epsilon_m: float, order: int = 2, *, terms: int = 30
    ) -> tuple[float, float]: ...

@final
class Decision:
    def __init__(
        self, frame: int, reference_frame: int, threshold_m: float, vis: float, reason: str
    ) -> None: ...
    @property
    def is_reference(self) -> bool: ...
    @property
    def kind(self) -> Literal["reference", "novel"]: ...
    @property
    def frame(self) -> int: ...
    @property
    def reference_frame(self) -> int: ...
    @property
    def threshold_m(self) -> float: ...
    @property
    def vis(self) -> float: ...
    @property
    def reason(self) -> str: ...

@final
class Settings:
    policy: str
    target_vis: float
    fov_horizontal_rad: float
    fov_vertical_rad: float
    far_plane_m: float
    grid_step_m: float
    max_age_s: float
    nominal_rate_hz: float
    max_interval_frames: int
    order: int
    lookahead_frames: int
    scene_cost: Sequence[tuple[float, float]]
    def __init__(self) -> None: ...

class VisibilityModel:
    def __init__(self, settings: Settings, profile_json: bytes) -> None: ...
    def fov_term(self, dt: float) -> float: ...
    @overload
    def distance_term(self, distance_m: float, dt: float) -> float: ...
    @overload
    def distance_term(self, distance_m: ArrayLike, dt: float) -> _Floats: ...
    @overload
    def vis(self, distance_m: float, dt: float) -> float: ...
    @overload
    def vis(self, distance_m: ArrayLike, dt: float) -> _Floats: ...
    def threshold_m(self, dt: float) -> float | None: ...

class Scheduler:
    def __init__(self, settings: Settings, profile_json: bytes) -> None: ...
    def step(
        self,
        time_s: float | None,
        position_m: Sequence[float] | NDArray[Any],
        rotation: Sequence[float] | NDArray[Any],
        *,
        frame: int | None = None,
        tracked: bool = True,
        cut: bool = False,
        arrival_s: float | None = None,
    ) -> Decision: ...
    def _run(
        self, time_s: _Floats, position_m: _Floats, rotation: _Floats, flags: NDArray[np.uint32]
    ) -> tuple[NDArray[np.int64], _Floats, _Floats, NDArray[np.int32]]:
        """Step through arrays: reference_frame, threshold_m, vis and reason of each decision."""
    def _handle(self) -> object:
        """A capsule named "vispy_rt_scheduler", valid while this scheduler lives."""
    def _profile_json(self) -> bytes: ...
    def _realised_vis(
        self,
        position_m: _Floats,
        rotation: _Floats,
        reference: NDArray[np.int64],
        threshold_m: _Floats,
    ) -> _Floats:
        """The worst background ViS of each frame, from its pose and its reference frame's."""
    def _threshold_between(
        self,
        reference_position_m: Sequence[float] | NDArray[Any],
        reference_rotation: Sequence[float] | NDArray[Any],
        position_m: Sequence[float] | NDArray[Any],
        rotation: Sequence[float] | NDArray[Any],
    ) -> float | None:
        """The threshold that a known pose change needs, or None if there is none."""
    def _scene_share(self, distance_m: _Floats) -> _Floats: ...
