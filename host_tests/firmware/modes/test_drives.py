"""The drives by themselves: the test plays the motor controller's driver."""

from types import SimpleNamespace

import pytest

from standoff.base import verdicts
from standoff.base.constants import Constants, Robot
from standoff.base.memory import words
from standoff.base.replies import Reply
from standoff.base.ruling import Ruling
from standoff.control.motion import Motion
from standoff.modes import inline
from standoff.perception.odometry import Wheels
from standoff.perception.surroundings import Surroundings
from standoff.safety.command import Command
from standoff.safety.latch import Latch, cut, hold_cut
from standoff_host.profile import constants
from standoff_host.rigs.on_chip.scripted_board import ScriptedBoard
from support.blocks import cause, grounds, put, read
from support.controllers import plain

ENABLE, FREE = 21, (0, 0, 0, 0)
WAITING = (verdicts.BRAKE, verdicts.CONTROLLER_STARTING, 0, 0)


class Bench:
    def __init__(self, driver, wires, without=None, **values):
        settings = constants.for_board(plain(driver, wires))
        settings["drive_values"] |= values
        settings["pins"].pop(without, None)
        settings["reversed_motors"] = [False, True]
        given, self.board = Constants(settings), ScriptedBoard()
        self.mode = inline.Mode(given, self.board, Surroundings(given))
        self.drive, self.latch = self.mode.drive, self.mode.latch

    def sense(self, us=10_000):
        put(Ruling, self.mode.ruling, verdict=0, reason=0, measured=0, limit=0)
        self.mode.wheels[Wheels.elapsed_us] = us
        self.drive.sense(us)
        return grounds(self.mode.ruling)

    def act(self, us=10_000):
        """Returns the enable line's level."""
        self.mode.wheels[Wheels.elapsed_us] = us
        self.mode.ruling[Ruling.verdict] = verdicts.PASS
        if self.latch[Latch.is_cut]:
            hold_cut(self.latch, self.mode.ruling)
        self.drive.act(bool(self.latch[Latch.is_cut] and self.latch[Latch.failure]))
        return self.board.output(ENABLE).level

    def rolling(self, accel, **command):
        put(Command, self.mode.command, speed_um_s=500_000, accel_um_s2=accel, **command)
        put(Motion, self.mode.motion, is_braking=0, is_free=1)
        return self

    def counts(self):
        return [count() for count in self.drive.counters]


@pytest.fixture
def controlled(monkeypatch):
    def make(driver="roboclaw", wires=0, **values):
        fake = SimpleNamespace(reply=words(Reply.SIZE), told=[], asked=[], discarded=[])
        fake.receive = lambda: fake.discarded.append(True)
        fake.listen = lambda *how: fake.asked.append(how)
        fake.drive = lambda *speeds: fake.told.append(speeds)
        fake.brake = lambda: fake.told.append("brake")
        monkeypatch.setattr(f"standoff.drivers.{driver}.Controller", lambda *_: fake)
        bench = Bench(driver, wires, **{"units_ppm": 1_000_000, "lead_ppm": 3_000_000} | values)
        bench.fake = fake

        def hear(first=0, second=0, us=10_000, answered=1):
            put(Reply, fake.reply, is_answered=answered, is_obeyed=answered, is_set_up=1)
            put(Reply, fake.reply, first_count=first, second_count=second)
            return bench.sense(us)

        bench.hear = hear
        return bench

    return make


def ready(bench, *counts):
    assert bench.hear(*counts) == WAITING and bench.hear(*counts, us=200_000) == FREE
    bench.hear(*counts)
    return bench


def ages(bench):
    wheels = read(Wheels, bench.mode.wheels)
    return wheels.age_us, wheels.ageing_us


