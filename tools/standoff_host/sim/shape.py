"""The robot's true shape: how near each thing is, and how fast the body moves."""

import cmath
import heapq
import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from standoff_host.base import polygon
from standoff_host.profile import Profile, body
from standoff_host.sim.body import Body
from standoff_host.sim.people import Mover
from standoff_host.sim.walls import Walls, gaps_to_segments
from standoff_host.sim.world import World


class Gap(NamedTuple):
    gap: float  # negative where the two overlap
    mover: Mover | None  # the walls count as one


def _compute_segment_distance(point: complex, start: complex, span: complex) -> float:
    offset = point - start
    along = (offset / span).real
    return abs(offset if along < 0 else offset - span if along > 1 else offset - span * along)


class Shape(ABC):
    """Tracks the nearest wall incrementally.

    A gap shrinks by no more than the outline moves. So a heap holds each wall's last gap plus the
    outline's travel at that time, and only walls that may have become the nearest are measured.
    """

    def __init__(self, moving: Body, world: World, radius: float, turning_radius: float) -> None:
        self._body, self._world = moving, world
        self._radius, self._turning_radius = radius, turning_radius
        self._position, self._heading = moving.position, moving.heading
        self._index_walls(world.walls)

    @property
    @abstractmethod
    def speed(self) -> float:
        """Of the fastest point."""

    @abstractmethod
    def gaps(self) -> list[Gap]: ...

    @abstractmethod
    def _measure_wall(self, start: complex, end: complex) -> float:
        """Returns the signed gap to one wall."""

    def _index_walls(self, walls: Walls) -> None:
        self._walls, self._travel = walls, 0.0
        bounds = gaps_to_segments(self._position, walls.starts, walls.spans) - self._radius
        self._heap = list(zip(bounds.tolist(), range(len(bounds)), strict=True))
        heapq.heapify(self._heap)
        self._wall_gap: float | None = None

    def _compute_wall_gap(self) -> float:
        if self._world.walls is not self._walls:
            self._index_walls(self._world.walls)
        position, heading = self._body.position, self._body.heading
        step = abs(position - self._position) + abs(heading - self._heading) * self._turning_radius
        if not step and self._wall_gap is not None:
            return self._wall_gap
        self._position, self._heading = position, heading
        self._travel = travel = self._travel + step
        heap, nearest, measured = self._heap, math.inf, []
        while heap and heap[0][0] - travel < nearest:
            index = heapq.heappop(heap)[1]
            start, end, _ = self._walls.segments[index]
            gap = _compute_segment_distance(position, start, end - start) - self._radius
            if gap < nearest:  # so far it is a lower bound, from the circumscribed circle
                gap = self._measure_wall(start, end)
                nearest = min(nearest, gap)
            measured.append((gap + travel, index))
        for entry in measured:
            heapq.heappush(heap, entry)
        self._wall_gap = nearest
        return nearest


class Circle(Shape):
    def __init__(self, profile: Profile, moving: Body, world: World) -> None:
        super().__init__(moving, world, profile.robot.radius, turning_radius=0)
        self._is_round = profile.robot.round

    @property
    def speed(self) -> float:
        """Of the fastest point. A round robot's turn moves no part of its outline."""
        turning = 0 if self._is_round else abs(self._body.turn_rate) * self._radius
        return abs(self._body.speed) + turning

    def gaps(self) -> list[Gap]:
        position, radius = self._body.position, self._radius
        movers = [Gap(mover.distance(position) - radius, mover) for mover in self._world.present]
        return [Gap(self._compute_wall_gap(), None), *movers]

    def _measure_wall(self, start: complex, end: complex) -> float:
        return _compute_segment_distance(self._position, start, end - start) - self._radius


class Footprint(Shape):
    def __init__(self, profile: Profile, moving: Body, world: World) -> None:
        corners = body.corners(profile)
        radius = float(abs(corners).max())
        super().__init__(moving, world, radius, turning_radius=radius)
        self._corners: list[complex] = corners.tolist()
        # Each edge's first corner, the rotation that turns the edge onto the x axis, and its length
        self._edges: list[tuple[complex, complex, float]] = [
            (corner, abs(span) / span, abs(span))
            for corner, span in zip(self._corners, polygon.edges(corners).tolist(), strict=True)
        ]

    @property
    def speed(self) -> float:
        speed, turning = self._body.speed, 1j * self._body.turn_rate
        return max([abs(speed + turning * corner) for corner in self._corners])

    def gaps(self) -> list[Gap]:
        position, rotation = self._body.position, cmath.rect(1, -self._body.heading)
        gaps = [Gap(self._compute_wall_gap(), None)]
        for mover, circles in self._world.circles.items():
            nearest = math.inf
            for centre, _, radius in circles:
                nearest = min(nearest, self._measure_point((centre - position) * rotation) - radius)
            gaps.append(Gap(nearest, mover))
        return gaps

    def _measure_point(self, point: complex) -> float:
        """Returns the distance from a point in the base frame to the outline; negative inside."""
        distance = depth = math.inf
        for corner, rotation, length in self._edges:
            local = (point - corner) * rotation
            along, inward = local.real, local.imag
            if inward >= 0:
                if inward < depth:
                    depth = inward
            elif 0 <= along <= length:
                return -inward
            elif (to_corner := abs(local if along < 0 else local - length)) < distance:
                distance = to_corner
        return distance if distance < math.inf else -depth

    def _measure_wall(self, start: complex, end: complex) -> float:
        rotation = cmath.rect(1, -self._heading)
        start, end = (start - self._position) * rotation, (end - self._position) * rotation
        length = abs(end - start)
        rotation = length / (end - start)
        corners = [(corner - start) * rotation for corner in self._corners]  # in the wall's frame
        sides = [corner.imag for corner in corners]
        # By the separating axis theorem, they overlap unless the wall or an edge separates them.
        overlap = min(max(sides), -min(sides))
        for corner, rotation, _ in self._edges if overlap > 0 else ():
            depths = ((start - corner) * rotation).imag, ((end - corner) * rotation).imag
            overlap = min(overlap, max(depths))
        if overlap > 0:
            return -overlap
        # The nearest pair of points includes a corner, or an end of the wall.
        beside = [abs(corner.imag) for corner in corners if 0 <= corner.real <= length]
        return min(self._measure_point(start), self._measure_point(end), *beside)


def of(profile: Profile, moving: Body, world: World) -> Shape:
    return (Footprint if profile.robot.footprint else Circle)(profile, moving, world)
