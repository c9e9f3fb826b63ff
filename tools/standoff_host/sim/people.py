"""Posts and people. Points are complex numbers: x + iy, in metres."""

import bisect
import math
from collections.abc import Sequence
from itertools import chain, repeat

from standoff_host.sim.gait import Gait

Circle = tuple[complex, complex, float]  # its centre, velocity and radius


class Mover:
    """One circle, or with a gait two. Its position and velocity are those of its body."""

    def __init__(self, position: complex, radius: float) -> None:
        self.position = position
        self.velocity = 0j
        self.radius = radius
        self.gait: Gait | None = None
        self.is_present = True
        self.starts_within = math.inf  # it stands until the robot's centre is this near
        self.tracked_speed: float | None = None  # the top speed that the planner reports for it
        self.appeared_at = -math.inf  # the time at which it entered the world during a run

    def circles(self) -> list[Circle]:
        if not self.gait:
            return [(self.position, self.velocity, self.radius)]
        places, velocities = self.gait.places, self.gait.velocities
        return [(places[0], velocities[0], self.radius), (places[1], velocities[1], self.radius)]

    def distance(self, point: complex) -> float:
        if not self.gait:
            return abs(point - self.position) - self.radius
        left, right = self.gait.places
        return min(abs(point - left), abs(point - right)) - self.radius

    @property
    def outer_radius(self) -> float:
        """Of the circle about its position that holds all of it."""
        return max(abs(centre - self.position) for centre, _, _ in self.circles()) + self.radius

    def advance(self, time: float, seconds: float, robot: complex) -> None:
        """Moves its body over the step that ends at `time`. A post does not."""

    def _waits_for(self, robot: complex) -> bool:
        if abs(robot - self.position) > self.starts_within:
            return True
        self.starts_within = math.inf
        return False


class Walker(Mover):
    """Passes each point at its time, and once under way takes no notice of the robot."""

    def __init__(
        self, times: Sequence[float], points: Sequence[complex], radius: float, stays: bool
    ) -> None:
        self.times, self.points, self._stays = times, points, stays
        super().__init__(self._place(0), radius)
        self.is_present = stays or times[0] <= 0 <= times[-1]
        self._late = 0.0  # s that it has waited for the robot

    @classmethod
    def along(
        cls,
        path: Sequence[complex],
        speed: float,
        waits: float,
        radius: float,
        pauses: Sequence[float] = (),
    ) -> "Walker":
        """The pauses are those at the second point of the path, the third, and so on."""
        times, points = [waits], [path[0]]
        for point, pause in zip(path[1:], chain(pauses, repeat(0.0)), strict=False):
            arrival = times[-1] + (abs(point - points[-1]) / speed if speed else math.inf)
            times += [arrival, arrival + pause]
            points += [point, point]
        return cls(times, points, radius, stays=True)

    def advance(self, time: float, seconds: float, robot: complex) -> None:
        was_present = self.is_present
        self.is_present = self._stays or self.times[0] <= time <= self.times[-1]
        if not self.is_present:
            return
        if time > self.times[0] and self._waits_for(robot):
            self._late = time - self.times[0]
            return
        last, self.position = self.position, self._place(time - self._late)
        self.velocity = (self.position - last) / seconds
        if not was_present:
            self.appeared_at = time

    def _place(self, time: float) -> complex:
        after = bisect.bisect_right(self.times, time)
        if after in (0, len(self.times)):
            return self.points[-1 if after else 0]
        start, end = self.times[after - 1 : after + 1]
        here, there = self.points[after - 1 : after + 1]
        return here + (there - here) * ((time - start) / (end - start))


class Chaser(Mover):
    """Heads for the robot. Once it has reached it, it backs off and comes again."""

    _RETREAT_SECONDS = 3.0

    def __init__(
        self, start: complex, speed: float, waits: float, radius: float, robot_radius: float
    ) -> None:
        super().__init__(start, radius)
        self._speed, self._waits, self._reach = speed, waits, radius + robot_radius
        self._retreats_until = 0.0

    def advance(self, time: float, seconds: float, robot: complex) -> None:
        offset = robot - self.position
        if time < self._waits or not offset or self._waits_for(robot):
            return
        if abs(offset) < self._reach - 0.02:
            self._retreats_until = time + self._RETREAT_SECONDS
        sense = -1 if time < self._retreats_until else 1
        self.velocity = sense * self._speed * offset / abs(offset)
        self.position += self.velocity * seconds
