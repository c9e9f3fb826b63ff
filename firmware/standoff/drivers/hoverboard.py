"""A hoverboard's mainboard with the FOC firmware, built as VARIANT_USART in SPD_MODE.

It takes a speed and a steer in rpm. Every 10 ms it sends them back, with each wheel's rpm. The
lowest bit of the steer is too fine for its mixer, so that bit asks whether it still listens: it
changes whenever it has come back. Its filter rounds down, which would let a robot creep backward
after each stop. The same bit is added to the speed, and makes that a rounding to the nearest.
"""

from standoff.base.constants import Constants
from standoff.base.fields import signed, unsigned
from standoff.base.memory import halfwords, octets, words
from standoff.base.native import Words, const, inline, micropython, ptr8, ptr16, ptr32, span
from standoff.base.replies import Reply
from standoff.base.rounding import clamp
from standoff.base.wrapping import short
from standoff.drivers.controller import SerialController, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from standoff.base.parts import Board

_START = const(0xABCD)
_FULL_RPM = const(1000)
_FASTEST_RPM = const(1500)  # so that a product fits
_MINUTE_US = const(60_000_000)
_BUFFER_BYTES = const(96)
_ODOMETRY_BYTES = const(4)  # that ENABLE_ODOMETRY inserts into Feedback, after the speeds


class Sent(Words):
    """Of halfwords."""

    start: int
    steer: int
    speed: int
    checksum: int


class Feedback(Words):
    """Of bytes."""

    start: int = span(2)
    steer: int = span(2)
    speed: int = span(2)
    right_rpm: int = span(2)  # forward is negative
    left_rpm: int = span(2)
    battery_temperature_and_lights: int = span(6)
    checksum: int = span(2)


class Talk(Words):
    extra_bytes: int  # 0 or _ODOMETRY_BYTES; alternates while no frame matches
    skipped_bytes: int  # with this frame length, while the controller is lost
    held: int  # bytes of an unfinished frame
    question: int  # the bit
    is_heard: int  # or else the bit is left out, for in the long run it turns a wheel
    count_rpm_us: int  # an rpm times a time that makes one count
    rests: int = span(2)  # of that


@inline
def _is_frame(data: ptr8, at: int, frame_bytes: int) -> bool:
    if unsigned(data, at) != _START:
        return False
    checksum = 0
    for word in range(frame_bytes >> 1):
        checksum ^= unsigned(data, at + 2 * word)
    return checksum == 0


@inline
def _add_travel(talk: ptr32, reply: ptr32, motor: int, rpm: int, for_us: int) -> None:
    rest = talk[Talk.rests + motor] + clamp(rpm, -_FASTEST_RPM, _FASTEST_RPM) * for_us
    counts = rest // talk[Talk.count_rpm_us]
    talk[Talk.rests + motor] = rest - counts * talk[Talk.count_rpm_us]
    reply[Reply.first_count + motor] = short(reply[Reply.first_count + motor] + counts)


class Controller(SerialController):
    def __init__(self, board: "Board", constants: Constants) -> None:
        super().__init__(board, constants, _BUFFER_BYTES)
        self._talk, self._command = words(Talk.SIZE), halfwords(Sent.SIZE)
        self._talk[Talk.count_rpm_us] = _MINUTE_US // constants.drive_values["counts_a_turn"]
        self._talk[Talk.question] = 1  # one that has heard nothing yet sends 0
        self._command[Sent.start] = _START
        self._frames = octets(Feedback.SIZE + _ODOMETRY_BYTES + _BUFFER_BYTES)
        self._receive = self.receive

    @micropython.viper
    def listen(self, unanswered_us: int, may_set_up: bool) -> None:
        talk, reply = ptr32(self._talk), ptr32(self.reply)
        data, frames, count = ptr8(self.data), ptr8(self._frames), int(self._receive())
        held = talk[Talk.held]
        if count == _BUFFER_BYTES:  # it has overflowed, so all is of unknown age
            held = count = 0
        for byte in range(count):
            frames[held + byte] = data[byte]
        at, end, newest, skipped = 0, held + count, -1, 0
        frame_bytes = Feedback.SIZE + talk[Talk.extra_bytes]
        while at + frame_bytes <= end:
            if _is_frame(frames, at, frame_bytes):
                newest = at
                at += frame_bytes
            else:
                at, skipped = at + 1, 1
        reply[Reply.is_set_up] = 1
        reply[Reply.is_garbled] = skipped
        reply[Reply.is_answered] = newest >= 0
        reply[Reply.is_obeyed] = 0
        talk[Talk.is_heard] = newest >= 0 or unanswered_us > 0
        if newest >= 0:
            for motor in range(2):  # right_rpm precedes left_rpm, and is negated
                rpm = signed(frames, newest + Feedback.left_rpm - 2 * motor)
                _add_travel(talk, reply, motor, (1 - 2 * motor) * rpm, unanswered_us)
            if frames[newest + Feedback.steer] & 1 == talk[Talk.question]:
                reply[Reply.is_obeyed] = 1
                talk[Talk.question] ^= 1
        talk[Talk.skipped_bytes] = 0 if talk[Talk.is_heard] else talk[Talk.skipped_bytes] + at
        if talk[Talk.skipped_bytes] > 2 * frame_bytes:
            talk[Talk.extra_bytes] ^= _ODOMETRY_BYTES
            talk[Talk.skipped_bytes] = 0
        talk[Talk.held] = held = end - at if count else 0  # after a pause, the rest is lost
        for byte in range(held):
            frames[byte] = frames[at + byte]

    @micropython.viper
    def drive(self, first: int, second: int) -> None:
        """In rpm. The left wheel gets the speed and half the steer, and the right one the rest."""
        message = self._command
        command, talk = ptr16(message), ptr32(self._talk)
        bit = talk[Talk.question] & talk[Talk.is_heard]
        speed = clamp(whole((first + second) >> 1) + bit, -_FULL_RPM, _FULL_RPM)
        aside = clamp(whole((first - second) >> 1), -_FULL_RPM // 2, _FULL_RPM // 2 - 1)
        command[Sent.steer] = short(2 * aside + bit)
        command[Sent.speed] = short(speed)
        command[Sent.checksum] = _START ^ command[Sent.steer] ^ command[Sent.speed]
        self.write(message)

    def brake(self) -> None:
        """Its protocol has nothing but speeds."""
        self.drive(0, 0)
