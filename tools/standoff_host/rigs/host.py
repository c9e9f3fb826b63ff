"""The shipped firmware in this process."""

from standoff.base.constants import Constants, SensorConstants
from standoff.base.tally import Tally
from standoff.cycle import Cycle
from standoff_host.devices import peripherals
from standoff_host.profile import Profile, constants
from standoff_host.rigs.interface import Inputs
from standoff_host.rigs.on_chip.scripted_board import ScriptedBoard, list_still_points_mm


class HostRig:
    """The firmware on CPython. Each step ends with one cycle."""

    def __init__(self, profile: Profile, board_constants: Constants | None = None) -> None:
        self.step_seconds = profile.timing.cycle
        self.constants = board_constants or Constants(constants.for_board(profile))
        self.board = ScriptedBoard()
        self.board.pull_low((profile.pins.emergency_stop, *profile.pins.bumpers))
        self.devices = [self._device(sensor) for sensor in self.constants.sensors]
        self._to_motors = b""
        self.restart(0)

    def _device(self, sensor: SensorConstants) -> peripherals.Device | None:
        device = peripherals.for_driver(sensor.driver, lambda: self.board.time_us / 1e6)
        if isinstance(device, peripherals.OnI2C):
            self.board.i2c_buses[sensor.bus] = device
        elif device:
            self.board.sonars[sensor.pins["echo"]] = device
        return device

    def restart(self, reason: int) -> None:
        self.board.restart_reason = reason
        self.cycle = Cycle(self.constants, self.board)
        self.link = self.board.uarts.get(self.constants.link_uart, self.board.usb)
        self.motors = self.board.motor_port(self.constants.drive_values)
        self.cycle.start()

    def step(self, inputs: Inputs) -> bytes:
        board = self.board
        board.take_inputs(round(inputs.seconds * 1e6), inputs.left_count, inputs.right_count)
        board.take_pulses(inputs.pulses_us)
        sensors = zip(self.constants.sensors, self.devices, inputs.sensor_bytes, strict=True)
        for sensor, device, data in sensors:
            (device or board.uarts[sensor.bus]).receive(data)
        self.link.receive(inputs.link_bytes)
        self.motors.receive(inputs.motor_bytes)
        self.cycle.step()
        self._to_motors = self.motors.take_sent()
        sent = self.link.take_sent()
        board.usb.take_sent()
        return sent

    def to_motors(self) -> bytes:
        return self._to_motors

    def frames(self) -> int:
        return self.cycle.sensors[0].tally[Tally.frames]

    def list_still_points_mm(self) -> list[tuple[int, int]]:
        return list_still_points_mm(self.cycle)

    def level(self, pin: int) -> float:
        return self.board.output(pin).level

    def set_input(self, pin: int, high: bool) -> None:
        self.board.input(pin).level = high
