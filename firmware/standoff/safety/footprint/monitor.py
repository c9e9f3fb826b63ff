"""The controller monitor for a footprint. It shares no arithmetic and no record with the guard.

Seen from the body, a reading runs backward along the stop. This moves its point there in four
steps, and measures it to the edges of a polygon that lies inside the body.
"""

from standoff.base.angles import HALF_TURN, ONE, SECTOR, times
from standoff.base.constants import Robot
from standoff.base.features import HAS_EVERYDAY_RULE
from standoff.base.native import const, inline, ptr32, row
from standoff.base.outline import Edge, Outline
from standoff.base.rounding import MILLION, THOUSAND, clamp, least, milli_down, most, size
from standoff.perception.readings import Reading, Scene
from standoff.safety.command import Command
from standoff.safety.monitors.controller import (
    compute_approach_um,
    end_mm_s,
    is_creeping,
    is_on_path,
    is_unseen,
    stop_length_mm,
    stop_time_ms,
)

_STEPS = const(4)
_WIDEST_TURN_URAD = const(1_000_000)  # of which a short series gives each step
_FURTHEST_MM = const(8000)  # so that a square fits
_ROUNDING_MM = const(12)  # of the steps...
_ROUNDING_BITS = const(8)  # ...and the share of the way that adds to it


@inline
def _is_within(outline: ptr32, x: int, y: int, needed: int) -> bool:
    """Whether a point is nearer to the polygon than this. A negative distance is a depth."""
    is_inside, is_near = True, False
    for at in range(0, outline[Outline.edges_end], Edge.SIZE):
        edge = row(outline, Outline.edges + at)
        east, north = x - edge[Edge.x_mm], y - edge[Edge.y_mm]
        out = times(east, edge[Edge.sin]) - times(north, edge[Edge.cos])
        if out >= needed:
            is_inside = is_near = False
            break
        if out > 0:
            along = times(east, edge[Edge.cos]) + times(north, edge[Edge.sin])
            past = along - clamp(along, 0, edge[Edge.length_mm])
            is_inside, is_near = False, is_near or out * out + past * past < needed * needed
    return is_inside or is_near


@inline
def _is_met(outline: ptr32, x: int, y: int, needed: int, step_mm: int, turn: int) -> bool:
    """Each step is this long, and turns by this slope."""
    square = times(turn, turn)
    cos, sin = ONE - (square >> 1), turn - times(turn, square) // 6
    ahead_mm, left_mm = step_mm - times(step_mm, square) // 6, times(step_mm, turn) >> 1
    is_met = False
    for _ in range(_STEPS + 1):
        is_met = _is_within(outline, x, y, needed)
        if is_met:
            break
        x, y = x - ahead_mm, y - left_mm
        x, y = times(x, cos) + times(y, sin), times(y, cos) - times(x, sin)
    return is_met


@inline
def forbids(
    robot: ptr32,
    outline: ptr32,
    command: ptr32,
    scene: ptr32,
    readings: ptr32,
    tests: ptr32,
    speed_um_s: int,
) -> bool:
    """Whether the command would leave some reading no room for a stop."""
    end = end_mm_s(robot, command, speed_um_s)
    time_ms = stop_time_ms(robot, end)
    length = stop_length_mm(robot, speed_um_s, end)
    is_wrong = is_unseen(robot, command, scene, length)

    gear, curvature = command[Command.gear], command[Command.curvature]
    travel = 0 if robot[Robot.is_inline] and not gear else length
    followed = least(least(length, _FURTHEST_MM), _WIDEST_TURN_URAD // (size(curvature) + 1))
    step_mm = followed // _STEPS
    turn = curvature * step_mm * ONE // MILLION
    step_mm *= gear * robot[Robot.sharp_turns]
    radius = outline[Outline.radius_mm] + 1
    # The gap is from the body, and the range error may lie along it.
    excess = radius + outline[Outline.range_error_mm] + _ROUNDING_MM
    excess += (radius + followed >> _ROUNDING_BITS) - (0 if robot[Robot.sharp_turns] else travel)
    widest = times(radius + _STEPS * size(step_mm), _STEPS * size(turn))
    half_track = milli_down(robot[Robot.half_track_um])  # the body holds its wheels
    nose = outline[Outline.ahead_mm] if gear > 0 else outline[Outline.behind_mm]

    for at in range(0, scene[Scene.end], Reading.SIZE):
        reading = row(readings, at)
        age_ms = reading[Reading.age_ms]
        approach_um = reading[Reading.speed_mm_s] * (age_ms + time_ms)
        clear_um = THOUSAND * (reading[Reading.distance_mm] - travel) - robot[Robot.margin_um]
        if clear_um > approach_um:
            continue
        if reading[Reading.spread] == HALF_TURN:
            is_wrong = True
            break
        x, y = reading[Reading.x_mm], reading[Reading.y_mm]
        if HAS_EVERYDAY_RULE and reading[Reading.is_still]:
            is_on_arc = is_on_path(curvature, gear * x, gear * y, half_track)
            is_on_arc = is_on_arc and gear * x > nose
            approach_um = compute_approach_um(tests, is_on_arc, speed_um_s, age_ms, time_ms)
            may_recede = False if is_on_arc else is_creeping(tests, speed_um_s)
            if clear_um > approach_um or may_recede:
                continue
        needed = milli_down(approach_um + robot[Robot.margin_um]) - excess
        # Its point is in the middle of a sector, and its echo anywhere in that.
        needed -= reading[Reading.across_mm] * (SECTOR // 2 + 1) // (reading[Reading.spread] + 1)
        needed = least(needed, _FURTHEST_MM)
        left, right = outline[Outline.left_mm], outline[Outline.right_mm]
        if most(most(y - left, 0 - y - right), size(x) - radius - followed) > needed + widest:
            continue  # no step brings it near
        if _is_met(outline, x, y, needed, step_mm, turn):
            is_wrong = True
            break
    return is_wrong