@pytest.mark.parametrize(
    ("fitting", "counts"),
    [
        ({}, [7, 0xFFFF - 2]),
        ({"left_sense": -1}, [0xFFFF - 6, 0xFFFF - 2]),
        ({"left_motor": 1, "right_sense": -1}, [0xFFFF - 2, 0xFFFF - 6]),
    ],
)
def test_counts_start_from_the_first_reply_and_go_to_their_wheels(controlled, fitting, counts):
    bench = ready(controlled(**fitting), 0xFFFE, 500)
    assert bench.counts() == [0, 0]
    bench.hear(5, 497)
    assert bench.counts() == counts


def test_a_lost_reply_brakes_and_ages_the_counts(controlled):
    bench = ready(controlled())
    assert bench.hear(us=12_000) == FREE and ages(bench) == (12_000, 2000)
    assert bench.hear(9, 9, answered=0) == (verdicts.BRAKE, verdicts.CONTROLLER_SILENT, 0, 10_000)
    assert ages(bench) == (22_000, 10_000) and bench.counts() == [0, 0]
    assert bench.hear(9, 8) == FREE and ages(bench) == (10_000, -12_000)
    assert bench.counts() == [9, 8] and bench.fake.asked[-1] == (20_000, True)


def test_what_a_lost_controller_counted_is_dropped(controlled):
    bench = ready(controlled())
    bench.hear(us=70_000, answered=0)
    bench.hear(us=1, answered=0)
    assert cause(bench.latch)[0] == verdicts.CONTROLLER_SILENT and ages(bench) == (80_000, 0)
    bench.hear(900, 900)
    assert bench.counts() == [0, 0] and bench.fake.asked[-1] == (0, False)


def test_replies_that_come_unasked_have_their_own_age_and_may_skip_a_cycle(controlled):
    bench = controlled("hoverboard")
    assert ages(bench) == (12_000, 0)
    assert ready(bench).hear(us=12_000, answered=0) == FREE and ages(bench) == (24_000, 12_000)
    assert bench.hear(us=1, answered=0)[0] == verdicts.BRAKE
    assert bench.hear() == FREE and ages(bench)[0] == 12_000


def test_with_encoders_of_its_own_a_lost_reply_costs_nothing(controlled):
    bench = ready(controlled(wires=2))
    bench.board.take_inputs(0, 3, 4)
    assert bench.hear(answered=0) == FREE and ages(bench) == (0, 0) and bench.counts() == [3, 4]


def test_a_controller_that_never_answers_is_not_taken_to_obey(controlled):
    bench = controlled(wake_us=0)
    put(Reply, bench.fake.reply, is_answered=1, is_set_up=1)
    bench.sense()
    assert cause(bench.latch)[0] == verdicts.CONTROLLER_DEAF


@pytest.mark.parametrize(
    ("fitting", "told"),
    [
        ({}, (540_000 - 67_500, 540_000 + 67_500)),
        ({"left_sense": -1, "units_ppm": 2_000_000}, (-945_000, 1_215_000)),
        ({"left_motor": 1, "right_sense": -1}, (-607_500, 472_500)),
    ],
)
def test_each_wheel_is_told_its_speed_and_a_lead(controlled, fitting, told):
    bench = controlled(**fitting).rolling(1_000_000, curvature=1000)
    bench.mode.motion[Motion.aside_ppm] = 125_000
    bench.act()
    assert bench.fake.told == [told]


@pytest.mark.parametrize("asked_for", [None, verdicts.EMERGENCY_STOP])
@pytest.mark.parametrize(
    ("reason", "is_driven"),
    [
        (verdicts.FORBIDDEN_COMMAND, True),
        (verdicts.CONTROLLER_SILENT, True),
        (verdicts.LATE_DECISION, True),
        (verdicts.OVERSPEED, False),
        (verdicts.HARD_ACCELERATION, False),
        (verdicts.LEFT_ENCODER_SILENT, False),
    ],
)
def test_a_failure_stops_on_the_old_curve_unless_the_wheels_are_in_doubt(
    controlled, reason, is_driven, asked_for
):
    bench = controlled(enable_brakes=False).rolling(0, curvature=1000)
    bench.act()
    if asked_for:
        cut(bench.latch, asked_for, 0, 0)
    cut(bench.rolling(1_000_000, curvature=-3000).latch, reason, 0, 0)
    bench.act()
    assert bench.fake.told[1] == ((420_000 - 52_500, 420_000 + 52_500) if is_driven else "brake")


