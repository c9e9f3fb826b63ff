"""A hoverboard's mainboard, by the source of the FOC firmware: VARIANT_USART in SPD_MODE.

Its enable line is a relay in its battery lead. A real one then waits for its power button, which
someone presses here as soon as the power is back.
"""

import functools
import math
import operator
import struct
from collections import deque

from standoff_host.devices.controller import Idle, Model

START = 0xABCD
_COMMAND = struct.Struct("<HhhH")
_LOOP = 81 / 16_000  # s
_TIMEOUT_LOOPS = 160
_IDLE_LOOPS = 8 * 60_000 // 6  # without a command above 50 rpm, after which it switches off
_RATE, _FILTER = 30, 6553  # in each loop; the second in 65,536ths
_OPEN_RATE = 1000  # of 1000, a second: after a time-out the voltage falls this fast
_LONGEST_STEP = 2000 / 16_000  # s between two Hall edges; any longer is rest
_JUMP, _STEADY = 40 / 16_000, 20 / 16_000  # s by which two such times differ


def feedback(steer: int, speed: int, left_rpm: int, right_rpm: int) -> bytes:
    words = [word & 0xFFFF for word in (START, steer, speed, -right_rpm, left_rpm, 3800, 350, 0)]
    return struct.pack("<9H", *words, functools.reduce(operator.xor, words))


class HallTimer:
    """The speed from the last four times between edges, or from the last one if they change."""

    def __init__(self) -> None:
        self._times = deque([_LONGEST_STEP] * 4, maxlen=4)
        self._edge_at, self._way, self._is_changing = -math.inf, 1, False
        self._steps_a_second = 0.0

    def roll(self, then: float, before: float, now: float, after: float) -> None:
        """From one time and count to the next."""
        if math.floor(before) == math.floor(after):
            return
        way = 1 if after > before else -1
        low, high = sorted((math.floor(before), math.floor(after)))
        for edge in range(low + 1, high + 1)[::way]:
            time = then + (now - then) * (edge - before) / (after - before)
            taken = min(time - self._edge_at, _LONGEST_STEP)
            change = abs(taken - self._times[-1])
            self._is_changing = change >= _JUMP or (self._is_changing and change > _STEADY)
            self._times.append(taken)
            mean = taken if self._is_changing else sum(self._times) / 4
            self._steps_a_second = way / mean if way == self._way else 0.0
            self._edge_at, self._way = time, way

    def steps_a_second(self, time: float) -> float:
        return self._steps_a_second if time - self._edge_at <= _LONGEST_STEP else 0.0


class Controller(Model):
    """With a `fault`, it lets both motors go, and no reply says so."""

    BOOT_TIME = 1.8  # STARTUP_DELAY_MS, its melody, and the beeps with which it enables the motors

    def _reset(self) -> None:
        self._burst, self._heard_at = bytearray(), 0.0
        self._command = (0, 0)  # steer and speed
        self._limited, self._filtered = [0, 0], [0, 0]
        self._rpms = [0.0, 0.0]
        self._loops = self._silent_loops = self.idle_loops = 0
        self._loop_at = self._awake_at
        self._timers = (HallTimer(), HallTimer())

    def run(self, seconds: float, turns: tuple[float, float], is_enabled: bool) -> None:
        if not is_enabled:
            self.restart()
        super().run(seconds, turns, is_enabled)

    def _take(self, byte: int, time: float) -> None:
        self._end_burst(time - self.inward.byte_time)
        self._burst.append(byte)
        self._heard_at = time

    def _end_burst(self, time: float) -> None:
        """It looks at what has come when the line falls idle, and takes exactly one command."""
        if time - self._heard_at < self.inward.byte_time:
            return
        if len(self._burst) == _COMMAND.size:
            start, steer, speed, checksum = _COMMAND.unpack(self._burst)
            if start == START and checksum == (start ^ steer ^ speed) & 0xFFFF:
                self._command = (_within_range(steer), _within_range(speed))
                self._silent_loops = 0
        self._burst.clear()

    def _control(self, seconds: float) -> None:
        self._end_burst(self.time)
        then, now = self.time - seconds, self.time
        for motor, timer in enumerate(self._timers):
            timer.roll(then, self._counts(motor, then), now, self._counts(motor, now))
        while self._loop_at <= self.time and self.idle_loops <= _IDLE_LOOPS:
            self._loop()
            self._loop_at += _LOOP
        is_off = self.fault or self.idle_loops > _IDLE_LOOPS
        self.demands = [Idle.COASTS if is_off else rpm / 60 for rpm in self._rpms]

    def _loop(self) -> None:
        self._silent_loops += 1
        has_timed_out = self._silent_loops > _TIMEOUT_LOOPS
        inputs = (0, 0) if has_timed_out else self._command
        for at, value in enumerate(inputs):
            self._limited[at] += max(-_RATE, min(_RATE, value - self._limited[at]))
            gap = (self._limited[at] << 4) - (self._filtered[at] >> 12)  # in sixteenths
            self._filtered[at] += gap * _FILTER >> 4
        steer, speed = (value >> 16 for value in self._filtered)
        mixed = [_within_range(math.floor(speed + side * steer / 2)) for side in (1, -1)]
        if has_timed_out:
            fall = _OPEN_RATE * _LOOP
            self._rpms = [math.copysign(max(0, abs(rpm) - fall), rpm) for rpm in self._rpms]
        else:
            self._rpms = list(map(float, mixed))
        self.idle_loops = 0 if max(map(abs, mixed)) > 50 else self.idle_loops + 1
        if self._loops % 2 == 0:
            rates = (timer.steps_a_second(self._loop_at) for timer in self._timers)
            left, right = (math.floor(60 * rate / self.setting.counts_a_turn) for rate in rates)
            self._say(feedback(*inputs, left, right), self._loop_at)
        self._loops += 1


def _within_range(value: int) -> int:
    return max(-1000, min(1000, value))
