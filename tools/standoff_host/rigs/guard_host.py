"""Runs `on_chip/scripted_guard.py` in the quickest place that there is, or on the emulated chip."""

import json
import struct
from typing import Any, Literal

from standoff.base.constants import Constants
from standoff_host.base.errors import require_extra
from standoff_host.profile import Profile
from standoff_host.rigs import remote, unix_port
from standoff_host.rigs.on_chip.scripted_board import ScriptedBoard
from standoff_host.rigs.on_chip.scripted_guard import ScriptedGuard
from standoff_host.rigs.pipes import Pipes

Place = Literal["host", "cpython", "chip"]  # on the host, MicroPython's unix port if it is there
_SIZE = struct.Struct("<I")
_MAIN = "scripted_guard_main.py"


class InThisProcess:
    def __init__(self, constants: dict[str, Any]) -> None:
        self._guard, self._answers = ScriptedGuard(Constants(constants), ScriptedBoard()), b""

    def send(self, request: bytes) -> None:
        self._answers = self._guard.answer(request)

    def receive(self) -> bytes:
        return self._answers

    def close(self) -> None:
        """It holds nothing."""


class InMicroPython:
    """It works between `send` and `receive`, which have to take turns."""

    def __init__(self, channel: remote.Channel, constants: dict[str, Any]) -> None:
        self._channel = channel
        self.send(json.dumps(constants).encode())

    def send(self, request: bytes) -> None:
        self._channel.write(_SIZE.pack(len(request)) + request)

    def receive(self) -> bytes:
        return self._channel.read(*_SIZE.unpack(self._channel.read(_SIZE.size)))

    def close(self) -> None:
        if isinstance(self._channel, Pipes):
            self._channel.close()


def start(
    place: Place, profile: Profile, constants: dict[str, Any]
) -> InThisProcess | InMicroPython:
    if place == "chip":
        require_extra("chip", "the emulated chip", "rp2040py", "littlefs")
        from standoff_host.rigs.chip.rigs import ChipChannel, with_main

        on_a_pico = profile.model_copy(update={"chip": "rp2040"})
        files = with_main(on_a_pico, _MAIN, "scripted_board.py", "scripted_guard.py")
        del files["boot.py"]  # it has no pins to make safe
        return InMicroPython(ChipChannel(files), constants)
    if place == "host" and (program := unix_port.find_program()):
        return InMicroPython(unix_port.start_script(program, _MAIN, "16M"), constants)
    return InThisProcess(constants)
