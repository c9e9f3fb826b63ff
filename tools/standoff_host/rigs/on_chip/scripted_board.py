"""A board whose time and inputs are set by its caller. It runs on CPython and on MicroPython."""

from standoff.base.wrapping import signed_short
from standoff.link.frames import INLET_BYTES, wire_us
from standoff.perception.readings import Reading, Scene

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from standoff.base.parts import I2C, Sonar
    from standoff.cycle import Cycle

START_TIME_US = (1 << 30) - 500_000  # every run crosses the wrap of the tick counter
_PAIR_STEPS = (0, 1, 2, 2, 3, 4)  # of two Hall sensors, at each step of three


class Line:
    """A pin. Its level is the share of the time that it is high."""

    def __init__(self, level: float) -> None:
        self.level = level

    def value(self, level: "int | None" = None) -> int:
        if level is not None:
            self.level = int(level)
        return int(self.level)

    def on(self) -> None:
        self.level = 1

    def off(self) -> None:
        self.level = 0

    def duty_u16(self, duty: int) -> None:
        if not 0 <= duty <= 0xFFFF:
            raise ValueError("a real PWM would take this duty for another")
        self.level = duty / 0xFFFF


class Counter:
    def __init__(self) -> None:
        self.counted = 0

    def count(self) -> int:
        return self.counted & 0xFFFF


class PulseTimer:
    def __init__(self) -> None:
        self.newest_us = 0

    def width_us(self) -> int:
        return self.newest_us


class Channel(Counter):
    """Counts every edge up."""

    def __init__(self) -> None:
        super().__init__()
        self.position = self.edges = 0

    def count(self) -> int:
        rolled = signed_short(self.counted - self.position)
        self.position += rolled
        self.edges += abs(rolled)
        return self.edges & 0xFFFF


class HallPair(Channel):
    """The first two of three Hall sensors, counted as A and B."""

    def count(self) -> int:
        super().count()
        return 4 * (self.position // 6) + _PAIR_STEPS[self.position % 6] & 0xFFFF


def hall_level(position: int, sensor: int) -> bool:
    """Each is high for three steps of six, and two steps behind the one before."""
    return (position + 1 - 2 * sensor) % 6 < 3


class HallLine(Line):
    """It reads low if it is pulled low."""

    def __init__(self, pair: HallPair, sensor: int) -> None:
        super().__init__(1)
        self._pair, self._sensor = pair, sensor

    def value(self, level: "int | None" = None) -> int:
        return int(self.level and hall_level(self._pair.position, self._sensor))


class Port:
    """A serial port, whose receive buffer drops the newest bytes when it is full."""

    message_us = 1000  # as on USB

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._waiting = b""
        self._sent = b""
        self.is_read = True  # by the other end

    def receive(self, data: bytes) -> None:
        self._waiting = (self._waiting + data)[: self._capacity]

    def take_sent(self) -> bytes:
        sent, self._sent = self._sent, b""
        return sent

    def any(self) -> int:
        return len(self._waiting)

    def readinto(self, buffer: bytearray, count: int) -> int:
        if count > len(self._waiting):
            raise RuntimeError("a real port would block here")
        buffer[:count] = self._waiting[:count]
        self._waiting = self._waiting[count:]
        return count

    def has_room(self) -> bool:
        return self.is_read

    def poll_for_room(self, timeout_ms: int) -> "tuple[bool, ...]":
        return (True,) if self.has_room() else ()

    def write(self, message: "bytes | bytearray") -> None:
        self._sent += bytes(message)


class ScriptedBoard:
    def __init__(self) -> None:
        self.usb = Port(INLET_BYTES)
        self.uarts: dict[int, Port] = {}
        self.encoders = [Counter(), Counter()]
        self._timers = [PulseTimer(), PulseTimer()]
        self._inputs: dict[int, Line] = {}
        self.outputs: dict[int, Line] = {}
        self.restart_reason = 0
        self.i2c_buses: dict[int, I2C] = {}  # the caller puts its devices here
        self.sonars: dict[int, Sonar] = {}  # by their echo pins
        self.time_us = START_TIME_US

    def input(self, pin: int) -> Line:
        return self._inputs.setdefault(pin, Line(1))

    def output(self, pin: int) -> Line:
        return self.outputs.get(pin) or self.outputs.setdefault(pin, Line(0))

    def pwm(self, pin: int, hz: int) -> Line:
        return self.output(pin)

    def encoder(self, index: int, pins: "list[int]") -> Counter:
        if len(pins) == 1:
            self.encoders[index] = Channel()
        elif len(pins) == 3:
            self.encoders[index] = pair = HallPair()
            for sensor, pin in enumerate(pins):
                self._inputs[pin] = HallLine(pair, sensor)
        return self.encoders[index]

    def uart(self, number: int, baud: int, rx: int, tx: int, buffer_bytes: int) -> Port:
        return self.uarts.setdefault(number, Port(buffer_bytes))

    def motor_port(self, drive_values: "dict[str, int]") -> Port:
        """One that leads nowhere, unless the drive has opened it."""
        return self.uarts[drive_values["uart"]] if "uart" in drive_values else Port(0)

    def link_uart(self, number: int, baud: int, rx: int, tx: int) -> Port:
        port = self.uart(number, baud, rx, tx, INLET_BYTES)
        port.message_us = wire_us(baud)
        return port

    def i2c(self, number: int, sda: int, scl: int) -> "I2C":
        return self.i2c_buses[number]

    def sonar(self, trigger: int, echo: int) -> "Sonar":
        return self.sonars[echo]

    def pulse_input(self, index: int, pin: int) -> PulseTimer:
        return self._timers[index]

    def ticks_us(self) -> int:
        return self.time_us & 0x3FFFFFFF

    def feed_watchdog(self) -> None:
        """It has none."""

    def pull_low(self, pins: "Sequence[int]") -> None:
        for pin in pins:
            self.input(pin).level = 0

    def take_pulses(self, widths_us: "Sequence[int]") -> None:
        for at, timer in enumerate(self._timers):
            timer.newest_us = widths_us[at] if at < len(widths_us) else 0

    def take_inputs(self, elapsed_us: int, left: int, right: int) -> None:
        self.time_us += elapsed_us
        self.encoders[0].counted = left
        self.encoders[1].counted = right


def list_still_points_mm(cycle: "Cycle") -> "list[tuple[int, int]]":
    """Returns x and y in the base frame of each reading that is classified as stationary."""
    readings = cycle.mode.readings
    return [
        (readings[offset + Reading.x_mm], readings[offset + Reading.y_mm])
        for offset in range(0, cycle.mode.scene[Scene.end], Reading.SIZE)
        if readings[offset + Reading.is_still]
    ]
