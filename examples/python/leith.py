"""The sub-grid model of examples/plugin, in Python. leith.study.yaml compares it with the built-in ones."""

import numpy as np
from numpy.typing import ArrayLike

import wakeloom


class Leith(wakeloom.SubGridModel):
    """The eddy viscosity (C h)^3 |grad omega|, which is large where the vorticity changes from cell to cell."""

    name = "leith"
    constant = wakeloom.Key(float, 0.3, range=(0, 2), help="The mixing length over the cell size.")

    def viscosity(self, tile: wakeloom.Tile) -> ArrayLike:
        gradient = np.array(np.gradient(tile.vorticity, tile.cell_size, axis=(1, 2, 3)))
        return np.asarray((self.constant * tile.cell_size) ** 3 * np.sqrt((gradient**2).sum(axis=(0, 1))))
