"""The recent true state of the robot and the people, from which a contact is classified."""

import cmath
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from standoff_host.sim.body import Body
from standoff_host.sim.people import Circle, Mover
from standoff_host.sim.walls import Walls
from standoff_host.sim.world import World

Command = tuple[float, float]  # speed in m/s, and turn rate in rad/s
_MIN_INTERVAL = 0.005  # s between two snapshots


class Snapshot(NamedTuple):
    time: float
    position: complex
    heading: float
    speed: float
    turn_rate: float
    command: Command
    walls: Walls
    circles: dict[Mover, list[Circle]]
    velocities: dict[Mover, complex]  # of each body

    def transform_to_robot(self, point: complex) -> complex:
        return (point - self.position) * cmath.rect(1, -self.heading)


class History:
    def __init__(self, body: Body, world: World, duration: float) -> None:
        self._body, self._world, self._duration = body, world, duration
        self._snapshots: deque[Snapshot] = deque()  # newest first

    def record_snapshot(self, time: float, command: Command) -> None:
        snapshots, body, world = self._snapshots, self._body, self._world
        if snapshots and time - snapshots[0].time < _MIN_INTERVAL - 1e-9:
            return
        velocities = {mover: mover.velocity for mover in world.present}
        robot = (body.position, body.heading, body.speed, body.turn_rate, command)
        snapshots.appendleft(Snapshot(time, *robot, world.walls, world.circles, velocities))
        if time - snapshots[-1].time > self._duration:
            snapshots.pop()

    def iterate_snapshots(self, mover: Mover) -> Iterator[Snapshot]:
        """Yields snapshots from the newest back to the first that contains `mover`."""
        for snapshot in self._snapshots:
            if mover not in snapshot.velocities:
                return
            yield snapshot
