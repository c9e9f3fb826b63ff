"""What the cycle needs from a board. A port supplies the real parts, and the host its own."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from standoff.base.native import ptr16, ptr32

class Input(Protocol):
    def value(self) -> int: ...

class Output(Protocol):
    def on(self) -> None: ...
    def off(self) -> None: ...
    def value(self, level: int, /) -> object: ...

class Pwm(Protocol):
    def duty_u16(self, duty: int, /) -> object: ...

class Encoder(Protocol):
    @property
    def count(self) -> Callable[[], int]:
        """Rises when the wheel rolls forward. Only the low 16 bits matter."""

class Uart(Protocol):
    @property
    def any(self) -> Callable[[], int]: ...
    @property
    def readinto(self) -> Callable[[Any, int], int | None]: ...
    @property
    def write(self) -> Callable[[Any], object]: ...

class Link(Uart, Protocol):
    @property
    def has_room(self) -> Callable[[], bool]: ...
    @property
    def poll_for_room(self) -> Callable[[int], Iterable[object]]:
        """Gives an item if there is room. It is quicker, and only for after a `has_room`."""
    @property
    def message_us(self) -> int:
        """That a message from the board takes to leave."""

class Usb(Link, Protocol):
    def receive(self, most_bytes: int, /) -> int: ...

class I2C(Protocol):
    def writeto(self, address: int, data: bytes, stop: bool = ..., /) -> object: ...
    def readfrom_into(self, address: int, buffer: bytearray, /) -> object: ...

class Sonar(Protocol):
    def ping(self) -> bool: ...
    def echo_us(self) -> int: ...

class PulseInput(Protocol):
    def width_us(self) -> int:
        """Of the newest pulse that has ended since the last call, or 0."""

class Board(Protocol):
    @property
    def restart_reason(self) -> int: ...
    @property
    def usb(self) -> Link: ...
    @property
    def ticks_us(self) -> Callable[[], int]: ...
    def input(self, pin: int) -> Input:
        """With a pull-up."""
    def output(self, pin: int) -> Output:
        """Born low."""
    def pwm(self, pin: int, hz: int) -> Pwm: ...
    def encoder(self, index: int, pins: list[int]) -> Encoder:
        """Counts the first two as A and B. Every edge of a single pin counts up."""
    def uart(self, number: int, baud: int, rx: int, tx: int, buffer_bytes: int) -> Uart: ...
    def link_uart(self, number: int, baud: int, rx: int, tx: int) -> Link: ...
    def i2c(self, number: int, sda: int, scl: int) -> I2C: ...
    def sonar(self, trigger: int, echo: int) -> Sonar: ...
    def pulse_input(self, index: int, pin: int) -> PulseInput: ...
    def feed_watchdog(self) -> None: ...

class RealBoard(Board, Protocol):
    is_for_maintenance: bool
    @property
    def usb(self) -> Usb: ...
    @property
    def idle(self) -> Callable[[], None]: ...
    @property
    def reset(self) -> Callable[[], None]: ...
    def keep_cuts(self, latch: ptr32, wheels: ptr32) -> None: ...
    def start_watchdog(self, timeout_ms: int) -> None: ...
    def make_safe(self) -> None: ...
    def leave_note(self, note: int) -> None: ...

class Sensor(Protocol):
    beams: ptr16
    tally: ptr32
    def read(self, elapsed_us: int) -> int:
        """Returns how many beams came. Each is a clockwise angle, then mm or 0 for no echo."""
    def discard(self) -> None: ...

class View(Protocol):
    """What one sensor has seen."""

    pages: int  # of readings, in the telemetry
    health: ptr32
    def update(
        self, beams: ptr16, count: int, scene: ptr32, readings: ptr32, ruling: ptr32
    ) -> None:
        """Takes the beams of this cycle, lists its readings, and brakes if it is in doubt."""

class Motor(Protocol):
    def drive(self, duty_ppm: int) -> None: ...
    def brake(self) -> None: ...

class Drive(Protocol):
    """Inline, what moves the robot and counts its wheels. Each is a module of `modes`."""

    @property
    def counters(self) -> list[Callable[[], int]]:
        """The left wheel's, and the right one's."""
    @property
    def sense(self) -> Callable[[int], None] | None:
        """Takes the µs since the last cycle, before the wheels are counted. It may brake or cut."""
    def act(self, has_failed: bool) -> None: ...

class Car(Protocol):
    """A car's odometry, in either mode."""

    steering: ptr32
    servo: ptr32
    travel: ptr32  # of the servo's pulses
    odometer: Encoder
    counters: list[Callable[[], int]]
    def begin(self, elapsed_us: int, left_count: int, right_count: int, /) -> None: ...

Survey = Callable[[int, int], None]
IsForbidden = Callable[[ptr32, ptr32, ptr32, ptr32, ptr32, int], bool]

class Body(Protocol):
    """The robot's shape. Each is a module of `modes`."""

    @property
    def survey(self) -> Survey:
        """Tests the path that is laid out. Takes S, and how far the governor looks ahead in mm."""
    @property
    def is_forbidden(self) -> IsForbidden:
        """The controller monitor. Takes the robot, the command, the scene, its readings, and S."""
