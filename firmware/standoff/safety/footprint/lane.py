"""The everyday rule's lane: the ground that the body's box sweeps in a quarter turn of its arc.

Everything is turned and mirrored so that the robot drives along x and bends toward y. A point's
offset y - κ(x² + y²)/2 falls as its distance from the turning centre grows, so the lane lies
between two offsets.
"""

from standoff.base.angles import times
from standoff.base.native import Words, inline, ptr32
from standoff.base.outline import Outline
from standoff.base.rounding import LARGEST, MILLION, most, size
from standoff.safety.path import Path, bent_mm


class Lane(Words):
    x_sense: int  # 1 or -1, from the body's frame to this one
    y_sense: int
    bend: int
    nose_mm: int
    tail_mm: int
    end_mm: int  # the y that a quarter turn takes the nose to
    inner: int  # the offset of the inner side, at the axle
    outer: int  # that of the outer corner that swings wider...
    tail_outer: int  # ...and that of the tail's, which alone counts beside the body


@inline
def _offset(lane: ptr32, x: int, y: int) -> int:
    return y - bent_mm(lane[Lane.bend], x, y, 0)


@inline
def mark_lane(lane: ptr32, outline: ptr32, path: ptr32) -> None:
    nose, tail = outline[Outline.ahead_mm], outline[Outline.behind_mm]
    x_sense, curvature = 1, size(path[Path.curvature])
    if path[Path.gear] < 0:
        x_sense, nose, tail = -1, tail, nose
    y_sense = x_sense if path[Path.curvature] >= 0 else 0 - x_sense
    wider = outline[Outline.lane_mm]
    inside, outside = outline[Outline.left_mm] + wider, outline[Outline.right_mm] + wider
    if y_sense < 0:
        inside, outside = outside, inside
    lane[Lane.x_sense], lane[Lane.y_sense] = x_sense, y_sense
    lane[Lane.bend] = size(path[Path.bend])
    lane[Lane.nose_mm], lane[Lane.tail_mm] = nose, tail
    lane[Lane.end_mm] = MILLION // curvature + nose + wider if curvature else LARGEST
    lane[Lane.inner] = _offset(lane, 0, inside) if curvature * inside < MILLION else LARGEST
    lane[Lane.outer] = _offset(lane, most(nose, tail) + wider, 0 - outside)
    lane[Lane.tail_outer] = _offset(lane, tail + wider, 0 - outside)


@inline
def is_in_lane(lane: ptr32, path: ptr32, x: int, y: int, blur: int, fastest: int) -> bool:
    """Half the blur counts. `fastest` bounds how much an offset changes in a mm."""
    x, y = lane[Lane.x_sense] * x, lane[Lane.y_sense] * y
    offset, doubt = _offset(lane, x, y), times(blur >> 1, fastest)
    outer, is_ahead = lane[Lane.outer], x + blur >= 0
    if y < 0 and x + blur < lane[Lane.nose_mm]:
        outer, is_ahead = lane[Lane.tail_outer], x + lane[Lane.tail_mm] > 0
    return (
        outer - doubt < offset < lane[Lane.inner] + doubt
        and (is_ahead or path[Path.may_go_either_way] != 0)
        and y < lane[Lane.end_mm]
    )
