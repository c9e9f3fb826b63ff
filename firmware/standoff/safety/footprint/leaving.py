"""Whether the body draws back from a reading, which exempts a stationary one from the rest test.

What lies beyond one of the body's lines cannot be touched while that line draws back from it.
"""

from standoff.base.angles import ONE, QUARTER_TURN, cosine, times, times_up, whole
from standoff.base.constants import Robot
from standoff.base.native import inline, ptr16, ptr32, row
from standoff.base.outline import SIDES, Outline, Side
from standoff.base.rounding import least, most, size
from standoff.perception.readings import Reading
from standoff.safety.footprint.ground import WIDEST_BLUR_MM, beyond, slant_of
from standoff.safety.path import URAD_A_SLOPE, Path


@inline
def lever_mm(side: ptr32, reading: ptr32) -> int:
    """By which a line comes nearer to the reading in a radian of the body's turn."""
    return times(reading[Reading.x_mm], side[Side.sin]) - times(
        reading[Reading.y_mm], side[Side.cos]
    )


@inline
def closing(path: ptr32, side: ptr32, lever: int) -> int:
    """The speed at which it comes nearer, over S."""
    return path[Path.gear] * side[Side.cos] + path[Path.curvature] * lever // URAD_A_SLOPE


@inline
def _doubt(path: ptr32, robot: ptr32, lever: int, within_mm: int) -> int:
    """By how much it may come faster: for Δκ, and toward all that is this near to the reading."""
    doubt_urad = robot[Robot.curvature_error] * size(lever)
    return (doubt_urad + size(path[Path.curvature]) * within_mm) // URAD_A_SLOPE


@inline
def leaves(
    path: ptr32,
    robot: ptr32,
    outline: ptr32,
    sides: ptr32,
    sines: ptr16,
    reading: ptr32,
    facing: int,
    clear_mm: int,
    fastest: int,
) -> int:
    """`clear_mm` is its gap from the line in the row `facing`; `fastest`, a corner's speed."""
    x_mm, y_mm = reading[Reading.x_mm], reading[Reading.y_mm]
    location_mm, range_mm = outline[Outline.location_mm], outline[Outline.range_error_mm] + 1
    within_mm = least(reading[Reading.blur_mm] + location_mm, WIDEST_BLUR_MM)
    first, end = facing, facing + Side.SIZE
    if clear_mm <= location_mm + range_mm:
        # It may be on this side of that line. It is still beyond the edge by which its beam leaves
        # the body. Follow the wedge until it is past the line, and test each edge that is near.
        side = row(sides, facing)
        short_mm = most(within_mm - whole(beyond(side, x_mm, y_mm)), 0)
        slant = least(slant_of(side, reading) + reading[Reading.spread], QUARTER_TURN)
        further_mm = short_mm * ONE // most(cosine(sines, slant), 1)
        within_mm = least(within_mm + further_mm, WIDEST_BLUR_MM)
        first, end = SIDES * Side.SIZE, outline[Outline.sides_end]
    is_left, swing = int(path[Path.swing] < ONE), times_up(path[Path.swing], fastest)
    for at in range(first, end, Side.SIZE):
        side = row(sides, at)
        if whole(beyond(side, x_mm, y_mm)) + within_mm < 0:
            continue
        lever = lever_mm(side, reading)
        doubt = _doubt(path, robot, lever, within_mm + range_mm)
        if closing(path, side, lever) + swing + doubt >= 0:
            is_left = 0
            break
    return is_left
