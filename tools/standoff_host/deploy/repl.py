"""Gets a board to MicroPython's REPL through mpremote, and back to supervising."""

import ast
import io
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from standoff.link import commands
from standoff_host.base.errors import UserError
from standoff_host.deploy.folding import folded_text
from standoff_host.profile import Profile, wiring
from standoff_host.profile.chips import BOARDS, CHIPS, board_called
from standoff_host.protocol import serial_port
from standoff_host.protocol.messages import Encoder
from standoff_host.protocol.status import Decoder

_LISTEN = 1.5  # s
_MOVING = 0.02  # m/s
_MPY_VERSION = (6, 3)  # that mpy-cross emits; native code needs both numbers to match
_RESTART = """
import machine
from standoff.base.constants import load
from standoff.ports.common import AFTER_UPDATE
from standoff.run import open_board
open_board(load()).leave_note(AFTER_UPDATE)
"""


class Repl:
    def __init__(
        self, transport: SerialTransport, timeout: float, was_running: bool = False
    ) -> None:
        self.transport, self._timeout = transport, timeout
        self.was_running = was_running  # Standoff was, and had to be asked to stop

    def run(self, code: str) -> str:
        output, error = self.transport.exec_raw(code, timeout=self._timeout)
        if error:
            raise UserError(
                f"the board says: {error.decode(errors='replace').splitlines()[-1]}",
                "unplug it and try again;"
                " if it says the same, free some of its flash, or install MicroPython anew",
            )
        return str(output.decode(errors="replace"))

    def value(self, expression: str) -> Any:  # noqa: ANN401
        return ast.literal_eval(self.run(f"print(repr({expression}))").strip())

    def check_chip(self, profile: Profile) -> list[str]:
        """Refuses a board that the profile cannot run on. Returns what the user should know."""
        self.run("import sys")
        version, machine, mpy_header = self.value(
            "(tuple(sys.implementation.version[:2]), getattr(sys.implementation, '_machine', ''),"
            " getattr(sys.implementation, '_mpy', 0))"
        )
        chip = CHIPS[profile.chip]
        if version < chip.least_micropython:
            have, need = (".".join(map(str, v)) for v in (version, chip.least_micropython))
            raise UserError(f"the board has MicroPython {have}; install {need} or later first")
        if machine.endswith("-RISCV"):
            raise UserError(f"the board is a {machine}; install MicroPython's Arm image instead")
        if (mpy_version := (mpy_header & 0xFF, mpy_header >> 8 & 3)) != _MPY_VERSION:
            raise UserError(
                "the board's MicroPython loads .mpy version {}.{}, but Standoff builds {}.{};"
                " install MicroPython 1.29".format(*mpy_version, *_MPY_VERSION)
            )
        if not machine.replace("-S", "S").endswith(chip.machine):
            raise UserError(
                f'the board is a {machine}, but the profile has chip = "{profile.chip}"; change'
                " that key, or start from this board's profile with `standoff init`"
            )
        return _notes_on_taken_pins(profile, machine)

    def restart(self, as_new: bool) -> None:
        """As after power-on, or else cut."""
        self.run(folded_text(_RESTART) if as_new else "import machine")
        with suppress(TransportError, OSError):  # the port may go before the board has answered
            self.transport.exec_raw_no_follow("machine.reset()")


def _notes_on_taken_pins(profile: Profile, machine: str) -> list[str]:
    """The profile need not name its board, so this goes by the one that answers."""
    board, notes = board_called(machine), []
    taken = BOARDS[board].taken if board else {}
    for use in wiring.uses(profile):
        if use.pin in taken:
            problem = f"the board is a {machine}, where {use.key} = {use.pin} {taken[use.pin]}"
            if use.role != "led":
                raise UserError(f'{problem}; set board = "{board}" to see which pins are free')
            notes.append(f"No LED will light: {problem}. Wire one to a free pin.")
    return notes


def _ask_to_yield(port: str) -> bool:
    """Whether Standoff was running. If so, it now restarts into the REPL."""
    decoder, encoder, until = Decoder(), Encoder(), time.monotonic() + _LISTEN
    with closing(serial_port.open_line(port)) as line:
        while time.monotonic() < until:
            for status in decoder.statuses(line.read())[-1:]:
                if abs(status.speed) > _MOVING:
                    raise UserError("the robot is moving; bring it to rest, then try again")
                encoder.hear(status)
                line.write(encoder.message(commands.MAINTENANCE))
                return True
    return False


def _enter(port: str, timeout: float, is_restarting: bool) -> Repl:
    problem = f"{port}: no MicroPython answers; install it, or fit the maintenance jumper and reset"
    until, was_running = time.monotonic() + timeout, False
    while time.monotonic() < until:
        transport = None
        try:
            if _ask_to_yield(port):
                was_running = True
                problem = (
                    "Standoff will not stop for an update;"
                    " are the wheels at rest? If so, fit the maintenance jumper and reset"
                )
                continue
            transport = SerialTransport(port)
            transport.serial.timeout = transport.serial.write_timeout = _LISTEN  # or it may hang
            with redirect_stdout(io.StringIO()):  # mpremote prints what it read when it fails
                transport.enter_raw_repl(timeout_overall=min(10, timeout))
            transport.serial.timeout = transport.serial.write_timeout = timeout
            return Repl(transport, timeout, was_running)
        except (TransportError, OSError):
            pass
        except UserError as error:  # a port goes away while its board restarts
            if not (was_running or is_restarting) or "moving" in str(error):
                raise
        if transport:
            with suppress(OSError):
                transport.close()
        time.sleep(0.3)
    raise UserError(problem)


@contextmanager
def opened(port: str, timeout: float, is_restarting: bool = False) -> Iterator[Repl]:
    board = _enter(port, timeout, is_restarting)
    try:
        yield board
    except (TransportError, OSError) as error:
        raise UserError(
            f"lost the board ({error}); its outputs stay safe, so run the command again"
        ) from None
    finally:
        with suppress(OSError):
            board.transport.close()
