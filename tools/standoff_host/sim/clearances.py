"""Distances from a map's cells to its walls, computed for a rectangular window of the map."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from standoff_host.sim.maps import Map

Cell = tuple[int, int]  # row and column
_TILE_SIZE = 1024  # cells; the distance transform takes about 40 bytes for each cell of a tile


class Window(NamedTuple):
    """An index into a map's arrays."""

    rows: slice
    columns: slice

    @classmethod
    def enclose(cls, grid: Map, cells: Iterable[Cell], margin: int) -> "Window":
        """Returns the bounding box of `cells` plus `margin` cells, clipped to the map."""
        axes = zip(zip(*cells, strict=True), grid.free.shape, strict=True)
        return cls(
            *(
                slice(max(min(indices) - margin, 0), min(max(indices) + margin + 1, size))
                for indices, size in axes
            )
        )

    @classmethod
    def cover(cls, grid: Map) -> "Window":
        return cls(*(slice(0, size) for size in grid.free.shape))

    def to_local(self, cell: Cell) -> Cell:
        return cell[0] - self.rows.start, cell[1] - self.columns.start

    def crop(self, inner: "Window") -> "Window":
        """Returns the index of `inner` into an array that holds this window."""
        return Window(
            *(
                slice(axis.start - own.start, axis.stop - own.start)
                for axis, own in zip(inner, self, strict=True)
            )
        )


def grow_windows(grid: Map, cells: list[Cell], margin: int) -> Iterator[tuple[Window, float]]:
    """Yields windows around `cells` with their margins, which double. The whole map's is inf."""
    while (window := Window.enclose(grid, cells, margin)) != Window.cover(grid):
        yield window, margin
        margin *= 2
    yield window, math.inf


def compute_clearances(grid: Map, window: Window, max_clearance: float) -> NDArray[np.float32]:
    """Returns the metres from each cell's centre to a wall, capped at `max_clearance`."""
    rows, columns = window
    clearances = np.empty(grid.free[window].shape, np.float32)
    overlap = math.ceil(max_clearance / grid.resolution) + 1
    tops, lefts = (range(axis.start, axis.stop, _TILE_SIZE) for axis in window)
    for top, left in itertools.product(tops, lefts):
        last = min(top + _TILE_SIZE, rows.stop) - 1, min(left + _TILE_SIZE, columns.stop) - 1
        tile, padded = (Window.enclose(grid, [(top, left), last], size) for size in (0, overlap))
        distances = ndimage.distance_transform_edt(np.pad(grid.free[padded], 1))[1:-1, 1:-1]
        metres = (distances[padded.crop(tile)] - 0.5) * grid.resolution
        clearances[window.crop(tile)] = np.minimum(metres, max_clearance)
    return clearances
