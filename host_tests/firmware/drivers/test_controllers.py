"""The motor controllers' drivers, byte for byte, and the sources of speed."""

import random
import struct
from binascii import crc_hqx

import pytest

from standoff.base import verdicts
from standoff.base.constants import Constants
from standoff.base.replies import Reply
from standoff.base.ruling import Ruling
from standoff.drivers import hall, hoverboard, rc_pulses, roboclaw, vesc
from standoff.safety.latch import Latch
from standoff_host.devices.hoverboard import feedback
from standoff_host.devices.vesc import packet
from standoff_host.profile import constants
from standoff_host.rigs.on_chip.scripted_board import ScriptedBoard
from support.blocks import block, cause, read
from support.controllers import plain


class Line:
    def __init__(self, module):
        board, name = ScriptedBoard(), module.__name__.rpartition(".")[2]
        self.driver = module.Controller(board, Constants(constants.for_board(plain(name, 0))))
        self.port = board.uarts[0]

    def hear(self, data=b"", may_set_up=False, us=10_000):
        self.port.receive(data)
        self.driver.listen(us, may_set_up)
        self.asked = self.port.take_sent()
        return read(Reply, self.driver.reply)

    def sends(self, *speeds):
        self.driver.drive(*(256 * speed for speed in speeds)) if speeds else self.driver.brake()
        return self.port.take_sent()


def checked(request, data=b""):
    """A RoboClaw's CRC covers the request too."""
    return (data or request) + struct.pack(">H", crc_hqx(request + data, 0))


def roboclaw_reply(first, second, status=0):
    counts = checked(b"\x82\x4e", struct.pack(">ii", first, second))
    return counts + checked(b"\x82\x5a", struct.pack(">I", status)) + b"\xff"


def vesc_values(can_id, count, fault=0, status=0):
    return packet(b"\x32\x00\x22\xa0\x00" + struct.pack(">iBBB", count, fault, can_id, status))


def test_the_roboclaw_is_asked_and_told_as_its_manual_says():
    line = Line(roboclaw)
    line.hear(may_set_up=True)
    assert line.asked == b"\x82\x4e\x82\x5a" + checked(b"\x82\x0e\x01") + b"\x82\x0f"
    assert line.sends(70_000, -2) == checked(b"\x82\x25" + struct.pack(">ii", 70_000, -2))
    assert line.sends() == checked(b"\x82\x22" + bytes(4))
    reply = line.hear(roboclaw_reply(-1, 0x12345, 0x10_0040) + checked(b"\x82\x0f", b"\x01"), True)
    assert (reply.first_count, reply.second_count, reply.fault) == (0xFFFF, 0x2345, 0x40)
    assert reply.is_set_up and reply.is_obeyed and line.asked == b"\x82\x4e\x82\x5a"


def test_after_a_missed_reply_the_roboclaw_gets_a_pause_and_a_late_one_is_dropped():
    line = Line(roboclaw)
    line.hear()
    assert not line.hear().is_answered and line.asked + line.sends(1, 1) + line.sends() == b""
    assert not line.hear(roboclaw_reply(1, 1)).is_answered and line.asked
    assert line.hear(roboclaw_reply(1, 1)).is_answered


def test_the_vescs_are_asked_and_told_as_their_source_says():
    assert packet(b"\x04") == bytes.fromhex("020104408403")  # as in every library for it
    line, poll = Line(vesc), b"\x32\x00\x22\xa0\x00"
    line.hear()
    assert line.asked == packet(poll) + packet(b"\x22\x02" + poll)
    speeds = [b"\x08" + struct.pack(">i", speed) for speed in (70_000, -2)]
    assert line.sends(70_000, -2) == packet(speeds[0]) + packet(b"\x22\x02" + speeds[1])
    assert line.sends().startswith(packet(b"\x07" + struct.pack(">i", 10_000)))
    reply = line.hear(vesc_values(2, -1, fault=5) + vesc_values(9, 7))
    assert (reply.first_count, reply.second_count, reply.fault) == (7, 0xFFFF, 5)
    assert reply.is_obeyed
    reply = line.hear(vesc_values(9, 7, status=3) + vesc_values(2, 7))
    assert (reply.is_answered, reply.is_obeyed, reply.fault) == (1, 0, 256)
    assert not line.hear(vesc_values(9, 7)).is_answered and not line.asked


