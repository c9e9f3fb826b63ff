"""Two VESCs with firmware 6.0 or later. The first is on the UART, and passes on to the second.

A packet is 2 and a length, or 3 and a long one; the payload; its CRC; and 3. The time-out is part
of the app's settings, which only travel whole. So these are read, changed, sent back to last until
power-off, and read again.
"""

import struct

from standoff.base.constants import Constants
from standoff.base.memory import octets, words
from standoff.base.native import Words, const, inline, micropython, ptr8, ptr32
from standoff.base.replies import Reply
from standoff.base.rounding import milli_down
from standoff.drivers.controller import SerialController, big_short, crc16, put_big_short, whole
from standoff.link.frames import copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from standoff.base.parts import Board

_SHORT = const(2)
_LONG = const(3)
_END = const(3)
_TRAILER_BYTES = const(3)
_SET_BRAKE_CURRENT = const(7)
_SET_RPM = const(8)
_GET_SETTINGS = const(17)
_FORWARD = const(34)
_GET_CHOSEN_VALUES = const(50)
_SET_SETTINGS_UNSAVED = const(149)

_CHOICE = const(1 << 13 | 1 << 15 | 1 << 17 | 1 << 21)  # tachometer, fault, CAN ID, status
_VALUES_BYTES = const(17)  # the whole packet, in which these are:
_LOW_COUNT = const(9)
_FAULT = const(11)
_CAN_ID = const(12)
_STATUS = const(13)
_HAS_TIMED_OUT = const(1)
_IS_KILLED = const(2)
_KILL_SWITCH_FAULT = const(256)  # beyond its own codes

_FIRST_SPEED_AT = const(3)  # in the two packets of a command
_SECOND_PACKET_AT = const(10)
_SECOND_SPEED_AT = const(15)

_TIMEOUT_AT = const(6)  # in the settings' payload; the brake current follows it
_HEADROOM = const(3)  # for a longer header, as the settings go back
_LONGEST_PACKET = const(518)
_PIECE_BYTES = const(48)  # of the settings, sent in each cycle
_CYCLES_TO_WAIT = const(15)  # for the settings to come, or to take effect
_BUFFER_BYTES = const(520)  # at a high baud rate, the longest packet arrives within one cycle


def _packet(*payload: int) -> bytes:
    crc = crc16(octets(payload), 0, len(payload), 0)
    return bytes((_SHORT, len(payload)) + payload + (crc >> 8, crc & 0xFF, _END))


class Talk(Words):
    second_id: int
    is_asked: int
    is_setting_up: int


@inline
def _is_values(data: ptr8, at: int, end: int) -> bool:
    return (
        at + _VALUES_BYTES <= end
        and big_short(data, at) == _SHORT << 8 | _VALUES_BYTES - 2 - _TRAILER_BYTES
        and data[at + 2] == _GET_CHOSEN_VALUES
        and int(crc16(data, at + 2, at + _VALUES_BYTES - 1, 0)) == 0
        and data[at + _VALUES_BYTES - 1] == _END
    )


@inline
def _put_speed(command: ptr8, payload_at: int, speed_at: int, speed: int) -> None:
    put_big_short(command, speed_at, speed >> 16)
    put_big_short(command, speed_at + 2, speed)
    put_big_short(command, speed_at + 4, crc16(command, payload_at, speed_at + 4, 0))


@micropython.viper
def _append(packet: ptr8, end: int, data: ptr8, count: int) -> None:
    copy(packet, data, end, 0, count)


