"""Short scenarios with one walker, each a function of a point in the unit cube."""

import cmath
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from campaigns import runner
from standoff_host import profile as profiles
from standoff_host.profile import Profile, body
from standoff_host.sim.scenario import Leg, Person, Scenario, Wall
from standoff_host.sim.simulation import Simulation

COURSES = ("straight", "bend", "reverse", "reverse bend")
_HALL_MARGIN = 3.5  # m between the course and the outer walls
_WAYPOINT_SPACING = 0.5  # m
_LEG_REACH = 0.15  # m from a standing walker's centre to the outside of a leg
_OVERSHOOT = 1.0  # m that a walker continues beyond the meeting point
_DOOR_WIDTH = 0.9  # m
_EXTRA_TIME = 6.0  # s after the time at which an unobstructed robot reaches the meeting point


class Parameters(NamedTuple):
    """Each is in [0, 1]. A behaviour scales those that it uses to its own ranges."""

    distance: float
    bearing: float
    speed: float
    timing: float
    aim: float
    approach: float
    side: float
    bend_radius: float
    bend_angle: float


def _scale(fraction: float, low: float, high: float) -> float:
    return low + (high - low) * fraction


def _to_pairs(*points: complex) -> list[list[float]]:
    return [[round(point.real, 3), round(point.imag, 3)] for point in points]


@dataclass(frozen=True)
class _Course:
    """A straight run-up along x, and then an arc. The walker aims for `meeting_length` along it."""

    run_up: float
    curvature: float
    meeting_length: float

    def get_point(self, length: float) -> complex:
        if length <= self.run_up or not self.curvature:
            return complex(length)
        return self.run_up + 1j * (1 - self.get_direction(length)) / self.curvature

    def get_direction(self, length: float) -> complex:
        return cmath.rect(1, self.curvature * max(0, length - self.run_up))

    def transform_to_world(self, offset: complex) -> complex:
        """`offset` is from the meeting point: along the course, plus i times to its left."""
        length = self.meeting_length
        return self.get_point(length) + offset * self.get_direction(length)


@dataclass(frozen=True)
class _Setup:
    profile: Profile
    course: _Course
    values: Parameters
    side: int  # +1 for the left of the course; in a bend, a door is on the outside
    arrival_time: float  # of an unobstructed robot at the meeting point
    robot_speed: float  # of that robot, there

    @property
    def walker_speed(self) -> float:
        """Three fifths of the range map to V itself."""
        return self.profile.obstacles.speed * min(1, _scale(self.values.speed, 0.2, 2.2))

    @property
    def clear_offset(self) -> float:
        """The lateral offset at which a standing walker is just off the commanded arc."""
        return body.half_width(self.profile) + _LEG_REACH

    def build_path(self, *offsets: complex) -> list[complex]:
        """Continues from the last of `offsets` through the body's corridor, and beyond it."""
        target = 1j * _scale(self.values.aim, -1, 1) * body.half_width(self.profile)
        direction = cmath.rect(1, cmath.phase(target - offsets[-1]))
        return [*offsets, target, target + _OVERSHOOT * direction]

    def build_walker(
        self, path: list[complex], waits: float = 0.0, starts_within: float | None = None
    ) -> Person:
        return Person(
            path=_to_pairs(*map(self.course.transform_to_world, path)),
            speed=math.floor(1000 * self.walker_speed) / 1000,
            shape="legs",
            waits=round(waits, 3),
            starts_within=starts_within and round(starts_within, 3),
        )

    def build_triggered_walker(self, start: complex) -> Person:
        """Stands until the robot is about as far from the meeting point as it needs to be."""
        path = self.build_path(start)
        travel = self.robot_speed * abs(path[1] - start) / self.walker_speed
        lead = _scale(self.values.timing**2, 0.1, 1) * (travel + self.profile.robot.radius + 0.3)
        robot = self.course.get_point(self.course.meeting_length - lead)
        trigger_distance = abs(self.course.transform_to_world(start) - robot)
        return self.build_walker(path, starts_within=max(0.1, trigger_distance))

    def build_timed_walker(self, *offsets: complex) -> Person:
        """Reaches the meeting point at about the time at which the robot does."""
        path = self.build_path(*offsets)
        walking_time = float(abs(np.diff(path[:-1])).sum()) / self.walker_speed
        meeting_time = self.arrival_time + _scale(self.values.timing, -0.8, 1.2)
        return self.build_walker(path, waits=max(0, meeting_time - walking_time))


_Objects = tuple[Person, list[Wall]]


def _build_stands_then_walks(setup: _Setup) -> _Objects:
    """Stands on the course, and then walks back along it toward the robot."""
    course, values = setup.course, setup.values
    lateral = 1j * _scale(values.bearing, -1, 1) * setup.clear_offset
    lengths = course.meeting_length - np.arange(0, 2.1, _WAYPOINT_SPACING)
    origin, direction = course.transform_to_world(0), course.get_direction(course.meeting_length)
    aim = 1j * _scale(values.aim, -1, 1) * body.half_width(setup.profile)
    path = [lateral, *((course.get_point(one) - origin) / direction + aim for one in lengths[1:])]
    gap = _scale(values.timing, 0.15, 0.7 + 0.6 * setup.robot_speed)
    return setup.build_walker(path, starts_within=setup.profile.robot.radius + gap), []


