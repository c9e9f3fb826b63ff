"""Tests one path against every reading, and solves for the largest acceleration that is safe.

    gap - V·(age + T) - m > 0, where the gap is the reading's least distance from the stop's path

It works out what each reading has to spare for the shortest stop, at a = -b, and what the longest
stop, at a = A, costs more. The need is convex in a, so the straight line between the two errs
toward safety, and the share of the cost that is spare gives a.

That is the rest test. `contact.py` has the tests that a stationary reading has to pass as well.
"""

from standoff.base import verdicts
from standoff.base.angles import HALF_TURN, ONE, QUARTER_TURN, cosine, folded, times_up
from standoff.base.constants import Robot
from standoff.base.features import HAS_EVERYDAY_RULE
from standoff.base.native import Words, const, inline, ptr16, ptr32, row, span
from standoff.base.rounding import least, micro, milli_down, most, size
from standoff.base.ruling import Ruling
from standoff.perception.readings import Reading, Scene
from standoff.safety.condition import Stop
from standoff.safety.contact import (
    BESIDE,
    MOVING,
    ON_ARC,
    TABLE_SIZE,
    ContactTest,
    clear_minima,
    update_minima,
)
from standoff.safety.path import WIDEST_LANE_MM, Path, is_behind, is_in_lane, off_circle_mm

_SHARE_BITS = const(8)
WHOLE_SHARE = const(1 << _SHARE_BITS)


class Gap(Words):
    """What the guard found for one reading. They are in the order of the list."""

    gap_mm: int
    speed_mm_s: int  # the V of its rest test
    toward: int  # the cosine between it and the direction of travel, at most; 0 if it is behind
    off_path_mm: int  # about how far it is from the circle that the robot drives
    obstacle_class: int
    is_receding: int  # it is stationary, and its distance grows throughout the stop


class Room(Words):
    """What the guard found for them all."""

    share: int  # of the way from -b to A that is allowed; negative if even -b spares nothing
    spare_um: int  # the least, for the shortest stop
    binding: int  # the row that has it, or that sets a partial share; -1 for the sensors' view
    limiting: int  # the row that sets the share
    test: int  # offset of the contact test in which `binding` limits; 0 for the rest test
    minima: int = span(TABLE_SIZE)


@inline
def spare_um(robot: ptr32, stop: ptr32, gap_mm: int, speed_mm_s: int, age_ms: int) -> int:
    return micro(gap_mm) - speed_mm_s * (age_ms + stop[Stop.time_ms]) - robot[Robot.margin_um]


@inline
def cost_um(shortest: ptr32, longest: ptr32, speed_mm_s: int) -> int:
    """How much more room the longest stop needs, from a reading with this V."""
    return micro(longest[Stop.length_mm] - shortest[Stop.length_mm]) + speed_mm_s * (
        longest[Stop.time_ms] - shortest[Stop.time_ms]
    )


@inline
def share_of(spare: int, cost: int) -> int:
    return spare // ((cost >> _SHARE_BITS) + 1) if spare > 0 else -1


@inline
def accel_for(robot: ptr32, share: int) -> int:
    """Rounded down."""
    return (
        robot[Robot.accel_um_s2]
        if share >= WHOLE_SHARE
        else (robot[Robot.accel_um_s2] + robot[Robot.brake_um_s2] >> _SHARE_BITS) * most(share, 0)
        - robot[Robot.brake_um_s2]
    )


@inline
def open_room(room: ptr32, path: ptr32, scene: ptr32, shortest: ptr32, longest: ptr32) -> None:
    """Starts from what the sensors' view allows. An empty list allows nothing."""
    spare = micro(path[Path.in_view_mm] - shortest[Stop.length_mm]) if scene[Scene.end] else 0
    room[Room.share] = least(share_of(spare, cost_um(shortest, longest, 0)), WHOLE_SHARE)
    room[Room.spare_um] = spare
    room[Room.binding] = room[Room.limiting] = -1
    room[Room.test] = 0
    if HAS_EVERYDAY_RULE:
        clear_minima(row(room, Room.minima))


@inline
def weigh(room: ptr32, at: int, spare: int, cost: int) -> None:
    """Narrows the room to what the reading in this row leaves."""
    if spare <= cost:
        share = share_of(spare, cost)
        if share < room[Room.share]:
            room[Room.share], room[Room.limiting] = share, at
    if spare < room[Room.spare_um]:
        room[Room.spare_um], room[Room.binding] = spare, at


@inline
def enter_reading(
    room: ptr32,
    tests: ptr32,
    robot: ptr32,
    shortest: ptr32,
    longest: ptr32,
    found: ptr32,
    age_ms: int,
    at: int,
) -> None:
    """Applies the rest test to the reading `at`, and enters it in its class's contact tests."""
    speed = found[Gap.speed_mm_s]
    spare = spare_um(robot, shortest, found[Gap.gap_mm], speed, age_ms)
    if HAS_EVERYDAY_RULE and found[Gap.obstacle_class]:
        time_ms = age_ms + shortest[Stop.time_ms]
        update_minima(row(room, Room.minima), tests, found[Gap.obstacle_class], spare, time_ms, at)
    if not found[Gap.is_receding]:
        weigh(room, at, spare, cost_um(shortest, longest, speed))


