"""Steps a simulation."""

from __future__ import annotations

import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, checked, number
from ._cases import Case, Source
from ._errors import CaseWarning, InputError
from ._hosts import Host
from ._modules import Module

if TYPE_CHECKING:
    import xarray as xr

S = TypeVar("S", bound="Stepping")
ZERO = (0.0, 0.0, 0.0)


@contextmanager
def whole_steps() -> Iterator[None]:
    """Holds back a first Ctrl-C until the step is complete. In a module written in Python, it would tear the step."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    received = []

    def note(number: int, frame: object) -> None:
        received.append(number)
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if received:
        raise KeyboardInterrupt


def depth_of_caller() -> int:
    """The stack level of the first frame outside this package, for a warning that the calling function raises."""
    depth = 1
    while (frame := sys._getframe(depth)).f_back and frame.f_globals.get("__package__") == __package__:
        depth += 1
    return depth


class Body:
    """One body of a simulation, as of the last step. What you read from it is a copy."""

    def __init__(self, stepper: _core.Stepper, index: int, name: str) -> None:
        self._stepper, self._index = stepper, index
        self.name = name

    @property
    def loads(self) -> dict[str, float]:
        """The columns of its loads file, such as "thrust", "power", "speed" and "pitch"."""
        return self._stepper.loads(self._index)

    @property
    def sections(self) -> dict[str, Array]:
        """Arrays by blade and section: r, chord, width, circulation, alpha, cl, cd and moment, as in the span file.

        position, velocity and force (N/m) have a third axis for the case's x, y and z.
        """
        return self._stepper.sections(self._index)

    def resultant(self, about: ArrayLike = ZERO) -> tuple[Array, Array]:
        """The aerodynamic force, and its moment about a point, in the case's axes."""
        return self._stepper.resultant(self._index, checked(about, (3,), "about"))

    def set(
        self,
        *,
        yaw: float | None = None,
        pitch: float | None = None,
        speed: float | None = None,
        torque: float | None = None,
        power: float | None = None,
    ) -> None:
        """Gives a rotor's settings for the end of the next step. They hold until they are set again.

        Args:
            yaw: In degrees. In a farm with `control: external`, it is the angle from the wind that the drive turns to.
            pitch: In degrees. With `controller: external`, it is the demand on the actuators.
            speed: In rad/s, for a rotor without a controller.
            torque: The generator's, in N m at the rotor's speed. It needs `controller: external`.
            power: The most, in W, for a turbine of a farm with `control: {type: external, limits_power: true}`.
        """
        given = {"yaw": yaw, "pitch": pitch, "speed": speed, "torque": torque, "power": power}
        for name, value in given.items():
            if value is not None:
                self._stepper.set(self._index, name, value if value == np.inf else number(value, name))

    def move(
        self,
        displacement: ArrayLike = ZERO,
        angles: ArrayLike = ZERO,
        velocity: ArrayLike = ZERO,
        angular_velocity: ArrayLike = ZERO,
        centre: ArrayLike | None = None,
    ) -> None:
        """Puts the body's platform there at the end of the next step. If it is not moved again, it rests there.

        Before anything else is asked of a new simulation, this also gives the place at the start.

        Args:
            displacement: Surge, sway and heave from the case's place, in m; at most a diameter.
            angles: Roll, pitch and yaw in degrees, in this order about the case's fixed axes.
            velocity: Of the centre, in m/s.
            angular_velocity: In rad/s, in the case's axes.
            centre: Of the turning, at rest. By default it is the tower's foot.
        """
        given = {"displacement": displacement, "angles": angles, "velocity": velocity}
        given |= {"angular_velocity": angular_velocity} | ({} if centre is None else {"centre": centre})
        self._stepper.move(self._index, np.array([checked(value, (3,), name) for name, value in given.items()]))

    def __repr__(self) -> str:
        return f"<wakeloom.Body {self.name}>"


class Stepping:
    """What a Simulation and a Run share. One thread at a time may use each, and several may run at once.

    Attributes:
        bodies: Each Body, by its name in the case or in the farm's layout.
    """

    def __init__(self, source: Source, *options: Any) -> None:
        built = Host.built
        self._stepper = stepper = _core.Stepper(source, *options)
        self._has_python_modules = Host.built != built
        self._warned: set[str] = set()
        self.bodies: Mapping[str, Body] = {
            name: Body(stepper, index, name) for index, name in enumerate(stepper.bodies())
        }
        self._warn()

    def _warn(self) -> None:
        for warning in self._stepper.warnings():
            if warning not in self._warned:
                self._warned.add(warning)
                warnings.warn(warning, CaseWarning, depth_of_caller())

    def _advance(self, seconds: float) -> None:
        if self._has_python_modules:
            with whole_steps():
                self._stepper.step(seconds)
        else:
            self._stepper.step(seconds)

    def step(self) -> None:
        """Takes one step in time. Other Python threads run meanwhile, and Ctrl-C acts once the step is complete."""
        self._advance(0)
        self._warn()

    @property
    def finished(self) -> bool:
        """Whether it has reached the case's `time.end`."""
        return self._stepper.finished()

    @property
    def steps(self) -> int:
        """How many have been taken."""
        return self._stepper.clock()[0]

    @property
    def time(self) -> float:
        """In s."""
        return self._stepper.clock()[1]

    @property
    def next_time(self) -> float:
        """The time at which the next step ends."""
        return self._stepper.next_time()

    @property
    def end_time(self) -> float:
        """In s. With `time.end: converged`, it comes forward once the loads have settled."""
        return self._stepper.clock()[2]

    @property
    def warnings(self) -> list[str]:
        """All so far. Each is also raised once as a CaseWarning."""
        return self._stepper.warnings()

    def velocity(self, points: ArrayLike) -> Array:
        """The velocity, with the inflow, at points of the shape (n, 3). The wake `bem` has none."""
        return self._stepper.velocity(checked(points, (None, 3), "points"))

    def field(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> xr.Dataset:
        """The same on a grid, with coordinates and units. Each of x, y and z is a list of values, or a single one."""
        import xarray as xr

        from ._fields import with_units

        given = {"x": x, "y": y, "z": z}
        axes = {name: checked(np.atleast_1d(values), (None,), name) for name, values in given.items()}
        points = np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1)
        velocity = self.velocity(points.reshape(-1, 3)).reshape(points.shape)
        field = xr.Dataset({"velocity": ((*axes, "component"), velocity)}, {**axes, "time": self.time})
        return with_units(field).squeeze([name for name, values in given.items() if np.ndim(values) == 0])

    def close(self) -> None:
        """Frees its memory. Any later use raises InputError."""
        self._stepper.close()

    def __enter__(self: S) -> S:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


class Simulation(Stepping):
    """A case that you step yourself. It records nothing, and can therefore take steps back.

    Args:
        case: A file, or a dictionary like one. Paths in a dictionary start from the working folder.
        set: Replaces dotted keys of the case, as `--set` does.
        modules: Classes that the case names by their `name`.
        threads: By default, all cores.
    """

    def __init__(
        self,
        case: Case,
        set: Mapping[str, Any] | None = None,
        *,
        modules: Iterable[type[Module]] = (),
        threads: int = 0,
    ) -> None:
        super().__init__(Source(case, set, modules), False, threads, b"", False, b"")

    def save(self) -> bytes:
        """The whole state, which fits any Simulation of the same case."""
        return self._stepper.save()

    def restore(self, state: bytes) -> None:
        """Goes back to a saved state. The loads are valid at once, and the velocity after the next step."""
        if not isinstance(state, bytes):
            raise InputError("a state is what save has returned")
        self._stepper.restore(state)
