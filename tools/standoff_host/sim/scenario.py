"""Scenarios: one TOML file that describes a world, and where the planner wants to go in it."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from standoff_host.base import toml_file
from standoff_host.base.errors import UserError
from standoff_host.base.toml_file import Table, between

_SHIPPED = Path(__file__).with_name("scenarios")
STEEPEST_RAMP_DEG = 8
_HEAVIEST_LOAD = 5  # over the mass
Noise = Literal["none", "typical", "worst"]
Shape = Literal["round", "legs"]
_Metres = Annotated[float, Field(ge=-1000, le=1000)]
_Pair = Annotated[list[_Metres], Field(min_length=2, max_length=2)]
Point = Annotated[_Pair, Field(description="[x, y], each -1000 to 1000 m")]


def _points(least: int) -> object:
    return Field(min_length=least, description=f"{least} or more points [x, y], -1000 to 1000 m")


class Wall(Table):
    points: Annotated[list[_Pair], _points(2)]
    until: float | None = between(0, 36_000, "s", None)


class Post(Table):
    at: Point
    radius: float = between(0.01, 10, "m")


class Person(Table):
    path: Annotated[list[_Pair], _points(1)]
    speed: float | None = between(0, 10, "m/s", None)
    shape: Shape = "round"
    radius: float | None = between(0.01, 10, "m", None)
    waits: float = between(0, 36_000, "s", 0.0)
    starts_within: float | None = between(0.1, 100, "m", None)
    pauses: list[Annotated[float, Field(ge=0, le=36_000)]] = Field(
        default=[], description="0 to 36000 s for each point of the path after the first"
    )
    chases: bool = False
    tracked: bool = False


class Crowd(Table):
    people: int = between(0, 500, "", 40)
    shape: Shape = "round"
    radius: float | None = between(0.01, 1, "m", None)


class Lidar(Table):
    damaged_frames: float = between(0, 1, "", 0.0)
    false_echoes: float = between(0, 1000, "a second", 0.0)


class Leg(Table):
    to: Point
    speed: float | None = between(0.01, 5, "m/s", None)
    backwards: bool = False
    docking: bool = False
    planned: bool = False
    patience: float | None = between(0.1, 3600, "s", None)


class Waypoint(Table):
    distance: float = between(0, 100, "m")
    tolerance: float = between(0, 100, "m")


class Intersection(Table):
    enter: float = between(0, 100, "m")
    leave: float = between(0, 100, "m")
    zone_length: float = between(0.01, 100, "m")
    vehicle_distance: float = between(-100, 500, "m")
    vehicle_length: float = between(0, 100, "m")
    vehicle_speed: float = between(0.01, 15, "m/s")
    least_speed: float = between(0.01, 15, "m/s")
    top_acceleration: float = between(0, 20, "m/s²")
    position_error: float = between(0, 10, "m", 0.0)
    speed_error: float = between(0, 4, "m/s", 0.0)


class Ramp(Table):
    from_x: float = between(-1000, 1000, "m")
    length: float = between(0.5, 100, "m")
    slope_deg: float = between(-STEEPEST_RAMP_DEG, STEEPEST_RAMP_DEG, "degrees")


class Physics(Table):
    mass: float = between(0.2, 100, "kg", 3.0)
    load: float = between(0, 200, "kg", 0.0)
    grip: float = between(0.05, 1.5, "", 0.8)
    dead_band: float = between(0, 0.4, "", 0.04)
    mismatch: float = between(-0.4, 0.4, "", 0.0)
    sensor_height: float = between(0.02, 2, "m", 0.15)
    ramp: Ramp | None = None


class Scenario(Table):
    format: Literal[1]
    profile: str = Field(default="pico-inline", description="a shipped profile's name, or a path")
    duration: float = between(0.1, 36_000, "s")
    patience: float | None = between(0.1, 3600, "s", None)
    noise: Noise = "typical"
    lidar: Lidar = Lidar()
    request_lines: bool = True
    by_hand: bool = True
    replanning: bool = True
    brakes: Literal["nominal", "weakest"] = "nominal"
    physics: Physics | None = None
    map: str | None = Field(default=None, description="the path of a ROS map's YAML file")
    start: Point = [0.0, 0.0]
    heading_deg: float = between(-360, 360, "degrees", 0.0)
    walls: list[Wall] = []
    posts: list[Post] = []
    people: list[Person] = []
    crowd: Crowd | None = None
    legs: list[Leg] = Field(default=[], description="[[legs]] tables")
    waypoint: Waypoint | None = None
    intersection: Intersection | None = None


def shipped_names() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def load(name_or_path: str) -> Scenario:
    """A map is looked for beside the scenario's file. So is a profile, first."""
    path = Path(name_or_path)
    if name_or_path in shipped_names():
        path = _SHIPPED / f"{name_or_path}.toml"
    elif not path.exists():
        raise UserError(f"{path}: no such file; shipped scenarios: {', '.join(shipped_names())}")
    scenario = toml_file.read(path, Scenario)
    if sum(map(bool, (scenario.legs, scenario.waypoint, scenario.intersection))) != 1:
        raise UserError(f"{path}: needs just one of [[legs]], [waypoint] and [intersection]")
    for number, person in enumerate(scenario.people, 1):
        if person.pauses and (person.chases or len(person.pauses) >= len(person.path)):
            raise UserError(
                f"{path}: people.{number}.pauses has more entries than points to pause at; allowed:"
                " one for each point of the path after the first, and none with chases = true"
            )
    if (physics := scenario.physics) and physics.load > _HEAVIEST_LOAD * physics.mass:
        raise UserError(
            f"{path}: physics.load = {physics.load:g} is refused; allowed:"
            f" 0 to {_HEAVIEST_LOAD * physics.mass:g} kg, which is {_HEAVIEST_LOAD} times the mass"
        )
    if scenario.map is not None:
        scenario = scenario.model_copy(update={"map": str(path.parent / scenario.map)})
    elif any(leg.planned for leg in scenario.legs):
        raise UserError(f'{path}: a leg with planned = true needs a map, such as map = "map.yaml"')
    beside = path.parent / scenario.profile
    return scenario.model_copy(update={"profile": str(beside)}) if beside.is_file() else scenario
