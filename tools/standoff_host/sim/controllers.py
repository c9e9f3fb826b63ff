"""Motors behind a controller: one on RC pulses, or one that runs its own speed loop."""

import math
from collections.abc import Callable

from standoff_host.devices import controller, rc_pulses
from standoff_host.devices.controller import Demand, Idle
from standoff_host.profile import Profile, drives
from standoff_host.sim.body import Body
from standoff_host.sim.drives import Drive, Levels, Motors

_LONGEST_STEP = 0.0025  # s
_ROLLING = 0.2  # m/s², by which a robot that coasts slows down
_STICKING = 0.002  # m/s
_ARMING_SHARE = 0.75  # of the time that the firmware waits


def _steps(seconds: float) -> list[float]:
    count = math.ceil(round(seconds / _LONGEST_STEP, 6))
    return [seconds / count] * count


class PulsedMotors(Motors):
    def __init__(self, profile: Profile, body: Body, weakest_brakes: bool) -> None:
        if not (profile.motors and (abandoned := profile.motors.kind.abandoned)):
            raise ValueError("these motors take no pulses")
        arming = _ARMING_SHARE * abandoned.wake_time
        self._channels = [rc_pulses.Channel(profile.motors.hz, arming) for _ in range(2)]
        self.has_signal = True
        super().__init__(profile, body, weakest_brakes)

    def advance(self, level: Levels, seconds: float) -> None:
        for step in _steps(seconds):
            super().advance(level, step)

    @property
    def is_driving(self) -> bool:
        return any(self._acting)

    def _voltage(self, side: int, levels: list[float], is_enabled: bool) -> float | None:
        return self._channels[side].voltage(self._time, levels[0] * self.has_signal, is_enabled)


class SpeedLoops(Drive[list[Demand]]):
    """Each loop closes a gap in `time_constant`, by what its own encoder shows.

    So it runs away without that. Its current limit is the robot's braking.
    """

    def __init__(self, profile: Profile, body: Body, weakest_brakes: bool) -> None:
        if not (profile.motors and profile.serial):
            raise ValueError("these motors have no speed loop")
        motors, wheels = profile.motors, profile.wheels
        address = drives.address(motors, profile.serial)
        setting = controller.Setting(wheels.counts_per_turn, motors.baud, address)
        self.controller = controller.for_driver(motors.kind.bridge, setting)
        self.polarity = [-1 if flip else 1 for flip in (motors.reverse_left, motors.reverse_right)]
        self.motor_of_side = (1, 0) if motors.swap_sides else (0, 1)
        self.no_load_speed, self.time_constant = motors.no_load_speed, motors.time_constant
        self.tamper_commands: Callable[[bytes], bytes] | None = None
        self.tamper_replies: Callable[[bytes], bytes] | None = None
        self._board_taps_encoders = bool(profile.pins.encoders())
        self._rim, self._turns = math.pi * wheels.diameter, [0.0, 0.0]
        super().__init__(profile, body, weakest_brakes)

    def hear(self, data: bytes) -> None:
        self.controller.hear(self.tamper_commands(data) if self.tamper_commands else data)

    def said(self) -> bytes:
        data = self.controller.said()
        return self.tamper_replies(data) if self.tamper_replies else data

    @property
    def is_driving(self) -> bool:
        return any(not isinstance(demand, Idle) and demand for demand in self._acting)

    def advance(self, level: Levels, seconds: float) -> None:
        line = self._profile.pins.motor_enable
        is_enabled = line is None or level(line) > 0
        for step in _steps(seconds):
            super().advance(level, step)
            self.controller.run(step, (self._turns[0], self._turns[1]), is_enabled)

    def turn_by_hand(self, side: int, length: float) -> None:
        super().turn_by_hand(side, length)
        self._count(side, length, self._get_own_scale(side))

    def _count(self, side: int, length: float, scale: float) -> None:
        self._turns[self.motor_of_side[side]] += self.polarity[side] * (length / self._rim * scale)

    def _read(self, level: Levels) -> list[Demand]:
        demands, (left, right) = self.controller.demands, self.motor_of_side
        return [demands[left], demands[right]]

    def _get_own_scale(self, side: int) -> float:
        """Wires that the board taps may fail without the controller's doing so."""
        scale = self._body.encoder_scales[side]
        return 1.0 if self._board_taps_encoders and abs(scale - 1.0) > 0.1 else scale

    def _move(self, signal: list[Demand], seconds: float) -> None:
        body, settled = self._body, 1.0 - math.exp(-seconds / self.time_constant)
        old_left, old_right, old_speed = body.left, body.right, body.speed
        left_scale, right_scale = self._get_own_scale(0), self._get_own_scale(1)
        left = self._speed_after(0, old_left, signal[0], left_scale, seconds, settled)
        right = self._speed_after(1, old_right, signal[1], right_scale, seconds, settled)
        lost = math.copysign(1.0, old_speed) * (old_speed - (left + right) / 2)
        if lost > self.braking * seconds:
            share = self.braking * seconds / lost
            left = old_left + share * (left - old_left)
            right = old_right + share * (right - old_right)
        self._count(0, (old_left + left) / 2 * seconds, left_scale)
        self._count(1, (old_right + right) / 2 * seconds, right_scale)
        body.roll(left, right, seconds)

    def _speed_after(
        self, side: int, speed: float, demand: Demand, scale: float, seconds: float, settled: float
    ) -> float:
        """`settled` is the fraction of a speed error that the loop removes in `seconds`."""
        if isinstance(demand, Idle):
            lost = _ROLLING * seconds + abs(speed) * settled * (demand is Idle.BRAKES)
            return math.copysign(max(0.0, abs(speed) - lost), speed)
        gap = self.polarity[side] * demand * self._rim - speed * scale
        speed += settled * max(-self.no_load_speed - speed, min(self.no_load_speed - speed, gap))
        return 0.0 if demand == 0 and abs(speed) < _STICKING else speed