def test_a_rearm_that_waits_for_the_wheels_gives_no_doubted_loop_back(controlled):
    bench = controlled().rolling(0)
    cut(bench.latch, verdicts.LEFT_ENCODER_BACKWARDS, 0, 0)
    bench.act()
    bench.latch[Latch.is_cut] = 0
    bench.drive.act(True)
    bench.act()
    assert bench.fake.told == ["brake", "brake", (0, 0)]


def test_after_a_rearm_the_controller_is_set_up_only_once_the_stop_has_ended(controlled):
    bench = controlled(enable_brakes=False).rolling(0)
    cut(bench.latch, verdicts.LATE_DECISION, 0, 0)
    bench.latch[Latch.is_cut] = 0
    for speed in (500_000, 0):
        bench.mode.command[Command.speed_um_s] = speed
        bench.drive.act(True)
        bench.sense()
    assert [may_set_up for _, may_set_up in bench.fake.asked] == [False, True]


def set_speeds(bench, left_um_s, right_um_s):
    put(Wheels, bench.mode.wheels, left_um_s=left_um_s, right_um_s=right_um_s)
    return bench


@pytest.mark.parametrize("reason", [verdicts.EMERGENCY_STOP, verdicts.LATE_DECISION])
@pytest.mark.parametrize(
    ("ramp", "curvature", "measured", "expected"),
    [
        (480_000, 0, (610_000, 610_000), "brake"),
        (480_000, 0, (610_001, 0), (0, 0)),
        (480_000, 0, (0, -610_001), (0, 0)),
        (480_000, 1000, (1, 670_000), "brake"),
        (480_000, -1000, (670_000, 1), "brake"),
        (130_000, 0, (1, 1), "brake"),
        (129_999, 0, (1, 1), (0, 0)),
    ],
)
@pytest.mark.parametrize("gear", [1, -1])
def test_a_cut_sends_the_brake_or_speed_zero(
    controlled, reason, ramp, curvature, measured, expected, gear
):
    bench = controlled().rolling(0, curvature=curvature, gear=gear)
    set_speeds(bench, *(gear * speed for speed in measured))
    bench.act()
    put(Command, bench.mode.command, speed_um_s=ramp + 20_000, accel_um_s2=-2_000_000)
    cut(bench.latch, reason, 0, 0)
    for _ in range(3):
        bench.act()
    assert bench.fake.told[1:] == [expected] * 3 and bench.mode.motion[Motion.is_free]


def test_the_ramp_of_a_cut_ends_when_the_wheels_have_stopped(controlled):
    bench = controlled().rolling(-2_000_000)
    cut(bench.latch, verdicts.EMERGENCY_STOP, 0, 0)
    bench.act()
    assert bench.fake.told == ["brake"] and not bench.mode.motion[Motion.is_free]


@pytest.mark.parametrize("driver", ["roboclaw", "hoverboard"])
@pytest.mark.parametrize("side", [0, 1])
def test_a_lost_encoder_bypasses_the_loop_in_the_same_cycle_until_a_rearm(controlled, driver, side):
    bench = set_speeds(controlled(driver).rolling(0), 500_000, 500_000)
    bench.act()
    put(Wheels, bench.mode.wheels, ahead_counts=300, lead_counts=-300 if side else 300)
    assert bench.act(50_000) == 1
    assert grounds(bench.mode.ruling)[:2] == (verdicts.CUT, verdicts.LEFT_ENCODER_SILENT + side)
    bench.latch[Latch.is_cut] = 0
    bench.rolling(0).act()
    assert bench.fake.told[1:] == ["brake", (500_000, 500_000)]


