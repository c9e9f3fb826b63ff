"""What perception hands to safety in each cycle: a list of readings around the robot.

Every obstacle that keeps to its speed is within that speed times the age of some reading on the
list, or of what hides behind it. The robot's centre is the origin, and x is ahead.
"""

from standoff.base.angles import HALF_TURN
from standoff.base.native import Words, inline, ptr32, row


class Scene(Words):
    end: int  # of the list, in cells
    room: int  # the end that near readings may bring it to; the rest is for one of each kind
    horizon_mm: int  # further readings are not listed one by one. No value of it is unsafe
    is_odometry_in_doubt: int
    turning: int  # of the robot, since the oldest reading
    oldest_us: int  # the age of the stalest sector...
    stale_bearing: int  # ...and where that is


class Reading(Words):
    distance_mm: int  # the least now, had it stood still, measured along its beam's direction
    age_ms: int
    speed_mm_s: int  # its V, unless it is still
    is_still: int
    bearing: int  # of that beam, which started at the sensor and not at the centre
    spread: int  # the beam is within this of the bearing. With half a turn, it may be anywhere
    x_mm: int
    y_mm: int
    blur_mm: int  # it lies within this of that point
    aside_mm: int  # its least distance from the x axis, on the bearing's side
    across_mm: int  # with a footprint: the part of the blur that lies across the beam
    seen_mm: int  # its distance when it was taken
    reason: int  # for the verdict, should it bind


@inline
def add_rows(scene: ptr32, readings: ptr32, count: int) -> ptr32:
    """Makes the list longer, and returns the first new row."""
    first = row(readings, scene[Scene.end])
    scene[Scene.end] += count * Reading.SIZE
    return first


@inline
def add_anywhere(
    scene: ptr32,
    readings: ptr32,
    seen_mm: int,
    travel_mm: int,
    age_ms: int,
    speed_mm_s: int,
    bearing: int,
    reason: int,
) -> None:
    """Lists a reading that counts in every direction. Its bearing is for people alone."""
    reading = add_rows(scene, readings, 1)
    reading[Reading.distance_mm] = seen_mm - travel_mm
    reading[Reading.age_ms] = age_ms
    reading[Reading.speed_mm_s] = speed_mm_s
    reading[Reading.is_still] = 0
    reading[Reading.bearing] = bearing
    reading[Reading.spread] = HALF_TURN
    reading[Reading.seen_mm] = seen_mm
    reading[Reading.reason] = reason


class Health(Words):
    """Of one sensor, for the telemetry."""

    oldest_us: int
    nearest_mm: int
    surprises: int  # readings that came faster than V or out of nowhere...
    surprise_mm: int  # ...and the last of them
    surprise_bearing: int
