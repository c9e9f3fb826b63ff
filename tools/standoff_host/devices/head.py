"""The turning head of a triangulating lidar, its motor, and the line that carries its packets."""

import math
from collections import deque

import numpy as np

from standoff_host.devices.mount import BeamFan, Floats, Mount

_MOTOR_LAG = 0.5  # s; an estimate
_SPREAD_OF_UNITS = (0.97, 1.05)  # of the rate, at one duty


class Head:
    """It starts out scanning at its usual rate. A test may change `full_hz`, or `switch_off`."""

    FAR_END_DEG = 0.0  # from its own angle to the way that the beam goes
    ASIDE = 0.0  # m by which the beam passes the axis, in the sense of its turn
    LEAST_HZ = 2.0  # it sends nothing below this
    START = STOP = RESET = DESCRIPTOR = b""
    RESTART_TIME = 1.0  # s; an estimate

    def __init__(self, mount: Mount) -> None:
        self._mount, figures = mount, mount.figures
        self.hz = mount.rng.uniform(*_SPREAD_OF_UNITS) / figures.period
        self.full_hz = self.hz / (figures.motor_duty if mount.duty else 1)  # at full duty
        self.angle = mount.rng.uniform(0, 360)  # of the next beam
        self.is_scanning = True
        self.time = self._next_beam_at = self._deaf_until = 0.0
        self._beams: list[tuple[float, float, float]] = []  # time, degrees and mm
        self._line: deque[tuple[float, bytes]] = deque()  # from when on each piece is sent
        self._line_is_free_at = 0.0

    def pack(self, beams: list[tuple[float, float, float]]) -> tuple[int, bytes] | None:
        """How many of these beams make its next packet, and that packet; None if they are few."""
        raise NotImplementedError

    def beams_a_second(self) -> float:
        return self._mount.figures.beams_a_second

    def switch_off(self) -> None:
        """As at power-on, for one that waits for a command."""
        self.is_scanning = False
        self._beams.clear()

    def hear(self, command: bytes) -> None:
        if not command or self.time < self._deaf_until:
            return
        if command == self.START:
            self.is_scanning = True
            self._send(self.time, self.DESCRIPTOR)
        elif command in (self.STOP, self.RESET):
            self.switch_off()
            self._deaf_until = self.time + self.RESTART_TIME * (command == self.RESET)

    def bytes_until(self, time: float) -> bytes:
        duty = self._mount.duty() if self._mount.duty else 1
        self.hz += (duty * self.full_hz - self.hz) * -math.expm1((self.time - time) / _MOTOR_LAG)
        self.time, rate = time, self.beams_a_second()
        count = max(0, math.floor((time - self._next_beam_at) * rate) + 1)
        first_time, step_deg = self._next_beam_at, 360 * self.hz / rate
        fan = BeamFan(count, self.angle, step_deg, time - first_time, 1 / rate)
        self._next_beam_at += count / rate
        self.angle = (self.angle + count * 360 * self.hz / rate) % 360
        if self.is_scanning and self.hz >= self.LEAST_HZ:
            self._measure(fan, first_time + np.arange(count) / rate)
        else:
            self._beams.clear()
        return self._sent_until(time)

    def _measure(self, fan: BeamFan, times: Floats) -> None:
        optics, flaws = self._mount.optics, self._mount.flaws
        angles = fan.compute_angles_deg()
        ranges = optics.measure(
            fan._replace(first_deg=fan.first_deg + self.FAR_END_DEG), self.ASIDE
        )
        ranges = 1000 * flaws.with_false_echoes(ranges, self.beams_a_second())
        self._beams += zip(times.tolist(), (angles % 360).tolist(), ranges.tolist(), strict=True)
        while packed := self.pack(self._beams):
            count, packet = packed
            self._send(self._beams[count - 1][0], flaws.perhaps_damaged(packet, len(packet) or 1))
            del self._beams[:count]

    def _send(self, time: float, data: bytes) -> None:
        """What finds the line busy for longer than two packets take is lost."""
        start, sending = max(time, self._line_is_free_at), len(data) * 10 / self._mount.figures.baud
        if data and start - time <= max(2 * sending, 0.008):
            self._line.append((start, data))
            self._line_is_free_at = start + sending

    def _sent_until(self, time: float) -> bytes:
        sent, rate = b"", self._mount.figures.baud / 10
        while self._line:
            start, data = self._line.popleft()
            count = max(0, int((time - start) * rate + 1e-6))
            sent += data[:count]
            if count < len(data):
                self._line.appendleft((start + count / rate, data[count:]))
                break
        return sent
