#!/usr/bin/env python3
"""Draw the last snapshot of a run's wake: draw_wake.py RESULTS PICTURE.png (pip install vtk matplotlib)."""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOHDF import vtkHDFReader

LEVEL = 1.1  # of the 98th percentile of the vorticity's magnitude: the surface that is drawn
SLANT = 0.45  # how far the view is turned to the front, in cells along x for each cell along y


def read(folder: Path, series: str) -> Any:
    reader = vtkHDFReader()
    reader.SetFileName(str(max((folder / "fields").glob(f"{series}_*.hdf"))))
    reader.Update()
    return reader.GetOutput()


def resample(layer: Any, shift: float, width: int, zoom: int) -> Any:
    """A layer of constant y, moved along x and enlarged, by linear interpolation."""
    columns, rows = np.arange(width * zoom) / zoom - shift, np.arange(layer.shape[0] * zoom) / zoom
    wide = np.array([np.interp(columns, np.arange(len(row)), row, 0, 0) for row in layer])
    return np.array([np.interp(rows, np.arange(len(column)), column) for column in wide.T]).T


def main(folder: Path, picture: str) -> None:
    mesh, filaments = read(folder, "wake"), read(folder, "filaments")
    nx, ny, nz = mesh.GetDimensions()
    cell, origin = mesh.GetSpacing()[0], mesh.GetOrigin()
    vorticity = np.linalg.norm(vtk_to_numpy(mesh.GetPointData().GetArray("vorticity")), axis=1).reshape(nz, ny, nx)
    level = LEVEL * np.percentile(vorticity, 98)
    width, zoom = nx + int(SLANT * ny) + 1, 5
    image = np.ones((nz * zoom, width * zoom, 3))
    for y in np.arange(ny - 1.5, 0, -0.5):  # from the back, with nearer layers darker
        layer = (vorticity[:, int(y)] + vorticity[:, int(y + 0.5)]) / 2
        density = resample(layer, SLANT * (ny - y), width, zoom)[..., None] / level
        opacity = np.clip(0.9 * (density - 0.8), 0, 0.6)
        colour = np.array(plt.get_cmap("Blues")(1.0 - 0.75 * y / ny)[:3])
        image += opacity * (colour - image)
    axes = plt.figure(figsize=(12, 12 * nz / width)).add_axes((0, 0, 1, 1))
    axes.imshow(image, origin="lower", extent=(0, width, 0, nz))
    ends = (vtk_to_numpy(filaments.GetPoints().GetData()).reshape(-1, 2, 3) - origin) / cell
    bound = ends[vtk_to_numpy(filaments.GetCellData().GetArray("age")) == 0]
    lines = np.stack([bound[..., 0] + SLANT * (ny - bound[..., 1]), bound[..., 2]], axis=-1)
    axes.add_collection(LineCollection(list(lines), colors="#c1440e", linewidths=2.5))
    axes.axis("off")
    plt.savefig(picture, dpi=100)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
