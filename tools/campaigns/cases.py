"""The places and the people on which guards are compared and targets are measured."""

import cmath
import math
import random
from pathlib import Path

from campaigns.guards import EVERYDAY
from standoff_host.profile import Profile, body
from standoff_host.sim import scenario, trips
from standoff_host.sim.scenario import Crowd, Leg, Person, Scenario, Shape, Wall

WALKING = 1.6  # m/s
_PATIENCE = 10.0  # s without headway, after which a robot is stuck
_ROUTE_DIRECTORIES = ("routes", "tight-routes")
_ROUTE_DURATION = 400.0  # s
_TRIPS = {"depot": (2 + 3j, 28 + 4.2j), "tb3_sandbox": (-2 - 0.5j, 1.8 + 0.6j)}


def hall(duration: float, goal: float, people: list[Person] | None = None) -> Scenario:
    """Along x, with every wall 5 m off or more."""
    corners = [[-5.0, -5.0], [goal + 5, -5.0], [goal + 5, 5.0], [-5.0, 5.0], [-5.0, -5.0]]
    return Scenario(
        format=1,
        duration=duration,
        walls=[Wall(points=corners)],
        people=people or [],
        legs=[Leg(to=[goal, 0])],
    )


def shipped(name_or_path: str) -> Scenario:
    return scenario.load(name_or_path).model_copy(update={"patience": _PATIENCE})


def routes(data: Path) -> dict[str, Scenario]:
    """Returns the real routes, with time enough for any robot that keeps moving."""
    paths = [path for name in _ROUTE_DIRECTORIES for path in sorted(data.glob(f"{name}/*.toml"))]
    changes = {"duration": _ROUTE_DURATION}
    return {path.stem: shipped(str(path)).model_copy(update=changes) for path in paths}


def maps(data: Path) -> dict[str, Scenario]:
    paths = {name: data / "maps" / f"{name}.yaml" for name in _TRIPS}
    return {
        name: trips.trip(path, *_TRIPS[name], EVERYDAY.profile)
        for name, path in paths.items()
        if path.exists()
    }


def tracks(data: Path, seed: int) -> Path | None:
    files = sorted(data.glob("pedestrians/*.txt"))
    return files[seed % len(files)] if files else None


def crossing() -> Scenario:
    """6 m across the main flow of a crowd."""
    changes = {"start": [-3.0, 0.0], "legs": [Leg(to=[3.25, 0])], "crowd": Crowd(shape="legs")}
    return scenario.load("crowd").model_copy(update=changes | {"duration": 40.0})


def head_on(seed: int, weakest_brakes: bool) -> Scenario:
    """Someone walks at the robot, and on through its place. Another crosses its way."""
    rng = random.Random(seed)
    aside, far = rng.uniform(-0.2, 0.2), rng.uniform(6, 8)
    people = [
        Person(path=[[far, aside], [-3, aside]], speed=WALKING, shape="legs"),
        Person(path=[[4, -4.5], [4, 4.5]], speed=WALKING, shape="legs", waits=rng.uniform(3, 5)),
    ]
    brakes = "weakest" if weakest_brakes else "nominal"
    return hall(30, 5.5, people).model_copy(update={"brakes": brakes})


def from_bearing(bearing: float, chases: bool, shape: Shape) -> Scenario:
    """Someone heads for the robot, or walks a straight line to where it would be after 4.5 s."""
    way = cmath.rect(4.5, bearing)
    path = [[point.real, point.imag] for point in (3.1 + way, 3.1 - way)]
    waits = 4.5 - abs(way) / WALKING
    return hall(7, 8, [Person(path=path, speed=WALKING, waits=waits, chases=chases, shape=shape)])


def stands_then_walks(seed: int, shape: Shape) -> Scenario:
    rng = random.Random(seed)
    aside, near = rng.uniform(-0.15, 0.15), rng.uniform(0.7, 2.0)
    path = [[3.2, aside], [-3, aside]]
    return hall(6, 8, [Person(path=path, speed=WALKING, starts_within=near, shape=shape)])


def _stepping_out(seed: int, robot: Profile, x: float, y: float, to_y: float) -> Person:
    """Sets off at about the time to meet a robot that no guard slows."""
    rng = random.Random(seed)
    speed = rng.uniform(1, WALKING)
    robot_speed = min(robot.robot.top_speed, math.sqrt(2 * robot.dynamics.acceleration * x))
    near = math.hypot(robot_speed * y / speed + rng.uniform(-0.15, 0.3), y)
    return Person(path=[[x, y], [x, to_y]], speed=speed, starts_within=near, shape="legs")


def steps_out(seed: int, robot: Profile) -> Scenario:
    """Someone stands beside the way, and then crosses it."""
    y = body.half_width(robot) + 0.35 + 0.1 * (seed % 5)
    return hall(15, 3.5, [_stepping_out(seed, robot, 2.7, y, -3)])


def from_a_door(seed: int, robot: Profile) -> Scenario:
    """A corridor 1.6 m wide has a door on each side. Someone waits behind the near frame of one."""
    jambs = [[[-2.0, 0.8], [2.5, 0.8], [2.5, 2.5]], [[8.0, 0.8], [3.4, 0.8], [3.4, 2.5]]]
    walls = [Wall(points=[[x, side * y] for x, y in jamb]) for jamb in jambs for side in (1, -1)]
    place = hall(15, 3.5, [_stepping_out(seed, robot, 2.7, 1.1 + 0.1 * (seed % 4), -2.3)])
    return place.model_copy(update={"walls": [*place.walls, *walls], "patience": 3.0})
