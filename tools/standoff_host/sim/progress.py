"""Measures how long the robot has made no progress."""

from standoff_host.sim.body import Body

_MIN_PROGRESS = 0.05  # m


class ProgressChecker:
    """Progress is 5 cm of travel by the centre, or of rotation at `radius` from it."""

    def __init__(self, body: Body, radius: float, start_time: float = 0.0) -> None:
        self._body, self._radius = body, radius
        self.restart(start_time)

    def restart(self, time: float) -> None:
        self._position, self._heading, self._time = self._body.position, self._body.heading, time

    def update_pose(self, time: float) -> None:
        rotation = self._radius * abs(self._body.heading - self._heading)
        if max(abs(self._body.position - self._position), rotation) > _MIN_PROGRESS:
            self.restart(time)

    def get_stall_time(self, time: float) -> float:
        return time - self._time
