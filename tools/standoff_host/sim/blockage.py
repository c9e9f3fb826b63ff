"""Identifies what limited a robot that did not reach its goal."""

import cmath
from dataclasses import dataclass

from standoff.base import verdicts
from standoff_host.protocol import wording
from standoff_host.protocol.reasons import REASONS
from standoff_host.protocol.status import Status
from standoff_host.sim.body import Body
from standoff_host.sim.people import Mover
from standoff_host.sim.world import World

_OBSTACLE_REASONS = (verdicts.OBSTACLE, verdicts.TRACKED_OBSTACLE)
_MATCH_DISTANCE = 0.4  # m between a reading and the object that it is attributed to
_MAX_AGE = 1.0  # s of planner commands without a limit, after which the robot is not blocked


@dataclass(frozen=True)
class LimitingObstacle:
    """The reading that limited the robot. Both distances are the status's, in m."""

    kind: str  # "wall", "post", "person", or "reading" if no object is near it
    position: tuple[float, float]  # in the world frame
    bearing_deg: float
    measured_distance: float
    required_distance: float


@dataclass(frozen=True)
class Blockage:
    reason: str
    remedy: str
    obstacle: LimitingObstacle | None  # None if the reason is not an obstacle


class BlockageTracker:
    """Keeps the last status that limited the robot on its way to the goal."""

    def __init__(self, body: Body, world: World) -> None:
        self._body, self._world = body, world
        self._status: Status | None = None
        self._pose = (body.position, body.heading)
        self._limited_time = self._latest_time = 0.0

    def record_status(self, status: Status, time: float, is_recovering: bool) -> None:
        """A robot that backs up and retries is still blocked, so the last limit does not expire."""
        if not is_recovering:
            self._latest_time = time
        if status.verdict != "pass" and status.reason not in (verdicts.CLEAR, verdicts.SETTLING):
            self._status, self._limited_time = status, time
            self._pose = (self._body.position, self._body.heading)

    def find_blockage(self) -> Blockage | None:
        status = self._status
        if not status or self._latest_time - self._limited_time > _MAX_AGE:
            return None
        reason = REASONS.get(status.reason)
        remedy = reason.remedy if reason else ""
        return Blockage(wording.reason(status), remedy, self._identify_obstacle(status))

    def _identify_obstacle(self, status: Status) -> LimitingObstacle | None:
        offset = wording.binding(status)
        if offset is None or status.reason not in _OBSTACLE_REASONS:
            return None
        position, heading = self._pose
        point = position + offset * cmath.rect(1, heading)
        distance, mover = min(self._world.distances(point), key=lambda pair: pair[0])
        return LimitingObstacle(
            kind=get_object_kind(mover) if distance < _MATCH_DISTANCE else "reading",
            position=(round(point.real, 3), round(point.imag, 3)),
            bearing_deg=status.bearing_deg,
            measured_distance=status.seen,
            required_distance=status.needed,
        )


def get_object_kind(mover: Mover | None) -> str:
    if mover is None:
        return "wall"
    return "post" if type(mover) is Mover else "person"
