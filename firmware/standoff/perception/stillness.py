"""The motion classifier: marks each pass of a lidar as stationary unless motion is near it.

The evidence of motion is a local minimum of range in space that several earlier revolutions
observed free. One revolution can miss a slat, a chair leg or a dark surface, and a mixed pixel is
no local minimum. A wrong "stationary" costs only the contact bound; docs/everyday.md says which
motion is sure to be detected.
"""

from standoff.base.angles import RADIAN, SECTORS, SINES, bearing_of, cosine, sector_of, sine, times
from standoff.base.constants import Optics
from standoff.base.memory import halfwords, words
from standoff.base.native import Words, const, inline, micropython, ptr16, ptr32, row, span
from standoff.base.rounding import clamp, least, most, size
from standoff.base.wrapping import short, signed_short, since
from standoff.perception.log import (
    ECHOED,
    SEEN,
    STILL,
    SURFACE_SHIFT,
    Lidar,
    Pass,
    bearing_on_robot,
    get_surface_depth_mm,
    pass_at,
    trusted_still,
)
from standoff.perception.odometry import Moment, age_us, moment_at
from standoff.perception.readings import Scene

_LOOKS = const(3)  # at the revolutions of W, 3W/4 and W/2 ago
_FREE_LOOKS = const(2)  # that make a detection
_MIN_WIDTH_MM = const(60)  # half a leg
_MIN_RETURNS = const(2)  # what one beam hits, an earlier revolution can have missed
_CANDIDATES = const(16)
_MIN_ADVANCE_MM = const(160)  # more than errors move a stationary candidate
_MAX_ADVANCE_MM = const(750)
_MIN_ADVANCE_US = const(50_000)  # so that the two are from different revolutions
_ADVANCE_WINDOW_US = const(450_000)  # or 2.5 revolutions, if those take longer
_BEYOND_HORIZON_MM = const(600)  # at 10 Hz: a walker is confirmed before it reaches the horizon
_US_PER_MM_BEYOND = const(167)  # of the period, if that gives more than _BEYOND_HORIZON_MM
_FURTHEST_MM = const(5000)  # the lane's arithmetic reaches no further
_CELL_BITS = const(7)  # the floor is cut into squares of 128 mm...
_ROW_BITS = const(5)  # ...that repeat every 4.1 m, which only adds caution
_ROW_MASK = const((1 << _ROW_BITS) - 1)
_CELLS = const(1 << 2 * _ROW_BITS)
_NEAR_MM = const(2 << _CELL_BITS)  # to what moved
_MEMORY_MS = const(750)  # of motion in a square


class Candidate(Words):
    """A pass in space that was observed free, which has yet to be confirmed."""

    time_us: int
    x_mm: int
    y_mm: int


class Watch(Words):
    unjudged: int  # the first pass that is not judged for good
    next_candidate: int  # offset of the oldest one in the ring buffer
    candidates: int = span(_CANDIDATES * Candidate.SIZE)


@inline
def _cell(x_mm: int, y_mm: int) -> int:
    return (y_mm >> _CELL_BITS & _ROW_MASK) << _ROW_BITS | x_mm >> _CELL_BITS & _ROW_MASK


@inline
def _east_of_centre(optics: ptr32, cos: int, sin: int) -> int:
    return times(optics[Optics.ahead_mm], cos) - times(optics[Optics.left_mm], sin)


@inline
def _north_of_centre(optics: ptr32, cos: int, sin: int) -> int:
    return times(optics[Optics.ahead_mm], sin) + times(optics[Optics.left_mm], cos)


@inline
def _sectors_on(optics: ptr32, bearing: int, sector: int) -> int:
    """From a sector to the one that looks along a bearing on the robot, the short way round."""
    return (
        sector_of(short(optics[Optics.sense] * (bearing - optics[Optics.mark])))
        - sector
        + SECTORS * 5 // 2
    ) % SECTORS - SECTORS // 2


