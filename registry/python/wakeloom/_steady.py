"""Steady points of a rotor, and their gradients."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, checked, number
from ._cases import Case, Source
from ._units import units_of

if TYPE_CHECKING:
    import pandas as pd

DEGREE = math.pi / 180


@dataclass(frozen=True)
class Gradient:
    """The derivatives of one load: per m of each station's chord, per degree of twist and pitch, and per rad/s."""

    chord: Array
    twist: Array
    pitch: float
    speed: float


@dataclass(frozen=True)
class SteadyPoint:
    """A rotor's steady loads. `gradients` has those of "thrust" and "power", if they were asked for."""

    thrust: float
    torque: float
    power: float
    cp: float
    ct: float
    gradients: Mapping[str, Gradient] = field(repr=False)
    _span: Mapping[str, Array] = field(repr=False)

    @property
    def span(self) -> pd.DataFrame:
        """A row for each section, with columns of the span file and the `axial_induction` at the blade."""
        import pandas as pd

        table = pd.DataFrame({"r": self._span["r"], **self._span})
        table.attrs["units"] = units_of(list(table.columns))
        return table


class SteadyRotor:
    """A case's rigid rotor or propeller in a uniform wind along its shaft, with the wake `bem` or `prescribed`.

    It reads the case once, and then solves each point directly, without steps in time and without files.

    Attributes:
        r: The stations of the blade's file, in m from the axis.
        chord: At those stations, in m. This and the rest are as in the case.
        twist: At those stations, in degrees.
        pitch: In degrees.
        speed: In rad/s.
        wind: In m/s.
    """

    def __init__(self, case: Case, set: Mapping[str, Any] | None = None) -> None:
        self._rotor = _core.SteadyCase(Source(case, set, ()))
        self.r, self.chord, twist, pitch, self.speed, self.wind = self._rotor.design()
        self.twist, self.pitch = twist / DEGREE, pitch / DEGREE

    def solve(
        self,
        *,
        chord: ArrayLike | None = None,
        twist: ArrayLike | None = None,
        pitch: float | None = None,
        speed: float | None = None,
        wind: float | None = None,
        gradients: bool = False,
    ) -> SteadyPoint:
        """The loads with these values in place of the attributes, and their gradients by implicit differentiation."""
        figures, span, rows = self._rotor.solve(
            checked(self.chord if chord is None else chord, self.r.shape, "chord"),
            checked(self.twist if twist is None else twist, self.r.shape, "twist") * DEGREE,
            number(self.pitch if pitch is None else pitch, "pitch") * DEGREE,
            number(self.speed if speed is None else speed, "speed"),
            number(self.wind if wind is None else wind, "wind"),
            bool(gradients),
        )
        found = {}
        for load, row in zip(("thrust", "power"), rows):
            by_chord, by_twist = np.split(row[:-2], 2)
            found[load] = Gradient(by_chord, by_twist * DEGREE, float(row[-2]) * DEGREE, float(row[-1]))
        thrust, torque, power, cp, ct = (figures[name] for name in ("thrust", "torque", "power", "cp", "ct"))
        return SteadyPoint(thrust, torque, power, cp, ct, found, span)
