"""What one lidar has seen: a log with one entry for each pass of its beam through a sector.

A sector that the beam seems to have skipped gets an entry too, so the same sector of the turn
before is always SECTORS entries back.
"""

from standoff.base.constants import Optics
from standoff.base.native import Words, const, inline, ptr16, ptr32, row, short_row
from standoff.base.rounding import micro, most
from standoff.base.verdicts import END_OF_RANGE, OBSTACLE

NEVER_US = const(100_000_000)

# The flags of a pass
SEEN = const(1)  # it shows the sector to be free up to its range
LIVE = const(2)  # it counts as a reading
ECHOED = const(4)
MASKED = const(8)
SURPRISE = const(16)  # nothing that keeps to V can have got there
STILL = const(32)
BROKEN = const(64)  # it may have missed something
# The high byte of `flags` counts the returns within `get_surface_depth_mm` of the nearest one.
SURFACE_SHIFT = const(8)
_MIN_SURFACE_DEPTH_MM = const(120)
_LEG_DEPTH_MM = const(30)  # of the middle 100 mm of a leg's width


class Pass(Words):
    """Of halfwords."""

    flags: int
    range_mm: int  # of its nearest echo. The end of the trusted range is an obstacle
    angle: int  # of that echo, in the lidar's own circle
    moment: int  # the number of the one in which its first beam came
    breaks: int  # a running count of broken passes
    due: int  # the pass after which it may have been superseded


class Sector(Words):
    seen_us: int  # when it was last renewed
    latest_mm: int  # its last range, or 0 for no echo
    beams: int  # of its last pass
    echoes: int
    shift_mm: int  # added to a range, gives a distance from the robot's centre
    is_masked: int
    to_seam: int


class Lidar(Words):
    newest: int  # the number of the pass that the beam is in; wraps as a short
    oldest: int  # no pass before it is live
    unclosed: int  # the first that `close_passes` has yet to see
    sector: int  # of the newest pass...
    beams: int  # ...and what it has had so far
    echoes: int
    last_angle: int
    breaks: int
    turn_beams: int  # over the last pass of every sector
    turn_echoes: int
    silence_us: int  # since the last beam
    unbroken_us: int  # since the last dropout
    owed: int  # passes that renew nothing, so that the beam laps whatever moves along with it
    is_trusted: int
    fresh_beams: int  # that this cycle brought


@inline
def pass_at(optics: ptr32, log: ptr16, number: int) -> ptr16:
    return short_row(log, (optics[Optics.passes] - 1 & number) * Pass.SIZE)


@inline
def sector_at(sectors: ptr32, number: int) -> ptr32:
    return row(sectors, number * Sector.SIZE)


@inline
def bearing_on_robot(optics: ptr32, angle: int) -> int:
    return optics[Optics.mark] + optics[Optics.sense] * angle


@inline
def get_surface_depth_mm(optics: ptr32) -> int:
    """Returns the range interval that holds the returns of one leg, with errors of both signs."""
    return most(2 * optics[Optics.range_error_mm] + _LEG_DEPTH_MM, _MIN_SURFACE_DEPTH_MM)


@inline
def trusted_still(lidar: ptr32, optics: ptr32) -> int:
    """The flag STILL if the lidar has watched with no dropout for longer than W; or else 0."""
    return STILL if lidar[Lidar.unbroken_us] > micro(optics[Optics.watch_ms]) else 0


@inline
def reason_for(optics: ptr32, this: ptr16) -> int:
    return OBSTACLE if this[Pass.range_mm] < optics[Optics.trusted_mm] else END_OF_RANGE
