"""A drive whose every beam and pose is known, to hold perception against plain geometry.

Places are complex numbers in metres. Each beam leaves from where the lidar is at its own time.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from standoff_host.profile import derived
from support.sight import Sight, values_of

CYCLE = 0.01
BEAMS_A_SECOND = 4500
FRAME = 12
BACKDROP = 5.0  # m; what a beam meets if it meets nothing else
_STEP = 0.0005  # s, of the integration


@dataclass(frozen=True)
class Errors:
    """Each as a share of the profile's bound, from -1 to 1."""

    speed: float = 0
    heading: float = 0
    curvature: float = 0
    wheel_slip: float = 0  # of the two wheels against each other
    angle: float = 0
    latency: float = 1


EXACT = Errors()


def worst(rng):
    return Errors(
        *(rng.choice((-1, 1)) for _ in range(3)), 0, rng.choice((-1, 1)), rng.random() > 0.5
    )


@dataclass
class Beams:
    """Of one lidar, as arrays."""

    time: np.ndarray
    angle: np.ndarray  # as it reports it, with 2^16 to a turn
    origin: np.ndarray
    direction: np.ndarray
    arrival: np.ndarray
    range: np.ndarray
    is_lost: np.ndarray

    @property
    def hit(self):
        return self.origin + self.range * self.direction

    def meet_disc(self, place, radius):
        """`place` is a function of time. Returns which beams it stops."""
        seen = (place(self.time) - self.origin) / self.direction
        depth = np.sqrt(np.maximum(radius**2 - seen.imag**2, 0))
        return self._meet(np.where(depth > 0, seen.real - depth, -1))

    def meet_wall(self, start, end):
        first, last = ((corner - self.origin) / self.direction for corner in (start, end))
        crosses = first.imag * last.imag < 0
        share = first.imag / np.where(crosses, first.imag - last.imag, 1)
        return self._meet(np.where(crosses, (first + share * (last - first)).real, -1))

    def _meet(self, distance):
        is_met = (distance > 0) & (distance < self.range)
        self.range = np.where(is_met, distance, self.range)
        return is_met

    def lose_frame_of(self, beam):
        self.is_lost[beam // FRAME * FRAME :][:FRAME] = True


class Drive:
    """`speed` and `turn_rate` are what the wheels show: numbers, or functions of time."""

    def __init__(
        self,
        profile,
        seconds,
        speed=0,
        turn_rate=0,
        errors=EXACT,
        rotor=10,
        phase=0,
        values=None,
        cycle=CYCLE,
        beam_rate=BEAMS_A_SECOND,
    ):
        self.profile, self.seconds = profile, seconds
        self._cycle, self._beam_rate = cycle, beam_rate
        self.sight = Sight(values or values_of(profile))
        self._times = times = np.arange(0, seconds + 2 * cycle, _STEP)
        speed, turn_rate = (
            rate(times) if callable(rate) else np.full_like(times, rate)
            for rate in (speed, turn_rate)
        )
        bounds, track = profile.errors, profile.wheels.track
        true_speed = speed + errors.speed * bounds.speed
        hidden = errors.curvature * bounds.curvature * abs(true_speed)
        hidden += errors.wheel_slip * 2 * bounds.speed / track
        self._heading = _integral(turn_rate + hidden)
        course = self._heading + errors.heading * bounds.heading
        self._place = _integral(true_speed * np.exp(1j * course))
        self._counts = [
            _integral(speed + side * turn_rate * track / 2) / derived.count_length(profile)
            for side in (-1, 1)
        ]
        self.lidars = [
            self._beams(sensor, errors, rotor, phase + 0.3 * number)
            for number, sensor in enumerate(profile.lidars)
        ]
        self.beams = self.lidars[0]

    def place(self, time):
        return np.interp(time, self._times, self._place)

    def heading(self, time):
        return np.interp(time, self._times, self._heading)

    def local(self, point, time):
        return (point - self.place(time)) * cmath.rect(1, -self.heading(time))

    def _beams(self, sensor, errors, rotor, phase):
        number = np.arange(round(self.seconds * self._beam_rate))
        time = number / self._beam_rate
        turns = (phase + rotor * time) % 1
        facing = np.exp(1j * self.heading(time))
        own = math.tau * turns + errors.angle * math.radians(sensor.angle_error_deg)
        bearing = math.radians(sensor.heading_deg) + (own if sensor.upside_down else -own)
        delay = max(errors.latency * sensor.latency, FRAME / self._beam_rate)
        return Beams(
            time,
            (turns * 65536).astype(int),
            self.place(time) + complex(*sensor.position) * facing,
            facing * np.exp(1j * bearing),
            number // FRAME * FRAME / self._beam_rate + delay,
            np.full_like(time, BACKDROP),
            np.zeros(len(time), bool),
        )

    def cycles(self, noise=0, doubted=()):
        """Runs the firmware, and yields the time after each cycle. `noise` adds to the ranges."""
        reported = [np.rint(1000 * (beams.range + noise)).astype(int) for beams in self.lidars]
        elapsed_us = round(1e6 * self._cycle)
        for cycle in range(1, round(self.seconds / self._cycle) + 1):
            now, sent = cycle * self._cycle, []
            for beams, mm in zip(self.lidars, reported, strict=True):
                span = (cycle - 1) * self._cycle, now
                come = np.arange(*np.searchsorted(beams.arrival, span, "right"))
                come = come[~beams.is_lost[come]]
                sent.append(list(zip(beams.angle[come].tolist(), mm[come].tolist(), strict=True)))
            counts = [math.floor(wheel[round(now / _STEP)]) for wheel in self._counts]
            self.sight.cycle(
                *sent, counts=counts, elapsed_us=elapsed_us, is_in_doubt=cycle in doubted
            )
            yield now


def _integral(rate):
    return np.concatenate(([0], np.cumsum(rate[1:] + rate[:-1]) * _STEP / 2))


def point_of(reading):
    return complex(reading.x_mm, reading.y_mm) / 1000
