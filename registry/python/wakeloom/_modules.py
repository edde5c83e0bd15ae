"""The kinds of module that can be written in Python. Inside a module, all values are in SI units and radians."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, checked

T = TypeVar("T")

# In the orders of the bindings' KeyValue, and of the library's Unit.
KEY_TYPES = (float, int, bool, str, Path, list)
UNITS = (
    *("none", "length", "time", "speed", "angle", "angular_speed"),
    *("density", "viscosity", "circulation", "vorticity", "memory", "power"),
)


class Key(Generic[T]):
    """A key of a module, declared as an attribute of its class. An instance has the value from the case.

    Args:
        kind: float, int, bool, str, Path, or list for a list of numbers.
        default: As a case would give it, such as 0.3 or "25 deg". Without one, the key is required.
        unit: What the number measures, such as "length", "time", "speed", "angle", "angular_speed" or "power".
        range: The least and the greatest value, in SI units and radians.
        choices: The words that a key of text allows.
        help: One sentence, for `wakeloom describe`.
    """

    def __init__(
        self,
        kind: type[T],
        default: object = None,
        *,
        unit: str = "none",
        range: tuple[float, float] = (-math.inf, math.inf),
        choices: Sequence[str] = (),
        help: str = "",
    ) -> None:
        if kind not in KEY_TYPES:
            raise TypeError(
                f"a key's kind is one of {', '.join(each.__name__ for each in KEY_TYPES)}, and not {kind!r}"
            )
        if unit not in UNITS:
            raise ValueError(f"a key's unit is one of {', '.join(UNITS)}, and not {unit!r}")
        if choices and kind is not str:
            raise ValueError("only a key of text has choices")
        self.kind, self.default, self.unit, self.help = kind, default, unit, help
        self.range, self.choices = range, list(choices)

    @overload
    def __get__(self, instance: None, owner: type) -> "Key[T]": ...
    @overload
    def __get__(self, instance: object, owner: type) -> T: ...
    def __get__(self, instance: object, owner: type) -> Any:
        """Reached only if the instance has no value, since a case did not make it."""
        if instance is None:
            return self
        raise AttributeError("a key has its value only in a module that a case has built")


class Module(ABC):
    """What the kinds share. Derive from one of those, and give the class a `name`, a docstring and its keys.

    The keys have their values before `__init__`, which takes no arguments and may raise InputError. Checkpoints and
    saved states hold all other attributes, except those whose names start with an underscore. They may be numbers,
    text, None, arrays, NumPy's random generators, and lists, tuples, deques and dictionaries of those.
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    """By which a case chooses the module."""


@dataclass(frozen=True)
class Plant:
    """The turbine that a controller governs. Speeds and torques are those at the rotor's side of the gearbox."""

    name: str
    blades: int
    radius: float
    inertia: float
    gear_ratio: float
    gearbox_efficiency: float
    density: float
    mean_wind: float
    _torque: Callable[[float, float, float, float], float] = field(repr=False)

    def torque(self, wind: float, speed: float, pitch: float, nudge: float = 0) -> float:
        """The steady torque by momentum theory. `nudge` changes the pitch in a frozen wake. Only within `start`."""
        return self._torque(wind, speed, pitch, nudge)


@dataclass(frozen=True)
class Sensors:
    """What a controller measures. `pitch` and the root moments have a value for each blade."""

    time: float
    azimuth: float
    rotor_speed: float
    generator_speed: float
    generator_torque: float
    pitch: Array
    root_moments: Array
    """Out of the plane."""
    root_in_plane_moments: Array
    wind: Array
    """At the hub, with other turbines' wakes and without its own."""
    yaw: float
    top_acceleration: Array
    """Of the tower, in axes that yaw."""
    nodding: float
    """The nacelle's angular acceleration."""
    hub_force: Array
    """Like the next, in the shaft's axes, which do not turn with the rotor."""
    hub_moment: Array
    yaw_bearing_moment: Array
    platform_displacement: Array
    platform_velocity: Array
    platform_angular_velocity: Array
    power_limit: float
    """At the shaft, that a farm asks for."""


@dataclass(slots=True)
class Demands:
    """What a controller sets. Each holds until it is changed. `pitch` may be one value, or one for each blade."""

    generator_torque: float
    yaw_rate: float
    brake_torque: float
    pitch: Any


