"""Plans for the true footprint, on a lattice of positions and headings near a reference path.

The moves are those of a differential drive: forward, in reverse, and a rotation in place.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standoff_host.base import polygon
from standoff_host.profile import Profile, body
from standoff_host.sim.walls import Floats, Points, Walls, gaps_to_segments

Indices = NDArray[np.intp]

GOAL_TOLERANCE = 0.15  # m; the planner counts a goal as reached from a little further
_RESOLUTION = 0.05  # m
_TILE_SIZE = 8  # cells along each side
_WALL_SPACING = 0.025  # m between the points that represent a wall
_MIN_CLEARANCE = 0.02  # m; a pose with less is a collision
_TIGHT_CLEARANCE = 0.25  # m; below it, the cost rises steeply
_MAX_CLEARANCE = 0.6  # m; more is worth no detour
_PROXIMITY_COST, _TIGHT_COST = 6.0, 100.0  # per m of travel, at zero clearance
_DEVIATION_COST = 8.0  # per m of travel, at 1 m or more from the reference path
_REVERSE_FACTOR = 3.0
_TURN_COST, _ROTATION_COST = 0.2, 0.7  # m of travel per rad: while driving, and in place
_GOAL_DISTANCE_COST = 10.0  # per m between the last pose and the goal
_COST_STEP = 1.0  # states within this of the cheapest open state are expanded together
_MAX_TILES = 4000  # bounds the memory of a search

# One step in cells for each of 24 headings, anticlockwise from the x axis
_STEPS = np.outer(1j ** np.arange(4), [1, 4 + 1j, 2 + 1j, 1 + 1j, 1 + 2j, 1 + 4j]).ravel().round()
_HEADINGS = np.angle(_STEPS)
_HEADING_COUNT = len(_STEPS)
_HEADING_STEP = math.tau / _HEADING_COUNT
# Each move's direction of travel, and its change of the heading index
_MOVES = ((1, 0), (1, 1), (1, -1), (-1, 0), (-1, 1), (-1, -1), (0, 1), (0, -1))


class LatticePose(NamedTuple):
    position: complex
    heading: float
    direction: int  # of the move that ends here: 1 forward, -1 in reverse, 0 in place


def resample_polyline(corners: Points, spacing: float) -> Points:
    lengths = np.append(0, np.cumsum(abs(np.diff(corners))))
    samples = np.append(np.arange(0, lengths[-1], spacing), lengths[-1])
    return np.asarray(np.interp(samples, lengths, corners))


class Lattice:
    """Covers the cells within `band` m of the polyline `reference`, whose first point is the start.

    A state's index is its cell's index times the number of headings, plus its heading's index.
    """

    def __init__(
        self, walls: Walls, profile: Profile, reference: Points, band: float, heading: float | None
    ) -> None:
        self._origin = complex(reference[0])
        tiles = _select_tiles(reference - self._origin, band)
        if len(tiles) > _MAX_TILES:  # only the start's tile is searched, so no path is found
            tiles = np.zeros(1, complex)
        offsets = np.add.outer(np.arange(_TILE_SIZE), 1j * np.arange(_TILE_SIZE)).ravel()
        self._cells = np.add.outer(_TILE_SIZE * tiles, offsets).ravel()
        self._positions = self._origin + _RESOLUTION * self._cells
        self._order = np.argsort(self._cells)
        self._sorted_cells = self._cells[self._order]
        positions = self._positions.reshape(len(tiles), -1)
        unit_costs = _compute_unit_costs(_compute_clearances(walls, profile, positions))
        unit_costs += _compute_deviation_costs(reference, positions)[..., None]
        # The extra cell at the end stands for everything outside the band.
        self._unit_costs = np.append(unit_costs, [np.inf] * _HEADING_COUNT)
        self._neighbours = np.array([self._find_cells(self._cells + step) for step in _STEPS])
        self._midpoints = np.array([self._find_cells(self._cells + s.round()) for s in _STEPS / 2])
        self._costs = np.full(len(self._unit_costs), np.inf)
        self._parents = np.full(len(self._unit_costs), -1, np.int32)
        self._open_states = self._open_start(heading)

    def _find_cells(self, cells: Points) -> NDArray[np.int32]:
        indices = np.searchsorted(self._sorted_cells, cells).clip(max=len(self._cells) - 1)
        is_found = self._sorted_cells[indices] == cells
        return np.where(is_found, self._order[indices], len(self._cells)).astype(np.int32)

    def _open_start(self, heading: float | None) -> Indices:
        """Returns the start states: with no `heading`, each that is free of collision."""
        states = self._find_cells(np.zeros(1, complex))[0] * _HEADING_COUNT
        states = states + np.arange(_HEADING_COUNT)
        if heading is None:
            self._costs[states] = self._unit_costs[states]
        else:
            self._costs[states[np.cos(_HEADINGS - heading).argmax()]] = 0
        return np.asarray(states[np.isfinite(self._costs[states])], np.intp)

    def _expand_states(self, goal_cells: Indices, goal_costs: Floats) -> Floats:
        """Searches until no open state can lead to a cheaper goal. Returns the goals' costs."""
        while True:
            totals = self._costs.reshape(-1, _HEADING_COUNT)[goal_cells] + goal_costs[:, None]
            costs = self._costs[self._open_states]
            min_cost = costs.min(initial=np.inf)
            if min_cost >= totals.min(initial=np.inf):
                return np.asarray(totals)
            is_due = costs <= 1.01 * min_cost + _COST_STEP
            due = self._open_states[is_due]
            improved = [self._relax_move(due, *move) for move in _MOVES]
            states = np.sort(np.concatenate([self._open_states[~is_due], *improved]))
            self._open_states = states[np.diff(states, prepend=-1) > 0]  # faster than np.unique

    def _relax_move(self, states: Indices, direction: int, turn: int) -> Indices:
        """Applies one move to each of `states`, and returns the states whose cost it lowered."""
        cells, headings = np.divmod(states, _HEADING_COUNT)
        new_headings = (headings + turn) % _HEADING_COUNT
        if direction:
            travel = (new_headings + (direction < 0) * _HEADING_COUNT // 2) % _HEADING_COUNT
            targets = self._neighbours[travel, cells] * _HEADING_COUNT + new_headings
            midpoints = self._midpoints[travel, cells] * _HEADING_COUNT + new_headings
            unit_costs = (self._unit_costs[targets] + self._unit_costs[midpoints]) / 2
            lengths = _RESOLUTION * abs(_STEPS[travel]) + abs(turn) * _TURN_COST * _HEADING_STEP
            step_costs = unit_costs * lengths * (_REVERSE_FACTOR if direction < 0 else 1)
        else:
            targets = cells * _HEADING_COUNT + new_headings
            step_costs = self._unit_costs[targets] * _ROTATION_COST * _HEADING_STEP
        costs = self._costs[states] + step_costs
        is_better = costs < self._costs[targets]
        targets = targets[is_better]
        self._costs[targets], self._parents[targets] = costs[is_better], states[is_better]
        return np.asarray(targets, np.intp)

    def find_path(self, goal: complex, tolerance: float) -> list[LatticePose] | None:
        """Returns the cheapest path to within `tolerance` of `goal`, or None if there is none."""
        distances = abs(self._positions - goal)
        cells = np.flatnonzero(distances <= tolerance)
        costs = self._expand_states(cells, _GOAL_DISTANCE_COST * distances[cells])
        if not np.isfinite(costs).any():
            return None
        row, heading_index = divmod(int(costs.argmin()), _HEADING_COUNT)
        state, poses = int(cells[row]) * _HEADING_COUNT + heading_index, []
        while state >= 0:
            parent = int(self._parents[state])
            cell, heading_index = divmod(state, _HEADING_COUNT)
            step = self._cells[cell] - self._cells[parent // _HEADING_COUNT] if parent >= 0 else 0
            direction = round((step / _STEPS[heading_index]).real)
            heading = float(_HEADINGS[heading_index])
            poses.append(LatticePose(complex(self._positions[cell]), heading, direction))
            state = parent
        return poses[::-1]


def _select_tiles(reference: Points, band: float) -> Points:
    """Returns the integer coordinates of the tiles within `band` of `reference`."""
    tile_length = _TILE_SIZE * _RESOLUTION
    centres = resample_polyline(reference, tile_length) / tile_length - (0.5 + 0.5j)
    span = np.arange(-math.ceil(band / tile_length), math.ceil(band / tile_length) + 1)
    offsets = np.add.outer(span, 1j * span).ravel()
    offsets = offsets[abs(offsets) <= band / tile_length + 0.5]
    return np.unique(np.add.outer(np.unique(centres.round()), offsets))


def _sample_walls(walls: Walls, centre: complex, radius: float) -> Points:
    """Returns points along the walls within `radius` of `centre`, sorted by x."""
    is_near = gaps_to_segments(centre, walls.starts, walls.spans) <= radius
    starts, spans = walls.starts[is_near], walls.spans[is_near]
    counts = np.ceil(abs(spans) / _WALL_SPACING).astype(int) + 1
    indices = np.repeat(np.arange(len(starts)), counts)
    steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.unique((starts[indices] + spans[indices] * steps / (counts[indices] - 1)).round(4))


def _compute_clearances(walls: Walls, profile: Profile, tiles: Points) -> Floats:
    """Returns the body's distance from the walls for each tile, cell and heading.

    For a footprint it is the distance beyond the nearest edge's line, which is a lower bound.
    """
    radius, centre = profile.robot.radius, complex(tiles.mean())
    reach = radius + _MAX_CLEARANCE + _TILE_SIZE * _RESOLUTION / math.sqrt(2)
    points = _sample_walls(walls, centre, abs(tiles - centre).max() + reach)
    corners = body.corners(profile)
    normals = polygon.normals(corners)
    supports = polygon.support(corners, normals)[:, None, None]
    rotated = np.multiply.outer(normals, np.exp(1j * _HEADINGS)).conj()[..., None]
    clearances = np.full((*tiles.shape, _HEADING_COUNT), _MAX_CLEARANCE)
    for cells, result in zip(tiles, clearances, strict=True):
        middle = cells.mean()
        first, last = np.searchsorted(points, [middle - reach, middle + reach])
        near = points[first:last] - middle
        near = near[abs(near) < reach]
        if not len(near):
            continue
        if not profile.robot.footprint:
            result[:] = abs(near - (cells - middle)[:, None]).min(axis=1, keepdims=True) - radius
            continue
        of_points = ((near * rotated).real - supports).astype(np.float32)  # edge, heading, point
        of_cells = ((cells - middle) * rotated).real.astype(np.float32)
        result[:] = (of_points[:, :, None] - of_cells[..., None]).max(axis=0).min(axis=2).T
    return clearances


def _compute_deviation_costs(reference: Points, tiles: Points) -> Floats:
    """Returns the cost of 1 m of travel in each cell, for its distance from `reference`."""
    points = resample_polyline(reference, 2 * _RESOLUTION)
    distances = np.array([abs(cells[:, None] - points).min(axis=1) for cells in tiles])
    return np.asarray(_DEVIATION_COST * np.minimum(distances, 1) ** 2)


def _compute_unit_costs(clearances: Floats) -> Floats:
    """Returns the cost of 1 m of travel at each clearance."""
    proximity = np.clip(1 - clearances / _MAX_CLEARANCE, 0, 1)
    tightness = np.clip(1 - clearances / _TIGHT_CLEARANCE, 0, 1)
    costs = 1 + _PROXIMITY_COST * proximity**2 + _TIGHT_COST * tightness**2
    return np.where(clearances > _MIN_CLEARANCE, costs, np.inf)