def test_an_encoder_lost_after_another_failure_ends_the_ramp(controlled):
    bench = set_speeds(controlled("hoverboard").rolling(0), 500_000, 500_000)
    bench.act()
    cut(bench.latch, verdicts.LATE_DECISION, 0, 0)
    bench.act(50_000)
    bench.act()
    assert bench.fake.told[1:] == ["brake", "brake"]


@pytest.mark.parametrize("driver", ["roboclaw", "vesc"])
def test_a_lost_controller_gets_one_brake_command_and_no_more_until_a_rearm(controlled, driver):
    bench = set_speeds(ready(controlled(driver)).rolling(0), 900_000, 900_000)
    bench.fake.asked.clear()
    for _ in range(3):
        bench.hear(us=80_000, answered=0)
        bench.act(0)
    assert bench.fake.told == ["brake"] and len(bench.fake.asked) == 1
    assert len(bench.fake.discarded) == 2
    bench.latch[Latch.is_cut] = 0
    for _ in range(2):
        bench.hear(answered=0)
        bench.rolling(0).act(0)
    assert bench.fake.told[1:] == [(500_000, 500_000)] * 2 and len(bench.fake.asked) == 3


@pytest.mark.parametrize(("wires", "is_ramped"), [(0, True), (3, False)])
def test_a_lost_hoverboard_gets_commands_for_the_longest_stop(controlled, wires, is_ramped):
    bench = ready(controlled("hoverboard", wires))
    for _ in range(2):
        set_speeds(bench.rolling(0), 500_000, 500_000).act(0)
        bench.fake.told.clear()
        bench.hear(us=80_000, answered=0)
        for elapsed_us in (90_000, bench.mode.robot[Robot.longest_stop_us] - 90_001, 1, 1):
            bench.act(elapsed_us)
        assert [sent != "brake" for sent in bench.fake.told] == [is_ramped] * 3
        for _ in range(5):
            bench.act(600_000_000)
        assert len(bench.fake.told) == 3
        bench.hear(answered=0)
        bench.latch[Latch.is_cut] = 0
        ready(bench)


@pytest.mark.parametrize(
    ("is_free", "expected"), [(1, verdicts.CONTROLLER_SILENT), (0, verdicts.LATE_DECISION)]
)
def test_a_controller_lost_after_another_failure_is_muted_too(controlled, is_free, expected):
    bench = set_speeds(ready(controlled()).rolling(0), 500_000, 500_000)
    bench.mode.motion[Motion.is_free] = is_free
    cut(bench.latch, verdicts.LATE_DECISION, 0, 0)
    bench.hear()
    for _ in range(2):
        bench.hear(us=80_000, answered=0)
    bench.act()
    bench.act()
    assert cause(bench.latch)[0] == expected and bench.fake.told == ["brake"]


def test_a_controller_that_replies_is_not_muted_by_another_failure(controlled):
    bench = ready(controlled())
    cut(bench.latch, verdicts.LATE_DECISION, 0, 0)
    for _ in range(3):
        bench.hear()
        bench.act()
    assert bench.fake.told == ["brake"] * 3


def test_a_controller_fault_stays_the_reason_when_the_controller_is_lost(controlled):
    bench = ready(controlled()).rolling(0)
    bench.fake.reply[Reply.fault] = 1
    bench.hear()
    for _ in range(2):
        bench.hear(us=80_000, answered=0)
    assert cause(bench.latch)[0] == verdicts.CONTROLLER_FAULT


@pytest.mark.parametrize(("reason", "poll_count"), [(verdicts.AWAITING_BUTTON, 3), (None, 1)])
def test_a_controller_that_never_replied_is_polled_until_it_is_overdue(
    controlled, reason, poll_count
):
    bench = controlled(wake_us=0)
    if reason:
        cut(bench.latch, reason, 0, 0)
    for _ in range(3):
        bench.hear(answered=0)
        bench.act()
    assert len(bench.fake.asked) == poll_count