@inline
def close_room(room: ptr32) -> None:
    if 0 <= room[Room.share] < WHOLE_SHARE:
        room[Room.binding] = room[Room.limiting]


@inline
def survey(
    path: ptr32,
    robot: ptr32,
    shortest: ptr32,
    longest: ptr32,
    scene: ptr32,
    readings: ptr32,
    sines: ptr16,
    gaps: ptr32,
    room: ptr32,
    tests: ptr32,
) -> None:
    length_mm = shortest[Stop.length_mm]
    open_room(room, path, scene, shortest, longest)
    sense = -1 if path[Path.gear] < 0 else 1

    for at in range(0, scene[Scene.end], Reading.SIZE):
        reading, found = row(readings, at), gaps
        gaps = row(gaps, Gap.SIZE)
        gap = reading[Reading.distance_mm] - length_mm
        speed = reading[Reading.speed_mm_s]
        toward, off_path, obstacle_class, is_receding = ONE, 0, MOVING, 0
        if reading[Reading.spread] < HALF_TURN:
            x, y = sense * reading[Reading.x_mm], sense * reading[Reading.y_mm]
            blur = reading[Reading.blur_mm]
            bearing = reading[Reading.bearing]
            if sense < 0:
                bearing = folded(bearing + HALF_TURN)
            off_axis = size(bearing) - reading[Reading.spread]
            toward = cosine(sines, most(off_axis, 0)) if off_axis < QUARTER_TURN else 0
            off_path = off_circle_mm(path, x, y, 0)

            if path[Path.keeps_curve]:  # each of three bounds on the gap is sound by itself
                bulge = path[Path.bulge_mm]
                along = reading[Reading.distance_mm] - times_up(length_mm, toward) - bulge
                is_inside = bearing * path[Path.bend] > 0
                across = reading[Reading.aside_mm] - (bulge if is_inside else 0)
                gap = most(gap, most(along, across) - path[Path.veer_mm])

            if HAS_EVERYDAY_RULE and reading[Reading.is_still]:
                half_width = least(robot[Robot.lane_mm] + (blur >> 1), WIDEST_LANE_MM)
                obstacle_class = ON_ARC if is_in_lane(path, x, y, half_width, blur) else BESIDE
                speed = 0
                off_path = least(off_path, reading[Reading.aside_mm]) - path[Path.veer_mm]
                # The tail of a robot that is not round may swing into what is inside its circle.
                is_outside = reading[Reading.distance_mm] > robot[Robot.outside_mm]
                if x < 0 and path[Path.may_recede] and (is_outside or robot[Robot.is_round]):
                    is_receding = int(is_behind(path, robot, x, y, blur))
            else:  # a swinging leg outruns its body
                gap -= robot[Robot.stride_mm]

        found[Gap.gap_mm] = gap
        found[Gap.speed_mm_s] = speed
        found[Gap.toward] = toward
        found[Gap.off_path_mm] = off_path
        found[Gap.obstacle_class] = obstacle_class
        found[Gap.is_receding] = is_receding
        enter_reading(room, tests, robot, shortest, longest, found, reading[Reading.age_ms], at)
    close_room(room)


@inline
def explain(
    ruling: ptr32, robot: ptr32, stop: ptr32, readings: ptr32, gaps: ptr32, at: int, test: ptr32
) -> int:
    """Writes the distances of reading `at` in `test` to `ruling`, and returns its reason."""
    if at < 0:
        ruling[Ruling.seen_mm] = ruling[Ruling.needed_mm] = 0
        return verdicts.OUT_OF_VIEW
    reading, found = row(readings, at), row(gaps, at // Reading.SIZE * Gap.SIZE)
    gap, speed = found[Gap.gap_mm], found[Gap.speed_mm_s] + test[ContactTest.speed_mm_s]
    spare = spare_um(robot, stop, gap, speed, reading[Reading.age_ms]) + test[ContactTest.offset_um]
    ruling[Ruling.seen_mm] = reading[Reading.seen_mm]
    ruling[Ruling.needed_mm] = reading[Reading.seen_mm] - milli_down(spare)
    ruling[Ruling.bearing] = reading[Reading.bearing]
    return reading[Reading.reason]


@inline
def extra_need_mm(robot: ptr32, shortest: ptr32, longest: ptr32, speed: int, accel: int) -> int:
    """What a reading with V = `speed` has to spare for `accel_for` to reach this acceleration."""
    cost = cost_um(shortest, longest, speed)
    step = robot[Robot.accel_um_s2] + robot[Robot.brake_um_s2] >> _SHARE_BITS
    share = (accel + robot[Robot.brake_um_s2] + step - 1) // step
    return milli_down(least(share * ((cost >> _SHARE_BITS) + 1), cost))
