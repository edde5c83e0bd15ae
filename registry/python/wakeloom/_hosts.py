"""What the bindings call: a host for each kind of module, which checks all that the module returns."""

import inspect
import json
import math
import os
import sys
import types
import zlib
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from . import _state
from ._arrays import Array, checked, number
from ._errors import Diverged, InputError
from ._modules import (
    KEY_TYPES,
    UNITS,
    Controller,
    Demands,
    FarmControl,
    FarmTurbine,
    Inflow,
    Key,
    Module,
    Output,
    Plant,
    Sensors,
    SetPoints,
    Site,
    Step,
    SubGridModel,
    Tile,
)

M = TypeVar("M", bound=Module)


class Host(Generic[M]):
    """Builds a module, and keeps its state."""

    built = 0  # in this process

    def __init__(self, kind: type[M], values: dict[str, Any]) -> None:
        Host.built += 1
        self.module = kind.__new__(kind)
        self._keys = set(values)
        vars(self.module).update(values)
        kind.__init__(self.module)
        self.prepare()

    def prepare(self) -> None:
        """Reads what the module states about itself."""

    def _changing(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self.module).items() if name[0] != "_" and name not in self._keys}

    def save(self) -> str:
        return _state.to_text(self._changing(), self.module.name)

    def restore(self, text: str) -> None:
        for name in self._changing():
            delattr(self.module, name)
        vars(self.module).update(_state.from_text(text))

    def positive(self, name: str, most: float = sys.float_info.max) -> float:
        value = float(getattr(self.module, name))
        if not 0 < value <= most:
            raise InputError(f"{value} is out of range for its {name}")
        return value

    def returned(self, values: Any, shape: tuple[int | None, ...], what: str) -> Array:
        return checked(values, shape, f"the {what} from {self.module.name}", Diverged)


class ControllerHost(Host[Controller]):
    plant = Plant

    def prepare(self) -> None:
        self.interval = self.positive("interval")
        if self.interval < 1e-6:
            raise InputError("its interval must be at least a microsecond")
        self.actuator_frequency = self.positive("actuator_frequency")
        self.generator_efficiency = self.positive("generator_efficiency", 1)
        self.rated_speed = None if self.module.rated_speed is None else self.positive("rated_speed")
        self.senses_wind = bool(self.module.senses_wind)
        self.limits_power = bool(self.module.limits_power)

    def start(self, plant: Plant, sensors: dict[str, Any], row: Array) -> Array:
        return self._demand(self.module.start, row, plant, Sensors(**sensors))

    def update(self, sensors: dict[str, Any], row: Array) -> Array:
        return self._demand(self.module.update, row, Sensors(**sensors))

    def _demand(self, method: Any, row: Array, *arguments: object) -> Array:
        torque, yaw_rate, brake_torque = map(float, row[:3])
        demands = Demands(torque, yaw_rate, brake_torque, row[3:])
        refuse_result(method(*arguments, demands), self.module, "demands")
        row[:3] = self.returned([demands.generator_torque, demands.yaw_rate, demands.brake_torque], (3,), "demand")
        row[3:] = self.returned(demands.pitch, (len(row) - 3,) if np.ndim(demands.pitch) else (), "pitch")
        return row


class FarmControlHost(Host[FarmControl]):
    def start(self, turbines: list[tuple[Any, ...]]) -> None:
        self.module.start([FarmTurbine(*turbine) for turbine in turbines])
        self.limits_power = bool(self.module.limits_power)
        self.longest_step = self.positive("longest_step", math.inf)

    def update(self, time: float, turbines: list[tuple[Any, ...]]) -> Array:
        wanted = tuple(SetPoints() for _ in turbines)
        update: Any = self.module.update
        refuse_result(update(time, [FarmTurbine(*turbine) for turbine in turbines], wanted), self.module, "set-points")
        angles = [[each.yaw, each.pitch, each.top_pitch, each.left_pitch] for each in wanted]
        rows = self.returned(angles, (len(wanted), 4), "set-point")
        if np.abs(rows).max() > math.pi / 2:
            raise InputError(f"{self.module.name} asks for an angle beyond 90 deg; give set-points in radians")
        powers = [math.inf if each.power == math.inf else number(each.power, "a power", Diverged) for each in wanted]
        if not self.limits_power and min(powers) < math.inf:
            raise InputError(f"{self.module.name} limits a turbine's power, so give it limits_power = True")
        return np.ascontiguousarray(np.insert(rows, 1, powers, axis=1))


class InflowHost(Host[Inflow]):
    def prepare(self) -> None:
        self.steady = type(self.module).velocity is Inflow.velocity

    def start(self, centre: Array, diameter: float, ground: float | None) -> None:
        self.module.start(Site(centre, diameter, ground))

    def velocity(self, points: Array, time: float | None) -> Array:
        found = self.module.mean(points) if time is None else self.module.velocity(points, time)
        return self.returned(found, points.shape, "velocity")