def test_the_hoverboard_is_told_a_speed_and_a_steer_whose_last_bit_has_to_come_back():
    line = Line(hoverboard)
    assert line.hear(us=0) and line.sends()[2:6] == bytes(4)
    line.hear()
    assert line.sends(120, 80) == struct.pack("<HhhH", 0xABCD, 41, 101, 0xABCD ^ 41 ^ 101)
    assert not line.hear(feedback(40, 100, 0, 0)).is_obeyed
    assert line.hear(feedback(41, 100, 0, 0)).is_obeyed
    assert line.sends(-3000, -3000)[2:6] == struct.pack("<hh", 0, -1000)


def test_a_hoverboards_speeds_add_up_to_counts_in_frames_that_come_in_pieces():
    line, frame = Line(hoverboard), feedback(0, 0, 100, -50)
    for _ in range(100):  # a second, with 36 counts to a turn
        assert not line.hear(frame[:7]).is_answered
        reply = line.hear(frame[7:])
    assert (reply.first_count, reply.second_count) == (60, 0x10000 - 31)
    assert not line.hear(frame * 6).is_answered  # an overflow


@pytest.mark.parametrize("chunk_size", [7, 18, 22, 31])
def test_a_lost_hoverboard_may_return_with_either_frame_length(chunk_size):
    line, plain_frame = Line(hoverboard), feedback(0, 0, 100, -50)
    checksum = int.from_bytes(plain_frame[-2:], "little") ^ 8999 ^ 12
    odometry_frame = plain_frame[:10] + struct.pack("<hh", 8999, 12) + plain_frame[10:-2]
    odometry_frame += struct.pack("<H", checksum)
    for frame in (odometry_frame, plain_frame):
        assert not any(line.hear(frame).is_answered for _ in range(9))  # not lost, so no switch
        stream = frame * 8
        for start in range(0, len(stream), chunk_size):
            line.hear(stream[start : start + chunk_size], us=0)
        before = line.hear()
        replies = [line.hear(frame) for _ in range(100)]
        assert all(reply.is_answered and not reply.is_garbled for reply in replies)
        assert replies[-1].first_count - before.first_count == 60
        line.hear()


@pytest.mark.parametrize(
    ("module", "good"),
    [
        (roboclaw, roboclaw_reply(5, -5)[:-1]),
        (vesc, vesc_values(9, 5) + vesc_values(2, 5)),
        (hoverboard, feedback(1, 2, 3, 4)),
    ],
    ids=["roboclaw", "vesc", "hoverboard"],
)
def test_no_reply_with_a_flipped_bit_counts_and_noise_breaks_nothing(module, good):
    line, rng = Line(module), random.Random(0)

    def heard(data):
        while line.hear() and not line.asked and module is not hoverboard:
            pass
        return line.hear(data)

    for bit in range(8 * len(good)):
        damaged = bytearray(good)
        damaged[bit // 8] ^= 1 << bit % 8
        assert not heard(bytes(damaged)).is_answered, bit
    for _ in range(300):
        noise = bytes(
            rng.choice((2, 3, 0, 0xFF, rng.randrange(256))) for _ in range(rng.randrange(400))
        )
        assert not line.hear(noise, may_set_up=True).is_answered
    assert heard(b"").is_answered == 0 and heard(good).is_answered


@pytest.mark.parametrize("hz", [50, 400])
def test_pulses_run_from_one_to_two_milliseconds(hz):
    board = ScriptedBoard()
    bridge, widths = rc_pulses.Bridge(board, [3], hz), []
    for duty in (None, -1_000_000, 250_000, 1_000_000):
        if duty:
            bridge.drive(duty)
        widths.append(1e6 * board.output(3).level / hz)
    assert widths == pytest.approx([1500, 1000, 1625, 2000], abs=0.3)


def test_hall_sensors_lose_no_step_and_cut_only_a_robot_that_may_move():
    board, latch, ruling, rng = ScriptedBoard(), block(Latch), block(Ruling), random.Random(0)
    counter, position = hall.Counter(board, 0, [8, 9, 2], latch, ruling), 4
    board.take_inputs(0, position, 0)
    assert counter.count() == 0
    for _ in range(2000):
        position += rng.randint(-1, 1) * rng.choice((1, 2, 3, 7, 500))
        board.take_inputs(0, position, 0)
        assert counter.count() == (position - 4) % 0x10000
    board.pull_low([8, 9, 2])
    ruling[Ruling.verdict] = verdicts.BRAKE
    before = counter.count()
    assert not cause(latch)
    ruling[Ruling.verdict] = verdicts.PASS
    assert counter.count() == before and cause(latch) == (verdicts.HALL_FAULT, 8000, 0)
    for pin in (8, 9, 2):
        board.input(pin).on()
    board.take_inputs(0, position + 2, 0)
    assert counter.count() == before