@pytest.mark.parametrize("is_rearmed", [False, True])
def test_a_controller_may_fall_silent_while_it_starts(controlled, is_rearmed):
    bench = controlled()
    cut(bench.latch, verdicts.LATE_DECISION if is_rearmed else verdicts.EMERGENCY_STOP, 0, 0)
    bench.latch[Latch.is_cut] = not is_rearmed
    bench.hear()
    bench.hear(us=80_000, answered=0)
    assert bench.act() == 1


def test_at_rest_it_holds_with_the_loop_and_in_a_cut_without(controlled):
    bench = controlled(without="motor_enable")
    bench.act()
    cut(bench.latch, verdicts.EMERGENCY_STOP, 0, 0)
    assert bench.act() == 0 and bench.fake.told == [(0, 0), "brake"]
    bench.sense()
    assert bench.fake.asked == [(0, True)]


@pytest.mark.parametrize(
    ("driver", "reason", "falls_at_once"),
    [
        ("hoverboard", verdicts.LATE_DECISION, False),
        ("hoverboard", verdicts.CONTROLLER_SILENT, False),
        ("hoverboard", verdicts.CONTROLLER_DEAF, True),
        ("hoverboard", verdicts.MOVED_WHILE_HELD, True),
        ("roboclaw", verdicts.CONTROLLER_STARTING, False),
        ("roboclaw", verdicts.CONTROLLER_SILENT, True),
        ("roboclaw", verdicts.CONTROLLER_FAULT, True),
        ("roboclaw", verdicts.CONTROLLER_TIMEOUT, False),
    ],
)
def test_the_enable_line_falls_when_that_stops_the_robot_soonest(
    controlled, driver, reason, falls_at_once
):
    bench = controlled(driver)
    assert bench.board.output(ENABLE).level == 0 and bench.act() == 1
    cut(bench.latch, reason, 0, 0)
    assert bench.act(bench.mode.robot[Robot.longest_stop_us] - 1) == (not falls_at_once)
    assert [bench.act(1), bench.act(), bench.act()] == [0, 0, 0]
    bench.latch[Latch.is_cut] = 0
    assert bench.act() == 1


def test_the_line_stays_low_for_a_board_that_starts_cut():
    bench = Bench("sabertooth", 2)
    cut(bench.latch, verdicts.WATCHDOG_RESET, 0, 0)
    assert bench.act() == 0


def test_the_line_for_pulses_is_low_until_the_first_cycle_and_then_holds_for_hours():
    bench, ten_minutes = Bench("sabertooth", 2), 600_000_000
    assert bench.board.output(ENABLE).level == 0
    assert [bench.act(ten_minutes) for _ in range(12)] == [1] * 12 and bench.sense() == FREE
    cut(bench.latch, verdicts.LATE_DECISION, 0, 0)
    assert [bench.act(ten_minutes) for _ in range(12)] == [0] * 12


def test_pulses_wait_on_neutral_after_each_arming():
    bench = Bench("sabertooth", 2)
    for _ in range(2):
        assert bench.act(1_999_999) == 1 and bench.sense() == WAITING
        assert bench.act(1) == 1 and bench.sense() == FREE
        assert [round(bench.board.output(pin).level / 50e-6) for pin in (12, 14)] == [1500, 1500]
        cut(bench.latch, verdicts.LATE_DECISION, 0, 0)
        bench.act()
        bench.latch[Latch.is_cut] = 0


def test_a_single_channel_counts_the_way_that_its_wheel_is_driven():
    bench = Bench("tb6612", 1).rolling(0, gear=-1)
    assert bench.act() == 1 and bench.drive.sense is None
    bench.board.take_inputs(0, 3, -4)
    assert bench.counts() == [0xFFFF - 2, 0xFFFF - 3]
    assert [bench.board.output(pin).level for pin in (12, 13, 16, 17)] == [0, 1, 1, 0]


def test_a_bridge_needs_no_enable_line_and_takes_hall_sensors():
    bench = Bench("tb6612", 3, without="motor_enable")
    bench.counts()
    bench.board.take_inputs(0, 7, -9)
    assert bench.act() == 0 and bench.counts() == [7, 0xFFFF - 8]
