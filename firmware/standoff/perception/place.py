"""Where the wheels say that the robot is, and how wrong that may be."""

from standoff.base.angles import (
    ONE,
    SINES,
    cosine,
    folded,
    sine,
    times,
    times_up,
)
from standoff.base.constants import Robot
from standoff.base.native import Words, const, inline, micropython, ptr16, ptr32
from standoff.base.rounding import THOUSAND, least, milli_nearest, milli_up, size
from standoff.base.wrapping import LONGEST_SHORT
from standoff.perception.odometry import Moment, Wheels, moment_at

_WORLD_UM = const((LONGEST_SHORT + 1) * THOUSAND)  # a place wraps as a short number of mm
_LONGEST_WAY_MM = const(16_000)


class Place(Words):
    """Of the robot's centre, by the wheels."""

    x_um: int
    y_um: int


@inline
def hidden_turn(robot: ptr32, travel: int) -> int:
    """The slope by which the robot may have turned without the wheels showing it."""
    return least(times_up(travel, robot[Robot.hidden_turn]), 2 * ONE)


@inline
def is_astray(east_mm: int, north_mm: int) -> bool:
    """Only a glitch of the encoders goes so far. A point's square would no longer fit."""
    return size(east_mm) + size(north_mm) > _LONGEST_WAY_MM


@inline
def sideways_mm(robot: ptr32, travel: int) -> int:
    return times_up(travel, robot[Robot.sway] + (hidden_turn(robot, travel) >> 1))


@inline
def along_error_mm(robot: ptr32, then: ptr32, age_ms: int) -> int:
    """Of the place from which a beam left, along the way."""
    return milli_up(robot[Robot.speed_error_mm_s] * age_ms) + then[Moment.blur_mm]


@micropython.viper
def follow(place: ptr32, now: ptr32, wheels: ptr32, robot: ptr32, trail: ptr32) -> None:
    """Gives this cycle's moment its place, and moves `now` along the heading half-way through."""
    sines = ptr16(SINES)
    moment = moment_at(robot, trail, now[Moment.number])
    moment[Moment.x_mm] = now[Moment.x_mm]
    moment[Moment.y_mm] = now[Moment.y_mm]
    heading = moment[Moment.heading] + (folded(now[Moment.heading] - moment[Moment.heading]) >> 1)
    # A wheel is believed to roll 2 m in a cycle at most, so a quarter of that fits the products.
    quarter_um = milli_nearest(wheels[Wheels.ahead_counts] * (robot[Robot.count_nm] >> 3))
    x_um = (place[Place.x_um] + times(quarter_um, cosine(sines, heading)) * 4) % _WORLD_UM
    y_um = (place[Place.y_um] + times(quarter_um, sine(sines, heading)) * 4) % _WORLD_UM
    place[Place.x_um] = x_um
    place[Place.y_um] = y_um
    now[Moment.x_mm] = milli_nearest(x_um)
    now[Moment.y_mm] = milli_nearest(y_um)
