"""The firmware on the emulated Pico."""

import functools
from collections.abc import Callable, Sequence

from standoff_host.base.errors import REPORT, UserError
from standoff_host.base.shipped_files import ON_CHIP
from standoff_host.deploy import build
from standoff_host.deploy.folding import folded_text
from standoff_host.devices import peripherals
from standoff_host.profile import Profile, rc, wiring
from standoff_host.profile.schema import Sensor
from standoff_host.rigs.chip import image
from standoff_host.rigs.chip.buses import attach_i2c, attach_sonar
from standoff_host.rigs.chip.emulator import Pico
from standoff_host.rigs.interface import Inputs
from standoff_host.rigs.on_chip.scripted_board import hall_level
from standoff_host.rigs.pipes import READY

_BOOT_SECONDS = 5
_QUADRATURE = ((False, False), (True, False), (True, True), (False, True))  # A, B
_UART_BURST = 23  # bytes; MicroPython's interrupt handler takes no more at a time


def with_main(profile: Profile, main: str, *modules: str) -> dict[str, bytes]:
    """The board's files, with a script from `on_chip` in place of main.py."""
    scripts = {name: name for name in modules} | {"main.py": main}
    return build.board_files(profile) | {
        name: folded_text((ON_CHIP / script).read_text(encoding="utf-8")).encode()
        for name, script in scripts.items()
    }


def _levels(wires: int, position: int) -> Sequence[bool]:
    """Of a single channel, an encoder, or Hall sensors."""
    if wires == 2:
        return _QUADRATURE[position % 4]
    return [position % 2 == 1] if wires == 1 else [hall_level(position, at) for at in range(3)]


class WiredChip:
    """The chip sees bytes at its UART and edges at its encoder pins, in its own time."""

    step_seconds = 0.001

    def __init__(self, profile: Profile, files: dict[str, bytes] | None = None) -> None:
        if profile.chip != "rp2040":
            raise UserError(
                f'only chip = "rp2040" can be emulated, and this is "{profile.chip}";'
                " take a Pico profile, or --on host where the command has it"
            )
        self._pins = profile.pins
        self.pico = Pico(image.require(), files or build.board_files(profile))
        self._counts = [0, 0]
        buses = wiring.buses(profile)
        self.buses = [buses.get(name, -1) for name in profile.sensors]
        self.devices = list(map(self._device, profile.sensors.values(), self.buses))
        self._link_uart = buses.get(wiring.LINK)
        self._from_uart = bytearray()
        if self._link_uart is not None:
            self.pico.listen(self._link_uart, self._from_uart.append)
        self._motor_uart = buses.get(wiring.CONTROLLER) if profile.serial else None
        self._to_motors = bytearray()
        if self._motor_uart is not None:
            self.pico.listen(self._motor_uart, self._to_motors.append)
        pins = self._pins
        self._timed = rc.inputs(profile)
        self._encoders = [pins.odometer] if pins.odometer else list(pins.encoders().values())
        for pin in (pins.emergency_stop, *pins.bumpers, *self._timed):
            self.pico.set_input(pin, False)
        for encoder in self._encoders:
            self._show_phase(encoder, 0)

    def _device(self, sensor: Sensor, bus: int) -> peripherals.Device | None:
        device = peripherals.for_driver(sensor.kind.driver, lambda: self.pico.time)
        if isinstance(device, peripherals.OnI2C):
            attach_i2c(self.pico, bus, device)
        elif device:
            attach_sonar(self.pico, sensor.wires()["trigger"], sensor.wires()["echo"], device)
        return device

    def step(self, inputs: Inputs) -> bytes:
        for wheel, pins in enumerate(self._encoders):
            count = inputs.right_count if wheel else inputs.left_count
            self._turn_wheel(wheel, pins, count, inputs.seconds)
        for pin, width_us in zip(self._timed, inputs.pulses_us, strict=False):
            if width_us:
                self.pico.pulse(pin, width_us)
        self._to_motors.clear()
        if self._motor_uart is not None:
            self._stream(self._motor_uart, inputs.motor_bytes, inputs.seconds)
        for bus, device, data in zip(self.buses, self.devices, inputs.sensor_bytes, strict=True):
            if device:
                device.receive(data)
            else:
                self._stream(bus, data, inputs.seconds)
        if self._link_uart is None:
            self.pico.usb.write(inputs.link_bytes)
            self.pico.run(inputs.seconds)
            return self.pico.usb.read()
        self._stream(self._link_uart, inputs.link_bytes, inputs.seconds)
        self._from_uart.clear()
        self.pico.run(inputs.seconds)
        return bytes(self._from_uart)

    def to_motors(self) -> bytes:
        return bytes(self._to_motors)

    def level(self, pin: int) -> float:
        return self.pico.level(pin)

    def set_input(self, pin: int, high: bool) -> None:
        self.pico.set_input(pin, high)

    def _stream(self, uart: int, data: bytes, seconds: float) -> None:
        for start in range(0, len(data), _UART_BURST):
            burst = functools.partial(self.pico.receive, uart, data[start : start + _UART_BURST])
            self.pico.after(seconds * start / len(data), burst)

    def _turn_wheel(self, wheel: int, pins: list[int], count: int, seconds: float) -> None:
        start, self._counts[wheel] = self._counts[wheel], count
        edges = abs(count - start)
        for edge in range(edges):
            position = start + (edge + 1) * (1 if count > start else -1)
            show = functools.partial(self._show_phase, pins, position)
            self.pico.after(seconds * (edge + 0.5) / edges, show)

    def _show_phase(self, pins: list[int], position: int) -> None:
        for pin, level in zip(pins, _levels(len(pins), position), strict=True):
            self.pico.set_input(pin, level)
        self.pico.let_pio_catch_up()


class ChipChannel:
    """USB to an emulated chip that runs a script from `on_chip`."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self._pico = Pico(image.require(), files)
        self._received = bytearray()
        self._wait(lambda: self._received.endswith(READY))
        self._received.clear()

    def write(self, data: bytes) -> None:
        self._pico.usb.write(data)

    def read(self, size: int) -> bytes:
        self._wait(lambda: len(self._received) >= size)
        data = bytes(self._received[:size])
        del self._received[:size]
        return data

    def _wait(self, complete: Callable[[], bool]) -> None:
        def arrived() -> bool:
            self._received += self._pico.usb.read()
            return complete()

        if not self._pico.run_until(arrived, _BOOT_SECONDS):
            raise UserError(
                f"the emulated chip fell silent: {bytes(self._received[-300:])!r}", REPORT
            )
