"""Plans a way across a map that keeps away from the walls."""

import bisect
import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.graph import MCP_Geometric

from standoff_host.base.errors import UserError
from standoff_host.sim.clearances import Cell, Window, compute_clearances, grow_windows
from standoff_host.sim.maps import Map
from standoff_host.sim.walls import Floats
from standoff_host.sim.way import Way

_ROOMY = 0.8  # m between the body and a wall; more is worth no detour
_DETOUR = 8.0  # beside a wall, one metre costs as much as this many more in the open
_SMOOTHING = 0.2  # m
_FIRST_MARGIN = 2.0  # m around the start and the goal, in which the search begins
_LARGE_MARGIN = 256  # cells; a larger window is searched only if the map has a path


class Router:
    """Searches a window of the map, which grows until no cheaper path can lie outside it."""

    def __init__(self, place: Map, radius: float) -> None:
        self._map, self._radius = place, radius
        self._first_margin = math.ceil(_FIRST_MARGIN / place.resolution)

    def _compute_clearances(self, window: Window) -> NDArray[np.float32]:
        max_clearance = self._radius + _ROOMY + self._map.resolution
        return compute_clearances(self._map, window, max_clearance)

    def cell(self, point: complex, name: str) -> Cell:
        """Refuses a point where the robot cannot stand."""
        place = self._map
        lead = f"{place.path}: {name} ({point.real:g}, {point.imag:g})"
        if (cell := place.cell(point)) is None:
            rows, columns = place.free.shape
            corners = place.place(np.array([0, columns, 1j * rows, columns + 1j * rows], complex))
            x, y = (f"{axis.min():g} to {axis.max():g}" for axis in (corners.real, corners.imag))
            raise UserError(f"{lead} is off the map, which spans x = {x} and y = {y}")
        clearance = self._compute_clearances(Window.enclose(place, [cell], 0))[0, 0]
        if place.occupied[cell]:
            problem = "is in a wall"
        elif not place.free[cell]:
            problem = "is in space that the map marks as unknown"
        elif clearance <= self._radius:
            problem = f"is {clearance:.2f} m from a wall, less than the robot's radius"
        else:
            return cell
        raise UserError(f"{lead} {problem}; {self._describe_nearest_fit(point, cell)}")

    def _describe_nearest_fit(self, point: complex, cell: Cell) -> str:
        resolution = self._map.resolution
        for window, margin in grow_windows(self._map, [cell], self._first_margin):
            fits = self._compute_clearances(window) > self._radius + resolution + 0.01
            rows, columns = np.nonzero(fits)
            corner = complex(window.columns.start, window.rows.start)
            points = self._map.place(corner + columns + 0.5 + 1j * (rows + 0.5))
            distances = abs(points - point)
            if distances.min(initial=math.inf) < margin * resolution:
                best = points[distances.argmin()]
                return (
                    f"the nearest place where the robot fits is ({best.real:.2f}, {best.imag:.2f})"
                )
        return f"a robot of radius {self._radius:g} m fits nowhere on this map"

    def way(self, start: complex, goal: complex) -> Way:
        first, last = self.cell(start, "the start"), self.cell(goal, "the goal")
        is_connected = False
        for window, margin in grow_windows(self._map, [first, last], self._first_margin):
            try:
                cost, cells = self._search_window(window, first, last)
            except MemoryError:
                raise UserError(
                    f"{self._map.path}: out of memory in a search of"
                    f" {self._map.free[window].size:,} cells; split the trip into shorter ones,"
                    " or save the map at a coarser resolution"
                ) from None
            # A path that leaves the window crosses its margin twice, at a cost of 1 or more a cell.
            if cost < math.hypot(2 * margin, math.dist(first, last)):
                break
            if math.isinf(cost) and margin > _LARGE_MARGIN and not is_connected:
                if problem := self._find_obstruction(first, last):
                    raise UserError(
                        f"{self._map.path}: no way from ({start.real:g}, {start.imag:g}) to"
                        f" ({goal.real:g}, {goal.imag:g}): {problem};"
                        " choose other points, or clear the way on the map"
                    )
                is_connected = True
        sigma = _SMOOTHING / self._map.resolution
        centres = ndimage.gaussian_filter1d(cells + 0.5, sigma, axis=0, mode="nearest")
        points = self._map.place(centres[:, 1] + 1j * centres[:, 0])
        return Way(np.array([start, *points[1:-1], goal]))

    def _search_window(self, window: Window, first: Cell, last: Cell) -> tuple[float, Floats]:
        """Returns the cost and the cells of the cheapest path in `window`; inf if there is none."""
        gap = self._compute_clearances(window) - self._radius
        tightness = np.clip(1 - gap / _ROOMY, 0, 1)
        search = MCP_Geometric(np.where(gap > 0, 1 + _DETOUR * tightness**2, np.inf))
        first, last = window.to_local(first), window.to_local(last)
        cost = float(search.find_costs([first], [last])[0][last])
        cells = np.array([first] if math.isinf(cost) else search.traceback(last), float)
        return cost, cells + np.array((window.rows.start, window.columns.start))

    def _find_obstruction(self, first: Cell, last: Cell) -> str | None:
        """Returns why no path on the whole map joins the two cells, or None if one does."""
        clearances = self._compute_clearances(Window.cover(self._map))

        def is_blocked(min_clearance: float) -> bool:
            """Whether no path has more than `min_clearance` at each cell."""
            labels, _ = ndimage.label(clearances > min_clearance, np.ones((3, 3)))
            return bool(not labels[first] or labels[first] != labels[last])

        if not is_blocked(self._radius):
            return None
        narrow = np.unique(clearances[(clearances > 0) & (clearances <= self._radius)])
        if is_blocked(0):
            return "walls or unknown space close one off from the other"
        widest = narrow[bisect.bisect(narrow.tolist(), False, key=is_blocked)]
        return (
            f"the widest gap on the way is about {2 * widest:.2f} m,"
            f" and the robot is {2 * self._radius:g} m wide"
        )
