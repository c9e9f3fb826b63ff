"""Re-implementations of two policies of Nav2's Collision Monitor, written from its documentation.

Like it, each sits between the planner and the motor controller, and sees one whole scan at a time.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from standoff_host.devices.mount import BeamFan
from standoff_host.profile.devices import SensorModel
from standoff_host.sim.optics import Optics

Points = NDArray[np.complex128]
Command = tuple[float, float]
_MIN_POINTS = 4  # Nav2's default
_SOURCE_TIMEOUT = 0.25  # s; as short as a lidar at 10 Hz allows
_SIMULATION_STEP = 0.02


@dataclass(frozen=True)
class NoGuard:
    name = "no guard"

    def filter(self, command: Command, points: Points, age: float) -> Command:
        return command


@dataclass(frozen=True)
class StopZone:
    """Nav2's "stop" action on a circle, with a cap on speed to go with it."""

    radius: float
    speed_cap: float

    @property
    def name(self) -> str:
        return f"stop zone {self.radius:g} m, {self.speed_cap:g} m/s"

    def filter(self, command: Command, points: Points, age: float) -> Command:
        if age > _SOURCE_TIMEOUT or np.count_nonzero(abs(points) < self.radius) >= _MIN_POINTS:
            return 0, 0
        share = min(1, self.speed_cap / (abs(command[0]) or 1))
        return share * command[0], share * command[1]


@dataclass(frozen=True)
class TimeToCollision:
    """Nav2's "approach" action: slows the command so that a collision stays `seconds` away."""

    seconds: float
    footprint: float  # its radius

    @property
    def name(self) -> str:
        return f"time to collision {self.seconds:g} s, {self.footprint:g} m"

    def filter(self, command: Command, points: Points, age: float) -> Command:
        if age > _SOURCE_TIMEOUT:
            return 0, 0
        speed, turn_rate = command
        times = np.arange(0, self.seconds, _SIMULATION_STEP)
        path = np.cumsum(speed * _SIMULATION_STEP * np.exp(1j * turn_rate * times))
        middle = path[len(path) // 2]
        near = points[abs(points - middle) < abs(path - middle).max() + self.footprint]
        is_hit = (abs(path[:, None] - near) < self.footprint).sum(axis=1) >= _MIN_POINTS
        share = times[is_hit.argmax()] / self.seconds if is_hit.any() else 1
        return share * speed, share * turn_rate


Rival = NoGuard | StopZone | TimeToCollision


class Scanner:
    """One whole scan for each turn of a lidar. It is taken in an instant, which favours a rival."""

    def __init__(self, optics: Optics, model: SensorModel) -> None:
        self._optics, self._period = optics, model.period
        self._fan = BeamFan(math.ceil(360 / model.beam_deg), 0, model.beam_deg)
        self._directions = np.exp(-1j * np.radians(self._fan.compute_angles_deg()))
        self.points: Points = np.zeros(0, complex)
        self.time = -math.inf  # of the last scan

    def look(self, time: float) -> None:
        if time - self.time > self._period - 1e-6:
            ranges = self._optics.measure(self._fan)
            self.points, self.time = (ranges * self._directions)[ranges > 0], time