def _build_steps_in(setup: _Setup) -> _Objects:
    """Stands beside the course, and then crosses it."""
    lateral = setup.clear_offset + _scale(setup.values.distance**2, 0, 1.2)
    along = lateral * math.tan(_scale(setup.values.bearing, -0.5, 0.8))
    return setup.build_triggered_walker(complex(along, setup.side * lateral)), []


def _build_from_door(setup: _Setup) -> _Objects:
    """Waits behind the near frame of a door beside the course, and then comes out."""
    values, side = setup.values, setup.side
    wall_offset = body.half_width(setup.profile) + _scale(values.distance**2, 0.25, 1.1)
    frame = -_scale(values.bearing, 0.2, 0.6)
    walls = []
    for jamb, end in ((frame, frame - 1.5), (frame + _DOOR_WIDTH, frame + _DOOR_WIDTH + 1)):
        corners = ((end, wall_offset), (jamb, wall_offset), (jamb, wall_offset + 1.5))
        points = (setup.course.transform_to_world(complex(x, side * y)) for x, y in corners)
        walls.append(Wall(points=_to_pairs(*points)))
    depth = _scale(values.approach**2, 0.15, 1.0)
    return setup.build_triggered_walker(1j * side * (wall_offset + depth)), walls


def _build_turns_round(setup: _Setup) -> _Objects:
    """Walks ahead beside the course, and then turns back into it."""
    values = setup.values
    lateral = setup.side * (setup.clear_offset + _scale(values.distance, 0, 0.6))
    turn = complex(_scale(values.bearing, 0, 1.2), lateral)
    return setup.build_timed_walker(turn - _scale(values.approach, 0.3, 3), turn), []


def _build_walks_in(setup: _Setup) -> _Objects:
    """Walks a straight line to the robot from any bearing."""
    distance = setup.profile.robot.radius + _scale(setup.values.distance, 0.6, 2.6)
    start = cmath.rect(distance, setup.side * _scale(setup.values.bearing, 0, 2.8))
    return setup.build_timed_walker(start), []


BEHAVIOURS: dict[str, Callable[[_Setup], _Objects]] = {
    "stands-then-walks": _build_stands_then_walks,
    "steps-in": _build_steps_in,
    "from-door": _build_from_door,
    "turns-round": _build_turns_round,
    "walks-in": _build_walks_in,
}


def _compute_run_up(profile: Profile) -> float:
    """Returns a distance in which the robot reaches its top speed and holds it for a second."""
    top_speed = profile.robot.top_speed
    return top_speed**2 / profile.dynamics.acceleration / 1.5 + top_speed + profile.robot.radius + 1


def _build_empty_hall(name: str, course: _Course, is_reverse: bool, duration: float) -> Scenario:
    lengths = np.arange(course.run_up, course.meeting_length + 2.5, _WAYPOINT_SPACING)
    points = np.array([course.get_point(length) for length in lengths])
    waypoints = points if course.curvature else points[-1:]
    left, right = -_HALL_MARGIN, points.real.max() + _HALL_MARGIN
    low, high = points.imag.min() - _HALL_MARGIN, points.imag.max() + _HALL_MARGIN
    corners = [(left, low), (right, low), (right, high), (left, high), (left, low)]
    return Scenario(
        format=1,
        profile=name,
        duration=round(duration, 2),
        noise="worst",
        brakes="weakest",
        replanning=False,
        heading_deg=180.0 * is_reverse,
        walls=[Wall(points=_to_pairs(*(complex(x, y) for x, y in corners)))],
        legs=[Leg(to=to, backwards=is_reverse) for to in _to_pairs(*waypoints)],
    )


@functools.cache
def _measure_free_run(name: str, is_reverse: bool) -> list[tuple[float, float, float]]:
    """Returns the distance, time and speed in each cycle of a straight run with no walker."""
    profile = profiles.load(name)
    run_up = _compute_run_up(profile)
    hall = _build_empty_hall(name, _Course(run_up, 0, run_up + 2), is_reverse, 60)
    samples = Simulation(hall, profile, 0, runner.rig(profile)).samples()
    return [(sample.position.real, sample.time, abs(sample.speed)) for sample in samples]


def build_scenario(name: str, behaviour: str, course_name: str, values: Parameters) -> Scenario:
    """`name` is a profile's name or path. Noise is the worst, and the brakes are the weakest."""
    profile = profiles.load(name)
    run_up, side = _compute_run_up(profile), 1 if values.side < 0.5 else -1
    course = _Course(run_up, 0, run_up)
    if "bend" in course_name:
        min_radius = max(0.8, 1.3 * profile.steering.least_radius if profile.steering else 0)
        radius = min_radius + _scale(values.bend_radius, 0, 1.7)
        direction = -side if behaviour == "from-door" or values.side % 0.5 < 0.25 else side
        arc_length = radius * _scale(values.bend_angle, 0.3, 1.3)
        course = _Course(run_up, direction / radius, run_up + arc_length)
    is_reverse = "reverse" in course_name
    free_run = _measure_free_run(name, is_reverse)
    _, time, speed = next(
        (one for one in free_run if one[0] >= course.meeting_length), free_run[-1]
    )
    walker, walls = BEHAVIOURS[behaviour](_Setup(profile, course, values, side, time, speed))
    hall = _build_empty_hall(name, course, is_reverse, 1.5 * time + _EXTRA_TIME)
    return hall.model_copy(update={"people": [walker], "walls": [*hall.walls, *walls]})
