"""What the models of motor controllers on a UART have in common: the wire, and the wheels."""

import importlib
import random
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass
from enum import Enum, auto

_BITS_A_BYTE = 10


class Idle(Enum):
    """A motor that is given no speed."""

    COASTS = auto()
    BRAKES = auto()


Demand = float | Idle  # turns of the wheel a second, by the controller's own sense
Pair = tuple[float, float]


@dataclass(frozen=True)
class Setting:
    """How the robot's builder has set it up."""

    counts_a_turn: float
    baud: int = 115_200
    address: int = 0


class Wire:
    """One way of a UART. It hands each byte over with the time of its last bit."""

    def __init__(self, baud: int) -> None:
        self.byte_time = _BITS_A_BYTE / baud
        self._bytes: deque[tuple[float, int]] = deque()
        self._free_at = 0.0

    def put(self, data: bytes, time: float) -> None:
        if data:
            self._free_at = max(self._free_at, time)
        for byte in data:
            self._free_at += self.byte_time
            self._bytes.append((self._free_at, byte))

    def take(self, time: float) -> list[tuple[float, int]]:
        arrived = []
        while self._bytes and self._bytes[0][0] <= time:
            arrived.append(self._bytes.popleft())
        return arrived


class Model(ABC):
    """It starts as it is switched on. `fault` is a code of its own, which a test may set."""

    BOOT_TIME = 0.3  # s; assumed
    _LONGEST_LATENCY = 0.001  # s until it answers; assumed

    def __init__(self, setting: Setting) -> None:
        self.setting, self.time, self.fault = setting, 0.0, 0
        self.inward, self._outward = Wire(setting.baud), Wire(setting.baud)
        self._rng = random.Random(0)
        self._then, self._turns_then = 0.0, (0.0, 0.0)
        self._turns = (0.0, 0.0)
        self.restart()

    def restart(self) -> None:
        """As after a loss of power."""
        self.demands: list[Demand] = [Idle.COASTS, Idle.COASTS]
        self._awake_at, self._origin = self.time + self.BOOT_TIME, self._turns
        self._reset()

    def hear(self, data: bytes) -> None:
        self.inward.put(data, self.time)

    def run(self, seconds: float, turns: Pair, is_enabled: bool) -> None:
        """Takes where the wheels are at the end of the step, which is a few ms long at most."""
        self._then, self._turns_then = self.time, self._turns
        self.time, self._turns = self.time + seconds, turns
        self.is_enabled = is_enabled
        arrived = self.inward.take(self.time)
        if self.time >= self._awake_at:
            for time, byte in arrived:
                self._take(byte, time)
            self._control(seconds)

    def said(self) -> bytes:
        return bytes([byte for _, byte in self._outward.take(self.time)])

    def _say(self, data: bytes, time: float) -> None:
        self._outward.put(data, time)

    def _after_latency(self, time: float) -> float:
        return time + self._rng.uniform(0, self._LONGEST_LATENCY)

    def _counts(self, motor: int, time: float) -> float:
        """Since it was switched on, at about this time."""
        then, now = self._turns_then[motor], self._turns[motor]
        turns = then + (now - then) * (time - self._then) / (self.time - self._then)
        return (turns - self._origin[motor]) * self.setting.counts_a_turn

    @abstractmethod
    def _reset(self) -> None: ...

    @abstractmethod
    def _take(self, byte: int, time: float) -> None: ...

    @abstractmethod
    def _control(self, seconds: float) -> None:
        """Sets `demands`."""


def for_driver(driver: str, setting: Setting) -> Model:
    """Each is the class `Controller` of the module that is named like its firmware's driver."""
    model: Model = importlib.import_module(f"{__package__}.{driver}").Controller(setting)
    return model
