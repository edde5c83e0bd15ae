"""A turbulent wind from arrays."""

import itertools
import zlib

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, checked
from ._errors import InputError
from ._modules import Inflow, Key, Site


def wind_field(velocity: ArrayLike, time: ArrayLike, y: ArrayLike, z: ArrayLike) -> type[Inflow]:
    """An inflow for a case's key `inflow`, from the velocity in a plane through the reference body's centre.

    The field is frozen, and travels along x at its mean speed at that centre. It is linear between the given points,
    and holds its last values beyond them.

    Args:
        velocity: In m/s, of the shape (time, y, z, 3).
        time: Rising, in s.
        y: Rising, in m.
        z: Rising, in m, in the case's axes.
    """
    axes = [checked(values, (None,), name).copy() for name, values in (("time", time), ("y", y), ("z", z))]
    if any(len(axis) < 2 or (np.diff(axis) <= 0).any() for axis in axes):
        raise InputError("time, y and z each need two or more rising values")
    values = checked(velocity, (*map(len, axes), 3), "velocity").copy()
    intervals = np.diff(axes[0])
    mean = np.tensordot(intervals / intervals.sum(), (values[1:] + values[:-1]) / 2, 1)
    crc = zlib.crc32(b"".join(array.tobytes() for array in (values, *axes)))

    class WindField(Inflow):
        """A frozen field from arrays."""

        name = "wind_field"
        checksum = Key(str, f"crc{crc:08x}", help="Of the arrays, so that a restart notices others.")

        def start(self, site: Site) -> None:
            for axis, place in zip(axes[1:], site.centre[1:]):
                if not axis[0] <= place - site.diameter / 2 <= place + site.diameter / 2 <= axis[-1]:
                    raise InputError(f"y and z must cover the body, {site.diameter:.4g} m wide, at {site.centre} m")
            self._plane = site.centre[0]
            self._speed = self.mean(site.centre[None])[0, 0]
            if self._speed <= 0:
                raise InputError("the mean wind must blow along +x")

        def mean(self, points: Array) -> Array:
            return interpolate(mean, axes[1:], [points[:, 1], points[:, 2]])

        def velocity(self, points: Array, time: float) -> Array:
            delayed = time - (points[:, 0] - self._plane) / self._speed
            return interpolate(values, axes, [delayed, points[:, 1], points[:, 2]])

    return WindField


def interpolate(values: Array, axes: list[Array], places: list[Array]) -> Array:
    """Multilinear, in an array whose last axis is that of the components."""
    sides = []
    for axis, place in zip(axes, places):
        position = np.interp(place, axis, np.arange(len(axis)))
        low = np.minimum(position.astype(int), len(axis) - 2)
        sides.append([(low, 1 + low - position), (low + 1, position - low)])
    total = np.zeros((len(places[0]), values.shape[-1]))
    for corner in itertools.product(*sides):
        indices, weights = zip(*corner)
        total += np.prod(weights, axis=0)[:, None] * values[indices]
    return total