class Settings:
    """Sees to the time-out of one VESC after the other, a step in each cycle."""

    def __init__(self, controller: "Controller", wanted: bytes, second_id: int) -> None:
        self._controller, self._wanted, self._second_id = controller, wanted, second_id
        self._requests = (_packet(_GET_SETTINGS), _packet(_FORWARD, second_id, _GET_SETTINGS))
        self._packet = octets(_HEADROOM + _LONGEST_PACKET + _BUFFER_BYTES)
        self._piece = octets(_PIECE_BYTES)
        self.restart()

    def restart(self) -> None:
        self._motor = self._waits = self._unsent = self._end = 0

    def step(self, count: int) -> None:
        """Takes the number of bytes that have come."""
        if self._unsent:
            self._send_piece()
        elif not self._waits:
            self._controller.write(self._requests[self._motor])
            self._waits, self._end = _CYCLES_TO_WAIT, _HEADROOM
        else:
            self._waits -= 1
            if _HEADROOM <= self._end < _HEADROOM + _LONGEST_PACKET:
                _append(self._packet, self._end, self._controller.data, count)
                self._end += count
                self._take()

    def _take(self) -> None:
        packet, reply = self._packet, self._controller.reply
        start = _HEADROOM + packet[_HEADROOM]  # a header is as long as its first byte says
        is_long = packet[_HEADROOM] == _LONG
        if self._end < _HEADROOM + _LONG or not (is_long or packet[_HEADROOM] == _SHORT):
            return
        end = start + packet[start - 1] + (packet[start - 2] << 8 if is_long else 0)
        if end + _TRAILER_BYTES > self._end or crc16(packet, start, end + 2, 0):
            return
        if packet[start] != _GET_SETTINGS or end < start + _TIMEOUT_AT + len(self._wanted):
            return
        at, is_right = start + _TIMEOUT_AT, True
        timeout_ms = 0xFFFF if big_short(packet, at) else big_short(packet, at + 2)
        for byte in range(len(self._wanted)):
            is_right = is_right and packet[at + byte] == self._wanted[byte]
            packet[at + byte] = self._wanted[byte]
        reply[Reply.wrong_timeout_ms] = -1 if is_right else timeout_ms
        if is_right:
            reply[Reply.is_set_up] = self._motor
            self._motor, self._waits = 1 - self._motor, 0
        else:
            self._turn_round(start, end)

    def _turn_round(self, start: int, end: int) -> None:
        """Makes the reply into the packet that sets what it holds."""
        packet = self._packet
        packet[start] = _SET_SETTINGS_UNSAVED
        if self._motor:
            start -= 2
            packet[start], packet[start + 1] = _FORWARD, self._second_id
        crc, size = crc16(packet, start, end, 0), end - start
        packet[end], packet[end + 1] = crc >> 8, crc & 0xFF
        packet[start - 1], packet[start - 2] = size & 0xFF, size >> 8
        header = _LONG if size >> 8 else _SHORT
        packet[start - header] = header
        self._end = end + _TRAILER_BYTES
        self._unsent = self._end - start + header

    def _send_piece(self) -> None:
        """Zeros fill up the last one, which a VESC skips."""
        at = self._end - self._unsent
        for byte in range(_PIECE_BYTES):
            self._piece[byte] = self._packet[at + byte] if byte < self._unsent else 0
        self._controller.write(self._piece)
        self._unsent = max(self._unsent - _PIECE_BYTES, 0)
        if not self._unsent:
            self._waits, self._end = _CYCLES_TO_WAIT, 0


class Controller(SerialController):
    def __init__(self, board: "Board", constants: Constants) -> None:
        super().__init__(board, constants, _BUFFER_BYTES)
        values, self._talk = constants.drive_values, words(Talk.SIZE)
        self._talk[Talk.second_id] = second_id = values["address"]
        poll = (_GET_CHOSEN_VALUES,) + tuple(struct.pack(">I", _CHOICE))
        self._polls = _packet(*poll) + _packet(_FORWARD, second_id, *poll)
        still = (_SET_RPM, 0, 0, 0, 0)
        self._command = octets(_packet(*still) + _packet(_FORWARD, second_id, *still))
        braking = (_SET_BRAKE_CURRENT,) + tuple(values["brake_ma"].to_bytes(4, "big"))
        self._braking = _packet(*braking) + _packet(_FORWARD, second_id, *braking)
        amperes = struct.pack(">f", values["brake_ma"] / 1000)
        wanted = milli_down(values["timeout_us"]).to_bytes(4, "big") + amperes
        self._settings, self._receive = Settings(self, wanted, second_id), self.receive

    @micropython.viper
    def listen(self, unanswered_us: int, may_set_up: bool) -> None:
        talk, reply, data = ptr32(self._talk), ptr32(self.reply), ptr8(self.data)
        at, end = 0, int(self._receive())
        heard = fault = status = 0
        while talk[Talk.is_asked] != 0 and _is_values(data, at, end):
            motor = int(data[at + _CAN_ID] == talk[Talk.second_id])
            reply[Reply.first_count + motor] = big_short(data, at + _LOW_COUNT)
            fault = fault if fault else data[at + _FAULT]
            status |= data[at + _STATUS]
            heard |= 1 << motor
            at += _VALUES_BYTES
        is_answered = heard == 0b11
        if is_answered:
            reply[Reply.fault] = _KILL_SWITCH_FAULT if status & _IS_KILLED else fault
        reply[Reply.is_answered] = is_answered
        reply[Reply.is_obeyed] = is_answered and status & _HAS_TIMED_OUT == 0
        reply[Reply.is_garbled] = at < end

        is_setting_up = may_set_up and reply[Reply.is_set_up] == 0
        if is_setting_up:
            if not talk[Talk.is_setting_up]:
                self._settings.restart()
            self._settings.step(end)
        talk[Talk.is_setting_up] = is_setting_up
        # A cycle without a poll lets a late reply pass, which would else be taken for a new one.
        may_ask = is_answered or talk[Talk.is_asked] == 0
        talk[Talk.is_asked] = False if is_setting_up else may_ask
        if talk[Talk.is_asked]:
            self.write(self._polls)

    @micropython.viper
    def drive(self, first: int, second: int) -> None:
        """In electrical rpm."""
        if ptr32(self._talk)[Talk.is_setting_up]:
            return
        message = self._command
        command = ptr8(message)
        _put_speed(command, 2, _FIRST_SPEED_AT, whole(first))
        _put_speed(command, _SECOND_PACKET_AT + 2, _SECOND_SPEED_AT, whole(second))
        self.write(message)

    def brake(self) -> None:
        if not self._talk[Talk.is_setting_up]:
            self.write(self._braking)