class OutputHost(Host[Output]):
    def prepare(self) -> None:
        names = self.module.columns
        self.columns = ["time", *names]
        plain = all(isinstance(name, str) and name.isidentifier() for name in names)
        if isinstance(names, str) or not names or not plain or len(set(self.columns)) < len(self.columns):
            raise InputError("its columns must be a list of different plain names, without time")

    def points(self) -> Array:
        return checked(self.module.points(), (None, 3), "its points")

    def record(self, step: int, time: float, loads: dict[str, dict[str, float]], sample: Any) -> Array | None:
        row = self.module.record(Step(step, time, loads, sample))
        return None if row is None else np.append(time, self.returned(row, (len(self.columns) - 1,), "row"))


class SubGridHost(Host[SubGridModel]):
    def viscosity(self, cell_size: float, fields: Array) -> Array:
        # In the library, x varies fastest.
        velocity, vorticity = fields.transpose(0, 1, 4, 3, 2)
        found = self.module.viscosity(Tile(cell_size, velocity, vorticity))
        viscosity = self.returned(found, velocity.shape[1:], "viscosity")
        if viscosity.min() < 0:
            raise InputError(f"the viscosity from {self.module.name} is negative")
        return np.ascontiguousarray(viscosity.T)


HOSTS: dict[str, Any] = {
    "controller": ControllerHost,
    "farm_control": FarmControlHost,
    "inflow": InflowHost,
    "output": OutputHost,
    "sgs": SubGridHost,
}


def refuse_result(result: object, module: Module, argument: str) -> None:
    if result is not None:
        raise InputError(f"{module.name} returned a value, which has no effect; change the {argument} in place")


class DeclaredKey:
    """A key, as the bindings read it."""

    def __init__(self, name: str, key: Key[Any]) -> None:
        self.name, self.help, self.choices = name, key.help, key.choices
        self.type_index, self.unit_index = KEY_TYPES.index(key.kind), UNITS.index(key.unit)
        self.least, self.most = map(float, key.range)
        if key.default is None:
            self.default_text = ""
        elif key.kind is Path:
            if key.default != "none":
                raise InputError(f'the only default that the path {name} can have is "none"')
            self.default_text = "none"
        else:
            plain = isinstance(key.default, str) and key.default.replace(" ", "").replace(".", "").isalnum()
            self.default_text = str(key.default) if plain else json.dumps(np.asarray(key.default).tolist())


class Declaration:
    """A module's class, as the bindings read it."""

    def __init__(self, module: type[Module]) -> None:
        if not (isinstance(module, type) and issubclass(module, Module) and getattr(module, "kind", "") in HOSTS):
            raise InputError(f"{module!r} is not a class that derives from a kind of module, such as Controller")
        if not isinstance(vars(module).get("name"), str) or not module.name.isidentifier():
            raise InputError(f'{module.__name__} needs a name of its own, as in name = "my_method"')
        if inspect.isabstract(module):
            raise InputError(f"{module.__name__} lacks the method {', '.join(sorted(module.__abstractmethods__))}")
        members = {name: value for base in reversed(module.__mro__) for name, value in vars(base).items()}
        self.keys = [DeclaredKey(name, value) for name, value in members.items() if isinstance(value, Key)]
        if any(key.name == "type" for key in self.keys):
            raise InputError(f"{module.__name__}: a key cannot be named type")
        self.kind, self.name, self._module = module.kind, module.name, module
        self.summary = (module.__doc__ or "Written in Python.").strip().partition("\n")[0]

    def build(self, values: dict[str, Any]) -> object:
        return HOSTS[self.kind](self._module, values)


def load_plugin(file: Path) -> list[Declaration]:
    """Runs the file, and gives the classes in it that have a name. It runs again only if it has changed."""
    source = file.read_bytes()
    name = f"wakeloom_plugin_{zlib.crc32(os.fsencode(file) + source):08x}"
    plugin = sys.modules.get(name)
    if plugin is None or not hasattr(plugin, "__loaded__"):
        plugin = types.ModuleType(name)
        plugin.__file__ = str(file)
        sys.modules[name] = plugin  # dataclasses look for it there
        exec(compile(source, file, "exec"), vars(plugin))
        vars(plugin)["__loaded__"] = True
    classes = [value for value in vars(plugin).values() if isinstance(value, type) and issubclass(value, Module)]
    named = [Declaration(module) for module in dict.fromkeys(classes) if "name" in vars(module)]
    if not named:
        raise InputError(f"{file} holds no module: a class that derives from a kind such as Controller, with a name")
    return named
