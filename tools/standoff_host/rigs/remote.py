"""The firmware in real MicroPython, one cycle for each step: `on_chip/scripted_main.py`'s host."""

import json
import struct
from typing import Any, Protocol

from standoff_host.devices import peripherals
from standoff_host.profile import Profile
from standoff_host.rigs.interface import Inputs
from standoff_host.rigs.on_chip import scripted_protocol as protocol
from standoff_host.rigs.on_chip.scripted_board import START_TIME_US

_HEADER = struct.Struct(protocol.HEADER_FORMAT)


class Channel(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, size: int) -> bytes: ...


class _Clock:
    """The board's time, for the peripheral models."""

    def __init__(self) -> None:
        self.time_us = START_TIME_US

    def __call__(self) -> float:
        return self.time_us / 1e6


class RemoteRig:
    """Starts the firmware with `constants`, in place of any robot that `channel` ran before."""

    def __init__(self, channel: Channel, profile: Profile, constants: dict[str, Any]) -> None:
        self._channel, self._clock = channel, _Clock()
        self.step_seconds = profile.timing.cycle
        drivers = (sensor.kind.driver for sensor in profile.sensors.values())
        self._devices = [peripherals.for_driver(driver, self._clock) for driver in drivers]
        indices = [index for index, device in enumerate(self._devices) if device]
        i2c = [index for index in indices if isinstance(self._devices[index], peripherals.OnI2C)]
        sonars = [index for index in indices if index not in i2c]
        low_pins = [profile.pins.emergency_stop, *profile.pins.bumpers]
        self._input_levels = dict.fromkeys(low_pins, False)
        start = json.dumps([constants, low_pins, i2c, sonars]).encode()
        outputs = json.loads(self._request(protocol.START, start))
        self._level_indices = {pin: index for index, (pin, _) in enumerate(outputs)}
        self._levels: list[float] = [level for _, level in outputs]
        self._inputs = struct.Struct(protocol.get_input_format(self._devices.count(None) + 2))
        self._outputs = struct.Struct(protocol.get_output_format(len(outputs)))
        self._to_motors = b""

    def _request(self, message_type: int, payload: bytes = b"") -> bytes:
        """Returns the reply's payload, and serves the calls to peripherals that precede it."""
        channel = self._channel
        while True:
            channel.write(protocol.pack_message(message_type, payload))
            message_type, size = _HEADER.unpack(channel.read(_HEADER.size))
            payload = channel.read(size)
            if message_type == protocol.REPLY:
                return payload
            message_type, payload = protocol.REPLY, self._call_peripheral(*json.loads(payload))

    def _call_peripheral(self, sensor_index: int, method: str, arguments: list[Any]) -> bytes:
        """Returns the errno, or 0, and the result, as JSON."""
        function = getattr(self._devices[sensor_index], method)
        try:
            if method == "readfrom_into":
                address, size = arguments
                function(address, buffer := bytearray(size))
                result = list(buffer)
            else:
                result = function(*(bytes(a) if isinstance(a, list) else a for a in arguments))
        except OSError as error:
            return json.dumps([error.errno, None]).encode()
        return json.dumps([0, result]).encode()

    def step(self, inputs: Inputs) -> bytes:
        elapsed_us = round(inputs.seconds * 1e6)
        self._clock.time_us += elapsed_us
        streams = []
        for device, data in zip(self._devices, inputs.sensor_bytes, strict=True):
            if device:
                device.receive(data)
            else:
                streams.append(data)
        streams += (inputs.link_bytes, inputs.motor_bytes)
        left, right = inputs.left_count & 0xFFFF, inputs.right_count & 0xFFFF
        pulses_us = (*inputs.pulses_us, 0, 0)[:2]
        fields = self._inputs.pack(elapsed_us, left, right, *pulses_us, *map(len, streams))
        reply = self._request(protocol.STEP, fields + b"".join(streams))
        link_size, *self._levels = self._outputs.unpack_from(reply)
        link_end = self._outputs.size + link_size
        self._to_motors = reply[link_end:]
        return reply[self._outputs.size : link_end]

    def to_motors(self) -> bytes:
        return self._to_motors

    def frames(self) -> int:
        return int(self._request(protocol.GET_FRAME_COUNT))

    def list_still_points_mm(self) -> list[tuple[int, int]]:
        return [(x, y) for x, y in json.loads(self._request(protocol.GET_STILL_POINTS))]

    def level(self, pin: int) -> float:
        index = self._level_indices.get(pin)
        return 0.0 if index is None else self._levels[index]

    def set_input(self, pin: int, high: bool) -> None:
        if self._input_levels.get(pin, True) != high:
            self._input_levels[pin] = high
            self._channel.write(protocol.pack_message(protocol.SET_INPUT, bytes((pin, high))))
