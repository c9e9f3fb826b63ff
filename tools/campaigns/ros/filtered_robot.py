"""A simulated robot with drivers of its own, like a TurtleBot3's, behind the filter. No ROS."""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from standoff_host.devices.mount import BeamFan
from standoff_host.logs.log import Pose, Scan
from standoff_host.profile import Profile
from standoff_host.rigs.guard_host import Place
from standoff_host.ros.filter import ZERO, Filter, Velocity
from standoff_host.ros.velocities import Command
from standoff_host.sim.optics import Optics
from standoff_host.sim.scenario import Scenario
from standoff_host.sim.simulation import Simulation

_STEP = 0.01  # s
_EPOCH = 1.7e9  # s, so that stamps have the size of real ones


@dataclass
class Drivers:
    """Periods and delays, in steps of 10 ms. A period of 0 is silence."""

    scan_period: int = 20
    odometry_period: int = 5
    command_period: int = 5
    timer_period: int = 4
    delay: int = 2  # of a scan and of the odometry
    response: int = 8
    beams: int = 360
    stamps_the_end: bool = True  # of a scan, with its beams sorted by angle, as ROBOTIS does


class FilteredRobot:
    """Its wheels follow `cmd_vel` late, and brake no harder than the profile promises."""

    def __init__(
        self, profile: Profile, scenario: Scenario, drivers: Drivers, place: Place = "host"
    ) -> None:
        self.profile, self.drivers = profile, drivers
        self.simulation = made = Simulation(scenario, profile)  # for its world, planner and referee
        self.body, self.steps, self.clock_error = made.body, 0, 0.0
        self.warnings: list[str] = []
        self.filter = Filter(profile, self.now, lambda: self.time, self.warnings.append, place)
        self.filter.mount(None)
        self.processor_time = 0.0  # of this process, in the filter
        self.wish: tuple[float, float] | None = None  # in the place of the planner's
        self._optics = Optics(profile, profile.first_sensor, made.body, made.world, "typical", 0)
        self._ranges: list[float] = []
        self._on_their_way: deque[tuple[int, Callable[..., None], tuple[Any, ...]]] = deque()
        self._told: deque[Velocity] = deque(maxlen=100)

    @property
    def time(self) -> float:
        return self.steps * _STEP

    def now(self) -> float:
        return _EPOCH + self.time + self.clock_error

    def run(self, seconds: float) -> list[Velocity]:
        """Returns what stood on `cmd_vel` in each step."""
        return [self._step() for _ in range(round(seconds / _STEP))]

    def _is_due(self, period: int) -> bool:
        return period > 0 and self.steps % period == 0

    def _step(self) -> Velocity:
        drivers, made = self.drivers, self.simulation
        self._drive()
        self.steps += 1
        made.world.advance(self.time, _STEP, self.body.position)
        made.planner.bytes_until(self.time)
        wish = self.wish or made.planner.wish
        made.referee.watch(self.time, wish)
        self._sweep()
        if self._is_due(drivers.odometry_period):
            pose = Pose(self.now(), self.body.position, self.body.heading)
            self._send(self.filter.take_odometry, pose, self.body.speed + 0j, self.body.turn_rate)

        began = time.process_time()
        while self._on_their_way and self._on_their_way[0][0] <= self.steps:
            _, take, message = self._on_their_way.popleft()
            take(*message)
        if self._is_due(drivers.command_period):
            self.filter.take_command(Command(*wish, 0))
        if self._is_due(drivers.timer_period):
            self.filter.decide()
        self.processor_time += time.process_time() - began
        self._told.append(self.filter.output)
        return self.filter.output

    def _send(self, take: Callable[..., None], *message: object) -> None:
        self._on_their_way.append((self.steps + self.drivers.delay, take, message))

    def _drive(self) -> None:
        body, dynamics, response = self.body, self.profile.dynamics, self.drivers.response
        speed, turn_rate = self._told[-response] if len(self._told) >= response else ZERO
        aside = turn_rate * self.profile.wheels.track / 2
        left, right = speed - aside - body.left, speed + aside - body.right
        most = dynamics.braking * dynamics.damping * _STEP
        share = min(1.0, most / (max(abs(left), abs(right)) or 1))
        body.roll(body.left + share * left, body.right + share * right, _STEP)

    def _sweep(self) -> None:
        """Clockwise, from just right of the mark round to it."""
        period, beams = self.drivers.scan_period, self.drivers.beams
        if not period:
            self._ranges = []
            return
        share = ((self.steps - 1) % period + 1) / period
        first, interval = len(self._ranges) + 1, period * _STEP / beams
        count, age = round(share * beams) - len(self._ranges), (share * beams - first) * interval
        fan = BeamFan(count, 360 * first / beams, 360 / beams, age, interval)
        self._ranges += self._optics.measure(fan).tolist()
        if share < 1:
            return
        ranges, self._ranges = np.array(self._ranges), []
        step, duration = math.tau / beams, period * _STEP
        if self.drivers.stamps_the_end:
            scan = Scan(self.now(), duration, 0, step, ranges[::-1], 8)
        else:
            scan = Scan(self.now() - duration, duration, -step, -step, ranges, 8)
        self._send(self.filter.take_scan, scan)
