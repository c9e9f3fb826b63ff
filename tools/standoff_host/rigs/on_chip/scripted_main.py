"""Serves the requests of `remote.RemoteRig` on stdin and stdout, one cycle for each step request.

The models of I2C sensors and sonars stay on the host, and the firmware calls them through proxies.
"""

import gc
import json
import struct
import sys

import micropython

from standoff.base.constants import Constants
from standoff.base.tally import Tally
from standoff.cycle import Cycle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from standoff_host.rigs.on_chip import scripted_protocol as protocol
    from standoff_host.rigs.on_chip.scripted_board import ScriptedBoard, list_still_points_mm
else:
    import scripted_protocol as protocol
    from scripted_board import ScriptedBoard, list_still_points_mm

_stdin, _stdout = sys.stdin.buffer, sys.stdout.buffer


def receive_message() -> "tuple[int, bytes]":
    """Returns the type and the payload. Exits at the end of the input."""
    header = _stdin.read(protocol.HEADER_SIZE)
    if len(header) < protocol.HEADER_SIZE:
        sys.exit()
    message_type, size = struct.unpack(protocol.HEADER_FORMAT, header)
    return message_type, _stdin.read(size) if size else b""


def send_json(message_type: int, value: object) -> None:
    _stdout.write(protocol.pack_message(message_type, json.dumps(value).encode()))


class PeripheralProxy:
    """Forwards the firmware's calls to the host's model of sensor `sensor_index`."""

    def __init__(self, sensor_index: int) -> None:
        self._sensor_index = sensor_index

    def _call_host(self, method: str, *arguments: object) -> "Any":  # noqa: ANN401
        send_json(protocol.CALL, (self._sensor_index, method, arguments))
        error_number, result = json.loads(receive_message()[1])
        if error_number:
            raise OSError(error_number)
        return result

    def writeto(self, address: int, data: bytes, stop: bool = True) -> None:
        self._call_host("writeto", address, list(data), stop)

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        buffer[:] = bytes(self._call_host("readfrom_into", address, len(buffer)))

    def ping(self) -> bool:
        return bool(self._call_host("ping"))

    def echo_us(self) -> int:
        return int(self._call_host("echo_us"))


class Robot:
    """The firmware on a scripted board, as a START request describes it."""

    def __init__(self, payload: bytes) -> None:
        values, low_pins, i2c_sensors, sonar_sensors = json.loads(payload)
        constants, board = Constants(values), ScriptedBoard()
        board.pull_low(low_pins)
        streaming = []
        for index, sensor in enumerate(constants.sensors):
            if index in i2c_sensors:
                board.i2c_buses[sensor.bus] = PeripheralProxy(index)
            elif index in sonar_sensors:
                board.sonars[sensor.pins["echo"]] = PeripheralProxy(index)
            else:
                streaming.append(sensor)
        self._board, self.cycle = board, Cycle(constants, board)
        self.cycle.start()
        gc.threshold(-1)  # type: ignore[attr-defined]  # boot.py may set one for loading
        self._link = board.uarts.get(constants.link_uart, board.usb)
        self._motors = board.motor_port(constants.drive_values)
        self._ports = [board.uarts[sensor.bus] for sensor in streaming] + [self._link, self._motors]
        self._lines = list(board.outputs.values())
        self._input_format = protocol.get_input_format(len(self._ports))
        self._input_size = struct.calcsize(self._input_format)
        self._output_format = protocol.get_output_format(len(self._lines))
        send_json(protocol.REPLY, [(pin, line.level) for pin, line in board.outputs.items()])

    def step(self, payload: bytes) -> None:
        board, link, offset = self._board, self._link, self._input_size
        fields = struct.unpack_from(self._input_format, payload)
        board.take_inputs(fields[0], fields[1], fields[2])
        board.take_pulses(fields[3:5])
        index = 5
        for port in self._ports:
            if size := fields[index]:
                port.receive(payload[offset : offset + size])
                offset += size
            index += 1
        self.cycle.step()
        sent, to_motors = link.take_sent(), self._motors.take_sent()
        board.usb.take_sent()
        levels = [line.level for line in self._lines]
        outputs = struct.pack(self._output_format, len(sent), *levels) + sent + to_motors
        _stdout.write(protocol.pack_message(protocol.REPLY, outputs))

    def set_input(self, payload: bytes) -> None:
        self._board.input(payload[0]).level = payload[1]


def serve_requests() -> None:
    robot = Robot(receive_message()[1])
    while True:
        message_type, payload = receive_message()
        if message_type == protocol.STEP:
            robot.step(payload)
        elif message_type == protocol.SET_INPUT:
            robot.set_input(payload)
        elif message_type == protocol.GET_FRAME_COUNT:
            send_json(protocol.REPLY, robot.cycle.sensors[0].tally[Tally.frames])
        elif message_type == protocol.GET_STILL_POINTS:
            send_json(protocol.REPLY, list_still_points_mm(robot.cycle))
        else:
            robot = Robot(payload)


micropython.kbd_intr(-1)
_stdout.write(b"ready")
serve_requests()
