"""What the model of a sensor is given: a world to measure, and the flaws of its line."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Clock = Callable[[], float]


class BeamFan(NamedTuple):
    """Beams that are evenly spaced in angle and in time. Angles count as the sensor turns."""

    beam_count: int
    first_deg: float
    step_deg: float
    first_age: float = 0.0  # s since the first beam was measured
    interval: float = 0.0  # s from one beam to the next

    @property
    def max_age(self) -> float:
        """The largest time between a beam and now, in s."""
        return max(abs(self.first_age), abs(self.first_age - self.beam_count * self.interval))

    def compute_angles_deg(self) -> Floats:
        return np.asarray(self.first_deg + np.arange(self.beam_count, dtype=float) * self.step_deg)

    def compute_ages(self) -> Floats:
        return np.asarray(self.first_age - np.arange(self.beam_count, dtype=float) * self.interval)


class Optics(Protocol):
    def measure(self, fan: BeamFan, aside: float = 0) -> Floats:
        """In metres, or 0 for no echo."""


class Flaws(Protocol):
    def with_false_echoes(self, ranges: Floats, beams_a_second: float) -> Floats: ...
    def perhaps_damaged(self, frame: bytes, checked_bytes: int) -> bytes: ...


class Figures(Protocol):
    """Of its row in the table of sensors."""

    @property
    def period(self) -> float: ...
    @property
    def beam_deg(self) -> float: ...
    @property
    def beams_a_second(self) -> float: ...
    @property
    def baud(self) -> int: ...
    @property
    def motor_duty(self) -> float: ...


@dataclass(frozen=True)
class Mount:
    figures: Figures
    optics: Optics
    rng: random.Random
    flaws: Flaws
    duty: Callable[[], float] | None  # at its motor pin, if the board steers it


class Source(Protocol):
    def bytes_until(self, time: float) -> bytes: ...
