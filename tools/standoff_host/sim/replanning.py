"""Plans a path for the true body that stays near a route, a few metres at a time.

A single search would take a short cut wherever the route turns back on itself.
"""

import numpy as np

from standoff_host.profile import Profile
from standoff_host.sim.lattice import GOAL_TOLERANCE, Lattice, LatticePose, resample_polyline
from standoff_host.sim.pose_path import PosePath
from standoff_host.sim.walls import Points, Walls, gaps_to_segments

_SPACING = 0.1  # m between the points of the route; the counts below are in these points
_HORIZON = 45
_SHORT_HORIZON = 15  # the whole path of a shorter search is kept, and otherwise its first half
_TARGET_OFFSETS = (0, 5, -5, 10, -10)  # from the horizon, tried in turn until the body fits
_MIN_CHORD_RATIO = 0.65  # of the straight distance to the distance along the route
_BAND = 1.2  # m on each side of the route
_WAYPOINT_TOLERANCE = 0.3  # m
_TIGHT_MARGIN = 0.3  # m beyond the circle around the body


def is_route_tight(walls: Walls, profile: Profile, route: Points) -> bool:
    """Returns whether a wall is so near `route` that the heading or a tracking error matters."""
    max_distance = profile.robot.radius + _TIGHT_MARGIN
    return any(
        (gaps_to_segments(point, walls.starts, walls.spans) < max_distance).any()
        for point in resample_polyline(route, 2 * _SPACING)
    )


def plan_near_route(
    walls: Walls, profile: Profile, route: Points, heading: float
) -> PosePath | None:
    """`route` starts at the robot. Returns None if the body cannot reach its end."""
    points = resample_polyline(route, _SPACING)
    poses, index, last_index = [LatticePose(complex(points[0]), heading, 0)], 0, len(points) - 1
    while index < last_index:
        if not (found := _plan_to_horizon(walls, profile, poses[-1], points[index:])):
            return None
        count, ahead = found
        if count > _SHORT_HORIZON and index + count < last_index:
            ahead = ahead[: len(ahead) // 2 + 1]
            count = 1 + int(abs(points[index + 1 : index + count] - ahead[-1].position).argmin())
        poses, index = (
            [*poses[:-1], ahead[0]._replace(direction=poses[-1].direction)],
            index + count,
        )
        poses += ahead[1:]
    return PosePath(poses, profile)


def _plan_to_horizon(
    walls: Walls, profile: Profile, start: LatticePose, points: Points
) -> tuple[int, list[LatticePose]] | None:
    """Returns the index of the point that the path reaches, and the path."""
    chords = abs(points[: _HORIZON + 1] - points[0])
    is_direct = chords >= _MIN_CHORD_RATIO * _SPACING * (np.arange(len(chords)) - 1)
    horizon = len(chords) - 1 if is_direct.all() else int(is_direct.argmin())
    reference = np.append(start.position, points[: horizon + max(_TARGET_OFFSETS) + 1])
    lattice = Lattice(walls, profile, reference, _BAND, start.heading)
    last_index = len(points) - 1
    for offset in _TARGET_OFFSETS if horizon < last_index else (0,):
        target = min(max(horizon + offset, 1), last_index)
        tolerance = GOAL_TOLERANCE if target == last_index else _WAYPOINT_TOLERANCE
        if poses := lattice.find_path(points[target], tolerance):
            return target, poses
    return None