class Controller(Module):
    """Sets a turbine's generator torque, pitch and yaw rate. The attributes below may be keys, or set in `__init__`."""

    kind = "controller"
    interval: float = 0.025
    """Seconds between updates."""
    actuator_frequency: float = 1.0
    """In Hz, with which the blades follow the demanded pitch."""
    generator_efficiency: float = 1.0
    rated_speed: float | None = None
    """If given, the time step allows for it from the start."""
    senses_wind: bool = True
    """Whether it reads `Sensors.wind`, for which other turbines' wakes have to be summed."""
    limits_power: bool = False
    """Whether it heeds `Sensors.power_limit`."""

    def start(self, plant: Plant, sensors: Sensors, demands: Demands) -> None:
        """Called once, first, also before a restart restores the attributes. By default it calls `update`."""
        self.update(sensors, demands)

    @abstractmethod
    def update(self, sensors: Sensors, demands: Demands) -> None:
        """Changes the demands, after each interval."""


@dataclass(frozen=True)
class FarmTurbine:
    """A turbine as its farm's control sees it."""

    name: str
    foot: Array
    diameter: float
    wind: Array
    """The undisturbed, level wind at the hub, as its yaw control averages it."""
    waked: bool
    """Whether it stands in another's wake, in the mean wind."""
    wakes_another: bool
    loads: Mapping[str, float]
    """As of the last step, as in its loads file."""


@dataclass(slots=True)
class SetPoints:
    """What a farm asks of one turbine."""

    yaw: float = 0
    """From the wind, positive about +z."""
    power: float = math.inf
    """The most. It needs `FarmControl.limits_power`."""
    pitch: float = 0
    """Added to that of all blades."""
    top_pitch: float = 0
    """Added to that of a blade which points up, and taken from one which points down."""
    left_pitch: float = 0
    """Likewise for one which points to the left, seen from upwind."""


class FarmControl(Module):
    """Gives each turbine of a farm its set-points."""

    kind = "farm_control"
    limits_power: bool = False
    longest_step: float = math.inf

    def start(self, turbines: Sequence[FarmTurbine]) -> None:
        """Called once, first. The turbines have no loads yet."""

    @abstractmethod
    def update(self, time: float, turbines: Sequence[FarmTurbine], set_points: Sequence[SetPoints]) -> None:
        """Before each step, for the time of its end, and once for the start. The set-points come in at their defaults."""


@dataclass(frozen=True)
class Site:
    """Where an inflow blows: the centre and diameter of the reference body, and the z of any ground."""

    centre: Array
    diameter: float
    ground: float | None


class Inflow(Module):
    """The flow that there would be without bodies or vortices. It should be free of divergence."""

    kind = "inflow"

    def start(self, site: Site) -> None:
        """Called once, first."""

    @abstractmethod
    def mean(self, points: Array) -> ArrayLike:
        """The time average at points of the shape (n, 3), in the same shape."""

    def velocity(self, points: Array, time: float) -> ArrayLike:
        """Override it for a wind that changes. It is called in any order of time, and from several threads."""
        return self.mean(points)


@dataclass(frozen=True)
class Step:
    """A run after one of its steps. `loads` has each body's, as in its loads file, where angles are in degrees."""

    number: int
    time: float
    loads: Mapping[str, Mapping[str, float]]
    _sample: Callable[[Array, bool], Array] = field(repr=False)

    def velocity(self, points: ArrayLike) -> Array:
        """With the inflow, at points of the shape (n, 3). Only within `record`."""
        return self._sample(checked(points, (None, 3), "points"), False)

    def vorticity(self, points: ArrayLike) -> Array:
        """Likewise, without that of the inflow."""
        return self._sample(checked(points, (None, 3), "points"), True)


class Output(Module):
    """An entry of `output.analyses`. It writes analysis/NAME.csv, with the time and then its columns."""

    kind = "output"
    columns: Sequence[str] = ()

    def points(self) -> ArrayLike:
        """Where it will read the flow, so that the wake reaches there."""
        return np.empty((0, 3))

    @abstractmethod
    def record(self, step: Step) -> ArrayLike | None:
        """After each step: a value for each column, or None for no row."""


@dataclass(frozen=True)
class Tile:
    """The resolved flow on a block of nodes. The arrays' axes are the component, and the mesh's x, y and z."""

    cell_size: float
    velocity: Array
    vorticity: Array


class SubGridModel(Module):
    """An eddy viscosity for the wake `particle_mesh`. The library adds its diffusion in conservative form."""

    kind = "sgs"

    @abstractmethod
    def viscosity(self, tile: Tile) -> ArrayLike:
        """In m²/s, at each node. Those on the block's faces are not used, so central differences serve throughout.

        It is called for each block, from several threads, and so must not change the module's attributes.
        """
