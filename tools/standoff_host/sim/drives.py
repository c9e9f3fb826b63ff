"""What turns the board's output pins into wheel speeds, after the actuation delay."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from standoff_host.profile import Profile
from standoff_host.sim.body import Body

SAG = 0.2  # of the battery's voltage, at stall current
Levels = Callable[[int], float]


class Drive[Signal](ABC):
    def __init__(self, profile: Profile, body: Body, weakest_brakes: bool) -> None:
        dynamics = profile.dynamics
        self._profile, self._body = profile, body
        self.delay = dynamics.actuation_delay
        self.braking = dynamics.braking * (dynamics.damping if weakest_brakes else 1)
        self._time = 0.0
        self._acting = self._read(lambda _: 0.0)
        self._on_the_way: deque[tuple[float, Signal]] = deque()
        self.wish = (0.0, 0.0)  # the planner's speed and turn rate

    def advance(self, level: Levels, seconds: float) -> None:
        """The pins have just taken these levels, and hold them for the step."""
        self._on_the_way.append((self._time + self.delay, self._read(level)))
        end = self._time + seconds
        while self._on_the_way and self._on_the_way[0][0] < end - 1e-9:
            arrival, signal = self._on_the_way.popleft()
            self._run_until(arrival)
            self._acting = signal
        self._run_until(end)

    def hear(self, data: bytes) -> None:  # noqa: B027
        """Takes what the board has just sent, if the drive is on a UART."""

    def said(self) -> bytes:
        return b""

    def turn_by_hand(self, side: int, length: float) -> None:
        self._body.turn_wheel(side, length)

    def _run_until(self, time: float) -> None:
        if time > self._time + 1e-9:
            self._move(self._acting, time - self._time)
            self._time = time

    @abstractmethod
    def _read(self, level: Levels) -> Signal: ...

    @abstractmethod
    def _move(self, signal: Signal, seconds: float) -> None: ...


class OwnController(Drive[tuple[bool, bool]]):
    """Gate mode: the robot follows its planner at full acceleration while the lines permit."""

    def __init__(self, profile: Profile, body: Body, weakest_brakes: bool) -> None:
        self._enable_pin, self._release_pin = profile.pins.outputs()
        super().__init__(profile, body, weakest_brakes)
        self.acceleration = profile.dynamics.acceleration

    def requests(self) -> tuple[bool, bool]:
        """Whether it wants to drive some wheel forward, and some wheel backward."""
        speed, turn_rate = self.wish
        aside = abs(turn_rate) * self._profile.wheels.track / 2
        return speed + aside > 0, speed - aside < 0

    def _read(self, level: Levels) -> tuple[bool, bool]:
        return level(self._enable_pin) > 0, level(self._release_pin) > 0

    def _goals(self) -> tuple[float, float]:
        speed, turn_rate = self.wish
        aside, top = turn_rate * self._profile.wheels.track / 2, self._profile.robot.top_speed
        share = top / max(top, abs(speed) + abs(aside))
        return share * (speed - aside), share * (speed + aside)

    def _move(self, signal: tuple[bool, bool], seconds: float) -> None:
        body = self._body
        enabled, released = signal
        if enabled and released:
            goals, rate = self._goals(), self.acceleration
        else:
            goals, rate = (0.0, 0.0), 0.0 if released else self.braking
        left, right = goals[0] - body.left, goals[1] - body.right
        share = min(1.0, rate * seconds / (max(abs(left), abs(right)) or 1))
        body.roll(body.left + share * left, body.right + share * right, seconds)


Voltages = tuple[float | None, float | None]  # shares of the battery's; None if a motor is open


class Motors(Drive[Voltages]):
    """Inline mode: two DC motors with inertia and friction, on one battery that sags under load.

    A shorted motor has 0 V across it, so its braking fades with speed.
    """

    _FRICTION = 0.04  # of the no-load speed: what it takes to keep a wheel rolling

    def __init__(self, profile: Profile, body: Body, weakest_brakes: bool) -> None:
        if not (motors := profile.motors):
            raise ValueError("a gate has no motors")
        self._truth_table = motors.driver if motors.driver in _BRIDGES else motors.kind.bridge
        self.polarity = [-1 if flip else 1 for flip in (motors.reverse_left, motors.reverse_right)]
        super().__init__(profile, body, weakest_brakes)
        self.no_load_speed = motors.no_load_speed
        self.time_constant = motors.time_constant
        self._limits_braking = weakest_brakes
        self._battery = 1.0

    def _read(self, level: Levels) -> Voltages:
        pins = self._profile.pins
        is_enabled = pins.motor_enable is None or level(pins.motor_enable) > 0
        left = self._voltage(0, list(map(level, pins.left_motor or [])), is_enabled)
        right = self._voltage(1, list(map(level, pins.right_motor or [])), is_enabled)
        return left and self.polarity[0] * left, right and self.polarity[1] * right

    def _voltage(self, side: int, levels: list[float], is_enabled: bool) -> float | None:
        return _BRIDGES[self._truth_table](*levels) if is_enabled else None

    def _move(self, signal: Voltages, seconds: float) -> None:
        body = self._body
        settled = 1 - math.exp(-seconds / self.time_constant)
        left = self._speed_after(body.left, signal[0], settled)
        right = self._speed_after(body.right, signal[1], settled)
        drawn = self._drawn(body.left, signal[0]) + self._drawn(body.right, signal[1])
        self._battery = 1 - SAG * max(0.0, drawn / 2)
        lost = math.copysign(1, body.speed) * (body.speed - (left + right) / 2)
        if self._limits_braking and lost > self.braking * seconds:
            share = self.braking * seconds / lost
            left = body.left + share * (left - body.left)
            right = body.right + share * (right - body.right)
        body.roll(left, right, seconds)

    def _drawn(self, speed: float, voltage: float | None) -> float:
        return voltage * (voltage - speed / self.no_load_speed) if voltage else 0.0

    def _speed_after(self, speed: float, voltage: float | None, settled: float) -> float:
        if voltage is not None:
            speed += (voltage * self._battery * self.no_load_speed - speed) * settled
        friction = self._FRICTION * self.no_load_speed * settled
        return math.copysign(max(0.0, abs(speed) - friction), speed)


# From the levels at a bridge's inputs to the voltage across its motor, by the datasheets' tables
_BRIDGES: dict[str, Callable[..., float | None]] = {
    "tb6612": lambda in1, in2, pwm: (in1 - in2) * pwm if in1 or in2 else None,
    "two_inputs": lambda in1, in2: in1 - in2 if in1 or in2 else None,
    "l298n": lambda in1, in2: in1 - in2,
    "phase_enable": lambda phase, enable: -enable if phase else enable,
}