@inline
def _is_in_free_space(
    optics: ptr32,
    log: ptr16,
    sines: ptr16,
    lidar: ptr32,
    robot: ptr32,
    trail: ptr32,
    now: ptr32,
    number: int,
    turns: int,
    x_mm: int,
    y_mm: int,
) -> bool:
    """Tests whether _FREE_LOOKS earlier revolutions observed free space beyond (x_mm, y_mm).

    Looks without an echo may be dropouts. They do not suffice if another look had an echo there.
    """
    sector = sector_of(pass_at(optics, log, number)[Pass.angle])
    free_count = occupied_count = echoed_beyond = 0
    for look in range(_LOOKS):
        if look - free_count > _LOOKS - _FREE_LOOKS:
            break
        if free_count == _FREE_LOOKS and echoed_beyond:
            break
        back = turns - most(look * turns >> 2, look)  # each look is at a different revolution
        same_sector = number - back * SECTORS
        moment_number = pass_at(optics, log, same_sector)[Pass.moment]
        then = moment_at(robot, trail, moment_number)
        east = signed_short(x_mm - then[Moment.x_mm])
        north = signed_short(y_mm - then[Moment.y_mm])
        if optics[Optics.offset_mm]:
            cos, sin = cosine(sines, then[Moment.heading]), sine(sines, then[Moment.heading])
            east -= _east_of_centre(optics, cos, sin)
            north -= _north_of_centre(optics, cos, sin)
        direction = bearing_of(east, north)
        east, north = east + then[Moment.x_mm], north + then[Moment.y_mm]

        # The robot turned while the beam went to that direction, so it takes two steps to find.
        there = same_sector
        for _ in range(2):
            its_sector = sector + there - same_sector
            step = _sectors_on(optics, direction - then[Moment.heading], its_sector)
            if not step:
                break
            there += step
            moment_number = pass_at(optics, log, there)[Pass.moment]
            then = moment_at(robot, trail, moment_number)
        is_logged = signed_short(lidar[Lidar.newest] - there) < optics[Optics.passes] - 1
        is_kept = is_logged and then[Moment.number] == moment_number
        if not is_kept or age_us(now, then) > lidar[Lidar.unbroken_us]:
            continue
        range_mm = times(signed_short(east - then[Moment.x_mm]), cosine(sines, direction))
        range_mm += times(signed_short(north - then[Moment.y_mm]), sine(sines, direction))
        seen, free_mm = SEEN, optics[Optics.trusted_mm]
        for beside in range(there - 1, there + 2):
            other = pass_at(optics, log, beside)
            seen &= other[Pass.flags]
            free_mm = least(free_mm, other[Pass.range_mm])
        other = pass_at(optics, log, there)
        if seen and range_mm + optics[Optics.tolerance_mm] < free_mm:
            free_count += 1
            echoed_beyond |= other[Pass.flags] & ECHOED
        elif seen and size(other[Pass.range_mm] - range_mm) <= optics[Optics.tolerance_mm]:
            occupied_count += 1
    return free_count >= _FREE_LOOKS and (echoed_beyond != 0 or occupied_count == 0)


@inline
def _is_solid_minimum(optics: ptr32, log: ptr16, number: int) -> bool:
    """Tests whether pass `number` is a local minimum of range, and _MIN_WIDTH_MM wide."""
    range_mm, return_count = pass_at(optics, log, number)[Pass.range_mm], 0
    surface_end_mm = range_mm + get_surface_depth_mm(optics)
    for beside in range(number - 1, number + 2):
        other = pass_at(optics, log, beside)
        if other[Pass.flags] & SEEN and other[Pass.range_mm] < surface_end_mm:
            return_count += other[Pass.flags] >> SURFACE_SHIFT
            if other[Pass.range_mm] < range_mm:
                return_count = 0
                break
    beam_gap = range_mm * optics[Optics.beam_step]
    return return_count >= _MIN_RETURNS and return_count * beam_gap >= _MIN_WIDTH_MM * RADIAN


@inline
def _confirm_advance(watch: ptr32, window_us: int, time_us: int, x_mm: int, y_mm: int) -> bool:
    """Stores a candidate, and tests whether it has advanced from one of an earlier revolution."""
    oldest = row(watch, Watch.candidates + watch[Watch.next_candidate])
    # If the buffer overflows, the earlier candidate may be lost.
    has_advanced = since(time_us, oldest[Candidate.time_us]) < window_us
    for offset in range(0, _CANDIDATES * Candidate.SIZE, Candidate.SIZE):
        earlier = row(watch, Watch.candidates + offset)
        if _MIN_ADVANCE_US < since(time_us, earlier[Candidate.time_us]) < window_us:
            dx_mm = least(size(signed_short(x_mm - earlier[Candidate.x_mm])), _MAX_ADVANCE_MM)
            dy_mm = least(size(signed_short(y_mm - earlier[Candidate.y_mm])), _MAX_ADVANCE_MM)
            square = dx_mm * dx_mm + dy_mm * dy_mm
            if _MIN_ADVANCE_MM * _MIN_ADVANCE_MM <= square < _MAX_ADVANCE_MM * _MAX_ADVANCE_MM:
                has_advanced = True
    oldest[Candidate.time_us], oldest[Candidate.x_mm] = time_us, x_mm
    oldest[Candidate.y_mm] = y_mm
    next_candidate = watch[Watch.next_candidate] + Candidate.SIZE
    watch[Watch.next_candidate] = next_candidate % (_CANDIDATES * Candidate.SIZE)
    return has_advanced


