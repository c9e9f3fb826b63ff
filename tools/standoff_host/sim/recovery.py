"""Decides when a robot that a wall blocks replans, backs up or rotates, as Nav2's recoveries do."""

import math

from standoff_host.profile import Profile
from standoff_host.sim.body import Body
from standoff_host.sim.progress import ProgressChecker
from standoff_host.sim.world import World

_BLOCKED_TIMEOUT = 2.0  # s without progress
_START_DELAY = 1.5  # s that a board may take to start
_NEAR = 1.0  # m from the circle around the body, within which an object may be what blocks it
_RESET_DISTANCE = 1.0  # m from where it was blocked, at which the sequence starts again
_BACK_UP, _ROTATE = (-0.15, 0.0), (0.0, 0.5)  # speed and turn rate
_ACTION_TIME = 2.0  # s
_ACTIONS = (None, _BACK_UP, _ROTATE, _BACK_UP)  # each is followed by a new plan


class Recovery:
    def __init__(self, profile: Profile, body: Body, world: World) -> None:
        self._radius, self._body, self._world = profile.robot.radius, body, world
        self._progress = ProgressChecker(body, self._radius, _START_DELAY)
        self._blocked_position = body.position
        self._attempt_count = 0
        self._action_end = math.inf
        self.velocity: tuple[float, float] | None = None  # while it backs up or rotates

    @property
    def is_active(self) -> bool:
        """Whether the robot is still near the position at which it was blocked."""
        return self._attempt_count > 0

    def cancel_attempts(self) -> None:
        """For a route that the body does not fit, where no action can help."""
        self._attempt_count = len(_ACTIONS)

    def update_state(self, time: float) -> bool:
        """Returns whether a new plan is due."""
        if self.velocity:
            if time >= self._action_end:
                self.velocity = None
                self._progress.restart(time)
            return not self.velocity
        self._progress.update_pose(time)
        if abs(self._body.position - self._blocked_position) > _RESET_DISTANCE:
            self._attempt_count = 0
        if self._progress.get_stall_time(time) < _BLOCKED_TIMEOUT:
            return False
        self._progress.restart(time)
        if self._attempt_count == len(_ACTIONS) or not self._is_blocked_by_wall():
            return False
        if not self._attempt_count:
            self._blocked_position = self._body.position
        self.velocity, self._action_end = _ACTIONS[self._attempt_count], time + _ACTION_TIME
        self._attempt_count += 1
        return not self.velocity

    def _is_blocked_by_wall(self) -> bool:
        """With a person or a post nearby, the planner keeps its command."""
        distances = self._world.distances(self._body.position)
        return [mover for distance, mover in distances if distance < self._radius + _NEAR] == [None]
