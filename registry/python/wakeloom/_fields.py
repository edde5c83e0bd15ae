"""Reads VTKHDF files as xarray datasets."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from ._units import units_of

COMPONENTS = {3: ("component", ["x", "y", "z"]), 6: ("tensor", ["xx", "yy", "zz", "xy", "yz", "xz"])}


def read_field(file: Path) -> xr.Dataset:
    """An image, or the cells or points of an unstructured grid."""
    with h5py.File(file, "r") as stored:
        root = stored["VTKHDF"]
        return with_units(image(root) if "WholeExtent" in root.attrs else unstructured(root))


def with_units(field: xr.Dataset) -> xr.Dataset:
    """Labels the components too."""
    field = field.assign_coords({name: labels for name, labels in COMPONENTS.values() if name in field.dims})
    for name, unit in units_of([str(name) for name in field.variables]).items():
        field[name].attrs["units"] = unit
    return field


def variable(dimensions: tuple[str, ...], values: Any) -> tuple[tuple[str, ...], Any]:
    """The last axis of `values` is that of the components, even if there is only one."""
    if values.shape[-1] == 1:
        return dimensions, values[..., 0]
    return (*dimensions, COMPONENTS[values.shape[-1]][0]), values


def image(root: Any) -> xr.Dataset:
    """A mesh that is turned into the wind has the dimensions downwind and lateral, and x and y for each node."""
    shape = root.attrs["WholeExtent"][1::2] + 1
    origin = root.attrs["Origin"]
    axes = [spacing * np.arange(count) for spacing, count in zip(root.attrs["Spacing"], shape)]
    direction = root.attrs["Direction"].reshape(3, 3)
    coordinates: dict[str, Any] = {"z": origin[2] + axes[2]}
    if np.array_equal(direction, np.eye(3)):
        dimensions = ("x", "y", "z")
        coordinates |= {"x": origin[0] + axes[0], "y": origin[1] + axes[1]}
    else:
        dimensions = ("downwind", "lateral", "z")
        for axis, name in enumerate("xy"):
            along = np.add.outer(direction[axis, 0] * axes[0], direction[axis, 1] * axes[1])
            coordinates[name] = (dimensions[:2], origin[axis] + along)
            coordinates[dimensions[axis]] = (dimensions[axis], axes[axis], {"units": "m"})
    arrays = {
        name: variable(dimensions, stored[()].reshape(*shape[::-1], -1).transpose(2, 1, 0, 3))
        for name, stored in root["PointData"].items()
    }
    return xr.Dataset(arrays, coordinates)


def unstructured(root: Any) -> xr.Dataset:
    """Each cell has points of its own."""
    points = root["Points"][()].reshape(-1, 3)
    cells = int(root["NumberOfCells"][0])
    if "CellData" in root:
        dimension, data = "cell", root["CellData"]
        position = variable(("cell", "corner"), points.reshape(cells, len(points) // max(cells, 1), 3))
    else:
        dimension, data = "particle", root["PointData"]
        position = variable(("particle",), points)
    arrays = {
        name: variable((dimension,), stored[()] if stored.ndim > 1 else stored[()][:, None])
        for name, stored in data.items()
    }
    return xr.Dataset(arrays, {"position": position})
