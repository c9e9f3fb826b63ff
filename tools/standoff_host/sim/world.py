"""A flat world of walls, posts and people, as a beam and as the robot's body meet it."""

import cmath
import math
import random
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from standoff_host.devices.mount import BeamFan
from standoff_host.profile import Profile, body
from standoff_host.sim import crowds
from standoff_host.sim.gait import LEG_RADIUS, Gait
from standoff_host.sim.people import Chaser, Circle, Mover, Walker
from standoff_host.sim.scenario import Person, Scenario
from standoff_host.sim.tracks import Tracks
from standoff_host.sim.walls import BeamBounds, Floats, Points, Segment, Walls

_RADII = {"round": 0.2, "legs": LEG_RADIUS}


class World:
    def __init__(self, walls: Sequence[Segment], movers: Sequence[Mover]) -> None:
        self.movers = list(movers)
        self.walls = Walls(walls)
        self._take_stock()

    def _take_stock(self) -> None:
        self.present = [mover for mover in self.movers if mover.is_present]
        self.circles = {mover: mover.circles() for mover in self.present}

    def advance(self, time: float, seconds: float, robot: complex) -> None:
        if time >= self.walls.next_change:
            self.walls = Walls([wall for wall in self.walls.segments if wall[2] > time])
        for mover in self.movers:
            was_present = mover.is_present
            mover.advance(time, seconds, robot)
            if mover.gait and was_present:
                mover.gait.follow(mover.position, mover.velocity, seconds)
        self._take_stock()

    def cast(self, origins: Points, directions: Points, fan: BeamFan, bounds: BeamBounds) -> Floats:
        """Returns each beam's range, or inf. A circle is hit where it was at that beam's time."""
        ranges = self.walls.cast(origins, directions, bounds)
        for centre, velocity, radius in self._select_circles(fan, bounds):
            centres = centre - velocity * fan.compute_ages() if velocity else centre
            local = (centres - origins) * directions.conj()
            half_chords_squared = radius * radius - np.square(local.imag)
            half_chords, along = np.sqrt(abs(half_chords_squared)), local.real
            is_hit = (half_chords_squared >= 0) & (along > -half_chords)
            np.minimum(ranges, np.maximum(along - half_chords, 0), out=ranges, where=is_hit)
        return ranges

    def _select_circles(self, fan: BeamFan, bounds: BeamBounds) -> Iterator[Circle]:
        """Yields the circles that a beam within `bounds` can hit."""
        if not self.circles:
            return
        origin, origin_radius, bearing, half_angle = bounds
        rotation, max_age = cmath.rect(1, -bearing), fan.max_age
        for circles in self.circles.values():
            for circle in circles:
                centre, velocity, radius = circle
                radius += origin_radius + abs(velocity) * max_age
                distance, angle = cmath.polar((centre - origin) * rotation)
                if distance <= radius or abs(angle) <= half_angle + math.asin(radius / distance):
                    yield circle

    def distances(self, point: complex) -> list[tuple[float, Mover | None]]:
        """From a point to each thing. The walls count as one."""
        movers = [(mover.distance(point), mover) for mover in self.present]
        return [(self.walls.distance(point), None), *movers]


def build(
    scenario: Scenario,
    profile: Profile,
    rng: random.Random,
    tracks: Tracks | None,
    mapped: Sequence[Segment] = (),
) -> World:
    walls = [
        (complex(*start), complex(*end), math.inf if wall.until is None else wall.until)
        for wall in scenario.walls
        for start, end in pairwise(wall.points)
    ]
    movers = [Mover(complex(*post.at), post.radius) for post in scenario.posts]
    movers += [_person(person, profile, complex(*scenario.start)) for person in scenario.people]
    if crowd := scenario.crowd:
        ends = [scenario.start, *(leg.to for leg in scenario.legs[:1])]
        middle = sum(complex(*end) for end in ends) / len(ends)
        radius = crowd.radius or _RADII[crowd.shape]
        if tracks:
            walkers = crowds.recorded(tracks, middle, radius, rng)
        else:
            walkers = crowds.generated(crowd.people, middle, radius, scenario.duration, rng)
        walkers = [walker for walker in walkers if walker.times[0] < scenario.duration]
        if crowd.shape == "legs":
            for walker in walkers:
                walker.gait = Gait(walker.position, walker.points[-1] - walker.points[0])
        movers += walkers
    return World([*walls, *mapped], movers)


def _person(person: Person, profile: Profile, robot: complex) -> Mover:
    path = [complex(*point) for point in person.path]
    speed = profile.obstacles.speed if person.speed is None else person.speed
    radius = person.radius or _RADII[person.shape]
    mover: Mover = Walker.along(path, speed, person.waits, radius, person.pauses)
    if person.chases:
        mover = Chaser(path[0], speed, person.waits, radius, body.inner_radius(profile))
    if person.shape == "legs":
        faces = robot if person.chases or len(path) == 1 else path[1]
        mover.gait = Gait(path[0], faces - path[0])
    mover.starts_within = person.starts_within or math.inf
    mover.tracked_speed = speed if person.tracked else None
    return mover
