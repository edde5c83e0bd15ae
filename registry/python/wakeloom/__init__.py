"""Loads and wakes of turbines, rotors and wings by vortex methods.

    result = wakeloom.run(wakeloom.ready_case("iea15mw"), set={"inflow.speed": 8})
    result.summary["bodies"]["turbine"]["power"]

Values are in SI units. Angles are in degrees, as in the result files, except inside modules, which work in radians.
"""

from . import _core
from ._cases import ready_case
from ._errors import CaseWarning, Diverged, InputError
from ._modules import (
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
from ._results import PowerCurve, Result, Study, load
from ._running import Run, run, study
from ._simulation import Body, Simulation
from ._steady import Gradient, SteadyPoint, SteadyRotor
from ._wind import wind_field

__version__: str = _core.version

__all__ = [
    "Body",
    "CaseWarning",
    "Controller",
    "Demands",
    "Diverged",
    "FarmControl",
    "FarmTurbine",
    "Gradient",
    "Inflow",
    "InputError",
    "Key",
    "Module",
    "Output",
    "Plant",
    "PowerCurve",
    "Result",
    "Run",
    "Sensors",
    "SetPoints",
    "Simulation",
    "Site",
    "SteadyPoint",
    "SteadyRotor",
    "Step",
    "Study",
    "SubGridModel",
    "Tile",
    "load",
    "ready_case",
    "run",
    "study",
    "wind_field",
]
