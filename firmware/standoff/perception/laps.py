"""Holds each pass of a lidar against the turn before it: what it supersedes, and what is new.

A reading counts until its life is over, or until the beam has provably met its object again.
docs/condition.md has the argument.
"""

from standoff.base.angles import RADIAN, SECTOR, SECTORS, sector_of, slope_of, times_up
from standoff.base.constants import Optics, Robot
from standoff.base.native import const, inline, micropython, ptr16, ptr32
from standoff.base.rounding import least, milli_up, most
from standoff.base.wrapping import short, signed_short
from standoff.perception.beams import is_by_a_post
from standoff.perception.log import (
    BROKEN,
    ECHOED,
    LIVE,
    MASKED,
    SEEN,
    SURPRISE,
    Lidar,
    Pass,
    Sector,
    bearing_on_robot,
    pass_at,
    sector_at,
)
from standoff.perception.odometry import Moment, age_us, moment_at, travel_mm, turning
from standoff.perception.readings import Health

_HALF = const(SECTORS // 2)
_SOONEST_LAP = const(SECTORS + 3)


@inline
def drift_mm(robot: ptr32, now: ptr32, then: ptr32) -> int:
    """How far the robot and an obstacle can have closed in."""
    return travel_mm(now, then) + milli_up(robot[Robot.obstacle_mm_s] * milli_up(age_us(now, then)))


@micropython.viper
def _is_surprise(
    optics: ptr32, log: ptr16, robot: ptr32, trail: ptr32, now: ptr32, number: int
) -> int:
    """Whether no live reading can have got to this one at V. It looks at the nearest first."""
    range_mm = pass_at(optics, log, number)[Pass.range_mm] + 2 * optics[Optics.range_error_mm]
    for apart in range(_HALF + 1):
        for which in range(5):  # behind the beam, and to each side in the two turns before
            back = ((which + 1) >> 1) * SECTORS + (0 - apart if which & 1 else apart)
            other = pass_at(optics, log, number - back)
            if other[Pass.flags] & MASKED:
                return 0
            if back and other[Pass.flags] & LIVE:
                then = moment_at(robot, trail, other[Pass.moment])
                drift = drift_mm(robot, now, then) + robot[Robot.stride_mm]  # a leg outruns V
                if other[Pass.range_mm] - drift <= range_mm:
                    return 0
                # Across the beams it comes no further than asin(d/r) < πd/2r.
                slack = (turning(now, then) + optics[Optics.lap_error]) // SECTOR + 1
                if which == 2 and drift < range_mm and (apart - slack) * range_mm > _HALF * drift:
                    return 1
    return 1


@inline
def close_passes(
    lidar: ptr32,
    optics: ptr32,
    log: ptr16,
    sectors: ptr32,
    robot: ptr32,
    trail: ptr32,
    now: ptr32,
    health: ptr32,
    posts: ptr32,
) -> None:
    """Renews the sector of each pass that the beam has left, and counts breaks and surprises."""
    while lidar[Lidar.unclosed] != lidar[Lidar.newest]:
        number = lidar[Lidar.unclosed]
        lidar[Lidar.unclosed] = short(number + 1)
        this = pass_at(optics, log, number)
        if this[Pass.flags] & SEEN:
            sector = sector_at(sectors, sector_of(this[Pass.angle]))
            before_mm = sector[Sector.latest_mm] or optics[Optics.trusted_mm]
            has_jumped = this[Pass.range_mm] + 2 * optics[Optics.range_error_mm] < before_mm
            is_new = has_jumped and lidar[Lidar.is_trusted] != 0
            if is_new and _is_surprise(optics, log, robot, trail, now, number) != 0:
                # It may be a false echo, so it supersedes nothing that it hides.
                this[Pass.flags] |= SURPRISE | BROKEN
                then = moment_at(robot, trail, pass_at(optics, log, number - SECTORS)[Pass.moment])
                angle = this[Pass.angle]
                if not is_by_a_post(posts, angle, turning(now, then) + SECTOR):  # which hid it
                    health[Health.surprises] = short(health[Health.surprises] + 1)
                    health[Health.surprise_mm] = this[Pass.range_mm]
                    health[Health.surprise_bearing] = short(bearing_on_robot(optics, angle))
            if not lidar[Lidar.owed]:
                sector[Sector.seen_us] = moment_at(robot, trail, this[Pass.moment])[Moment.time_us]
                sector[Sector.latest_mm] = this[Pass.range_mm] if this[Pass.flags] & ECHOED else 0
        if this[Pass.flags] & (LIVE | MASKED):
            lidar[Lidar.owed] = most(lidar[Lidar.owed] - 1, 0)
        if this[Pass.flags] & BROKEN:
            lidar[Lidar.breaks] = short(lidar[Lidar.breaks] + 1)
        this[Pass.breaks] = lidar[Lidar.breaks]
        this[Pass.due] = short(number + _SOONEST_LAP)


@inline
def supersede(
    lidar: ptr32, optics: ptr32, log: ptr16, sectors: ptr32, robot: ptr32, trail: ptr32, now: ptr32
) -> None:
    """Drops each reading whose object the beam has met again, and so logged anew.

    A drift d at a range of r or more turns the object's bearing by d/r at most. So the object was
    met once the beam has swept that far to each side of the reading, with no break.
    """
    newest = lidar[Lidar.newest]
    for back in range(_SOONEST_LAP, signed_short(newest - lidar[Lidar.oldest]) + 1):
        this = pass_at(optics, log, newest - back)
        if not this[Pass.flags] & LIVE or signed_short(newest - this[Pass.due]) <= 0:
            continue
        then = moment_at(robot, trail, this[Pass.moment])
        turned = least(turning(now, then), _HALF * SECTOR)
        drift = times_up(optics[Optics.offset_mm], slope_of(turned))
        nearest_mm = this[Pass.range_mm] - optics[Optics.range_error_mm]
        if this[Pass.flags] & SURPRISE:  # no obstacle rests on it, so one more look is enough
            drift += travel_mm(now, then)
            nearest_mm = most(nearest_mm, drift)
        else:
            drift += drift_mm(robot, now, then)
            nearest_mm = most(nearest_mm - drift, optics[Optics.inner_mm])
        aside = (drift * RADIAN // nearest_mm + turned + optics[Optics.lap_error]) // SECTOR + 1
        if aside > least(sector_at(sectors, sector_of(this[Pass.angle]))[Sector.to_seam], _HALF):
            this[Pass.due] = short(newest + optics[Optics.passes])  # it counts for its whole life
            continue
        again = newest - back + (back - 1 - aside) // SECTORS * SECTORS
        this[Pass.due] = short(again + SECTORS + aside)
        if again == newest - back:
            continue
        breaks = pass_at(optics, log, again + aside)[Pass.breaks]
        is_unbroken = breaks == pass_at(optics, log, again - aside - 1)[Pass.breaks]
        # An echo that gave way to silence may be a failing sensor, so it counts for its life.
        fell_silent = this[Pass.flags] & ECHOED > pass_at(optics, log, again)[Pass.flags] & ECHOED
        if is_unbroken and not fell_silent:
            this[Pass.flags] ^= LIVE