@micropython.viper
def judge_passes(
    watch: ptr32,
    optics: ptr32,
    log: ptr16,
    lidar: ptr32,
    robot: ptr32,
    trail: ptr32,
    now: ptr32,
    scene: ptr32,
    floor: ptr16,
) -> None:
    """Marks the new passes that are still. `floor` holds the last time of motion in each square."""
    sines = ptr16(SINES)
    newest = lidar[Lidar.newest]
    now_ms = short(now[Moment.time_us] >> 10)
    swept = now[Moment.number] & _CELLS - 1  # one square a cycle, before the clock comes round
    if short(now_ms - floor[swept]) > _MEMORY_MS:
        floor[swept] = short(now_ms - _MEMORY_MS)

    turns = optics[Optics.timed_turns]
    earlier = pass_at(optics, log, newest - turns * SECTORS)
    period_us = age_us(now, moment_at(robot, trail, earlier[Pass.moment])) // turns + 1
    turns = (optics[Optics.look_back_us] + (period_us >> 1)) // period_us
    turns = clamp(turns, _LOOKS, optics[Optics.passes] // SECTORS)
    window_us = clamp(5 * period_us >> 1, _ADVANCE_WINDOW_US, _MEMORY_MS << 10)
    furthest_mm = most(period_us // _US_PER_MM_BEYOND, _BEYOND_HORIZON_MM)
    furthest_mm += scene[Scene.horizon_mm] + optics[Optics.offset_mm]
    furthest_mm = least(furthest_mm, least(optics[Optics.trusted_mm], _FURTHEST_MM))

    count = least(short(newest - watch[Watch.unjudged]), SECTORS)
    watch[Watch.unjudged] = newest  # the beam is still in it, so it is judged again
    for number in range(newest - count, newest + 1):
        this = pass_at(optics, log, number)
        this[Pass.flags] |= STILL
        if this[Pass.flags] & SEEN and this[Pass.range_mm] < furthest_mm:
            then = moment_at(robot, trail, this[Pass.moment])
            cos, sin = cosine(sines, then[Moment.heading]), sine(sines, then[Moment.heading])
            x_mm = then[Moment.x_mm] + _east_of_centre(optics, cos, sin)
            y_mm = then[Moment.y_mm] + _north_of_centre(optics, cos, sin)
            direction = then[Moment.heading] + bearing_on_robot(optics, this[Pass.angle])
            x_mm += times(this[Pass.range_mm], cosine(sines, direction))
            y_mm += times(this[Pass.range_mm], sine(sines, direction))
            if short(now_ms - floor[_cell(x_mm, y_mm)]) < _MEMORY_MS:
                this[Pass.flags] ^= STILL
            is_moving = False
            if number != newest:
                is_moving = _is_solid_minimum(optics, log, number)
            if is_moving:
                is_moving = _is_in_free_space(
                    optics, log, sines, lidar, robot, trail, now, number, turns, x_mm, y_mm
                )
            if is_moving:  # motion nearby confirms it too
                has_advanced = _confirm_advance(watch, window_us, then[Moment.time_us], x_mm, y_mm)
                # Before W has passed, a confirmation could come too late for the first verdict.
                is_moving = has_advanced or this[Pass.flags] & trusted_still(lidar, optics) == 0
            if is_moving:
                this[Pass.flags] &= ~STILL
                for y in range(y_mm - _NEAR_MM, y_mm + _NEAR_MM + 1, 1 << _CELL_BITS):
                    for x in range(x_mm - _NEAR_MM, x_mm + _NEAR_MM + 1, 1 << _CELL_BITS):
                        floor[_cell(x, y)] = now_ms


class Stillness:
    def __init__(self) -> None:
        self.watch, self.floor = words(Watch.SIZE), halfwords(_CELLS)
        self.judge = judge_passes
