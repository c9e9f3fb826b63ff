"""Tests the swept ground against every reading, as `safety.guard` tests a circle's path.

The margin m holds the radius R of the furthest corner, so R is added to each gap from the body.
"""

from standoff.base.angles import HALF_TURN, ONE, times
from standoff.base.constants import Robot
from standoff.base.features import HAS_EVERYDAY_RULE
from standoff.base.native import const, inline, ptr16, ptr32, row
from standoff.base.outline import Outline, Side
from standoff.base.rounding import LARGEST, clamp, least, micro, most, size
from standoff.perception.readings import Reading, Scene
from standoff.safety.contact import BESIDE, MOVING, ON_ARC, ContactTest
from standoff.safety.footprint.ground import (
    WIDEST_BLUR_MM,
    Ground,
    facing_side,
    flank_gap_mm,
    gap_mm,
)
from standoff.safety.footprint.lane import is_in_lane
from standoff.safety.footprint.leaving import closing, leaves, lever_mm
from standoff.safety.guard import Gap, close_room, cost_um, enter_reading, open_room, spare_um
from standoff.safety.path import ON_THE_SPOT, Path, is_behind

_AMPLE_MM = const(400)  # with this much to spare for the circle, a reading limits nothing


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
    outline: ptr32,
    ground: ptr32,
    sides: ptr32,
    lane: ptr32,
    fastest: int,
    drift_mm_s: int,
    look_ahead_mm: int,
) -> None:
    """`drift_mm_s` is the axle's speed in a turn on the spot, which counts as the readings' own."""
    open_room(room, path, scene, shortest, longest)
    ample_um = cost_um(shortest, longest, 0) + micro(look_ahead_mm + _AMPLE_MM)
    radius_mm, facing = outline[Outline.radius_mm], 0

    for at in range(0, scene[Scene.end], Reading.SIZE):
        reading, found = row(readings, at), gaps
        gaps = row(gaps, Gap.SIZE)
        gap = reading[Reading.distance_mm] - ground[Ground.travel_mm]  # from the circle
        speed, age_ms = reading[Reading.speed_mm_s] + drift_mm_s, reading[Reading.age_ms]
        later, obstacle_class, is_receding = 0, MOVING, 0
        if reading[Reading.spread] < HALF_TURN:
            x, y, is_still = reading[Reading.x_mm], reading[Reading.y_mm], reading[Reading.is_still]
            stride_mm = 0 if is_still else robot[Robot.stride_mm]
            blur = least(reading[Reading.blur_mm], WIDEST_BLUR_MM)

            if HAS_EVERYDAY_RULE and is_still:
                if path[Path.gear] == ON_THE_SPOT:  # the corners sweep the whole circle
                    is_on_arc = reading[Reading.distance_mm] < radius_mm + outline[Outline.lane_mm]
                else:
                    is_on_arc = is_in_lane(lane, path, x, y, blur, fastest)
                obstacle_class, speed = ON_ARC if is_on_arc else BESIDE, drift_mm_s

            # The gap from the circle is sound, so the last cycle's `offset_um` may select here.
            test = row(tests, obstacle_class)
            fastest_mm_s = speed + test[ContactTest.speed_mm_s]
            circle_margin_um = spare_um(robot, longest, gap - stride_mm, fastest_mm_s, age_ms)
            is_near = circle_margin_um + test[ContactTest.offset_um] < ample_um
            if is_near and not ground[Ground.is_circle]:
                facing = facing_side(sides, facing, x, y, reading[Reading.bearing])
                side = row(sides, facing)
                clear_mm = gap_mm(side, outline, sines, reading)
                beside_mm = -LARGEST
                if reading[Reading.aside_mm] > 0:
                    beside_mm = flank_gap_mm(sides, outline, reading)
                gap = most(gap, most(clear_mm, beside_mm) + radius_mm)
                # For the governor: driving on takes no more of the gap than lies along the way.
                nearing = clamp(closing(path, side, lever_mm(side, reading)), 0, ONE)
                along_mm = times(most(gap - radius_mm, 0), ONE - size(side[Side.sin]))
                later = gap - least(times(look_ahead_mm, nearing), along_mm)
                later = most(later, beside_mm + radius_mm)
                if (
                    HAS_EVERYDAY_RULE
                    and is_still
                    and robot[Robot.is_inline]
                    and gap - radius_mm < _AMPLE_MM
                ):
                    is_receding = leaves(
                        path, robot, outline, sides, sines, reading, facing, clear_mm, fastest
                    )
            # A gate's controller may turn at any time, so only what the circle leaves is behind.
            is_outside = reading[Reading.distance_mm] > robot[Robot.outside_mm]
            if is_still and path[Path.may_recede] and is_outside:
                is_receding |= int(
                    is_behind(path, robot, path[Path.gear] * x, y, reading[Reading.blur_mm])
                )
            gap, later = gap - stride_mm, later - stride_mm

        found[Gap.gap_mm] = gap
        found[Gap.speed_mm_s] = speed
        found[Gap.toward] = ONE
        found[Gap.off_path_mm] = later
        found[Gap.obstacle_class] = obstacle_class
        found[Gap.is_receding] = is_receding
        enter_reading(room, tests, robot, shortest, longest, found, age_ms, at)
    close_room(room)
