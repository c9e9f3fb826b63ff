import struct

import pytest

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.ruling import Ruling
from standoff.base.verdicts import BRAKE, CLEAR, CUT, LIMIT, OBSTACLE, PASS
from standoff.control.governor import Comfort
from standoff.control.manoeuvres import pilot
from standoff.control.motion import Motion
from standoff.control.order import Order
from standoff.control.speed_loop import Loop
from standoff.link import orders
from standoff.link.status import Status
from standoff.modes import bridged, inline
from standoff.perception.readings import Reading, Scene
from standoff.safety.command import Command
from standoff.safety.latch import Latch, cut
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE
from support import inner
from support.blocks import anywhere, block, cause, point, put, read, still, values_of
from support.wired import FAR, SLACK_UM_S, Wired

FULL_BRAKE, WANTED, UNLIMITED, SPEED = -2_500_000, 800_000, 10**9, 500_000
PASSING, FORBIDDEN = (PASS, CLEAR), (CUT, verdicts.FORBIDDEN_COMMAND)


class Driven(Wired):
    def __init__(self, **changes):
        super().__init__(inline, "pico-everyday", **changes)
        self._sequence = 0

    def tell(self, kind, layout, *fields):
        self._sequence += 1
        data = struct.pack(layout, *fields)
        assert self.mode.orders.take(kind, self._sequence, 0, data, 0, len(data)) == CLEAR
        return self

    def order(self, speed_mm_s=1000, turn_mrad_s=0):
        return self.tell(orders.DRIVE, "<hh", speed_mm_s, turn_mrad_s)

    def go_to(self):
        self()
        return self.tell(pilot.GO_TO, "<Bii", 7, 2000, 300)

    def rolling(self, speed=SPEED, **command):
        """As if it had been driven to that speed."""
        put(Command, self.mode.command, speed_um_s=speed, **{"accel_um_s2": 0} | command)
        put(Motion, self.mode.motion, is_braking=0, is_free=1)
        return self

    @property
    def command(self):
        return read(Command, self.mode.command)

    @property
    def duties(self):
        """Of each motor, or None while it is shorted."""
        levels = (map(self.level, self.pins[side + "_motor"]) for side in ("left", "right"))
        return [None if one and two else (one - two) * duty for one, two, duty in levels]


@pytest.fixture
def answering(monkeypatch):
    """Makes the governor and the guard answer as the test says."""

    def answer(driven, smooth=UNLIMITED, largest=UNLIMITED, binding=0):
        put(Comfort, driven.mode.comfort, binding=binding)
        monkeypatch.setattr(inline, "highest_accel", lambda *_: smooth)
        inner.make_guard_allow(monkeypatch, largest)
        return driven

    return answer


def test_it_holds_the_wheels_until_an_order_comes_and_once_that_lapses():
    driven = Driven()
    assert (driven(), driven.duties) == ((BRAKE, verdicts.NO_COMMAND), [None, None])
    assert driven.order()(elapsed_us=200_000) == PASSING and min(driven.duties) > 0
    assert (driven(elapsed_us=1), driven.duties) == ((BRAKE, verdicts.NO_COMMAND), [None, None])


@pytest.mark.parametrize(
    ("speed", "doubt", "outcome"),
    [
        (1000, PASSING, (PASS, CLEAR, WANTED)),
        (0, PASSING, (PASS, CLEAR, FULL_BRAKE)),
        (1000, (BRAKE, verdicts.STALE_SECTOR), (BRAKE, verdicts.STALE_SECTOR, FULL_BRAKE)),
    ],
)
def test_only_an_order_to_move_with_no_doubt_drives(speed, doubt, outcome):
    driven = Driven().order(speed).rolling()
    assert (*driven(speed=SPEED, doubt=doubt), driven.command.accel_um_s2) == outcome
    assert driven.mode.order[Order.is_ready] == (doubt == PASSING)


def test_an_obstacle_takes_no_faults_place(answering):
    driven, doubt = Driven().order().rolling(), (BRAKE, verdicts.STALE_SECTOR)
    driven(speed=SPEED)
    assert answering(driven, largest=0)(speed=SPEED, doubt=doubt) == doubt


def test_a_refusal_brakes_with_its_reason():
    driven = Driven().order().rolling()
    driven.mode.orders.brake(verdicts.LATE_COMMAND)
    assert driven(speed=SPEED) == (BRAKE, verdicts.LATE_COMMAND)
    assert driven.command.accel_um_s2 == FULL_BRAKE and None not in driven.duties


@pytest.mark.parametrize(
    ("gear", "measured", "counted"),
    [(FORWARD, 0, 528_000), (FORWARD, 600_000, 630_000), (ON_THE_SPOT, 0, SLACK_UM_S)],
)
def test_s_covers_the_speed_that_is_asked_for_unless_it_sweeps_no_ground(gear, measured, counted):
    driven = Driven().rolling(gear=gear, accel_um_s2=WANTED)
    put(Motion, driven.mode.motion, goal_um_s=10**6)
    driven(speed=measured)
    robot = driven.mode.robot
    needed = inner.needed_um(robot, counted, FULL_BRAKE)
    assert driven.mode.ruling[Ruling.needed_mm] == -(-needed // 1000)


def test_a_speed_beyond_the_arithmetic_is_a_cut_before_anything_is_proposed():
    driven = Driven().order()
    driven(speed=10**8)
    assert driven.decided == (CUT, verdicts.OVERSPEED) and driven.duties == [None, None]


def test_a_failure_shorts_rolling_motors_and_a_rearm_takes_effect_at_rest():
    driven, late = Driven().order().rolling(), (CUT, verdicts.LATE_DECISION)
    assert driven(speed=SPEED) == PASSING
    cut(driven.mode.latch, verdicts.LATE_DECISION, 0, 0)
    assert (driven(speed=SPEED), driven.duties) == (late, [None, None])
    assert not any(driven.mode.drive.loops)
    driven.mode.latch[Latch.is_cut] = 0
    assert [driven(speed=speed) for speed in (1, 0)] == [late, PASSING]


@pytest.mark.parametrize("reason", [verdicts.EMERGENCY_STOP, verdicts.BUMPER, verdicts.CUT_COMMAND])
def test_a_cut_that_was_asked_for_is_driven_until_something_fails(reason):
    driven = Driven().order().rolling()
    cut(driven.mode.latch, verdicts.OVERSPEED, 0, 0)
    driven.mode.latch[Latch.is_cut] = 0  # an earlier failure no longer counts
    cut(driven.mode.latch, reason, 0, 0)
    assert driven(speed=SPEED) == (CUT, reason) and None not in driven.duties
    assert driven.command.accel_um_s2 == FULL_BRAKE
    cut(driven.mode.latch, verdicts.WEAK_BRAKES, 0, 0)
    cut(driven.mode.latch, reason, 0, 0)
    assert (driven(speed=SPEED), driven.duties) == ((CUT, reason), [None, None])
    driven.mode.latch[Latch.is_cut] = 0
    assert driven() == PASSING and None not in driven.duties


@pytest.mark.parametrize("tests_actual", [0, 1])
def test_with_no_governor_the_guard_passes_what_the_condition_allows(monkeypatch, tests_actual):
    inner.take_out_governor(monkeypatch)

    def outcome(accel, more_mm):
        driven = Driven(actual_acceleration=tests_actual).order().rolling()
        distance = inner.needed_um(driven.mode.robot, SPEED + SLACK_UM_S, accel) // 1000 + more_mm
        verdict, _ = driven(anywhere(distance), speed=SPEED)
        assert driven.mode.scene[Scene.horizon_mm] == 3000
        return verdict, driven.command.accel_um_s2

    assert outcome(1_000_000, 1) == (PASS, WANTED)
    assert outcome(FULL_BRAKE if tests_actual else 1_000_000, 0) == (BRAKE, FULL_BRAKE)
    if tests_actual:
        verdict, accel = outcome(0, 0)
        assert verdict == LIMIT and -400_000 < accel < 0


@pytest.mark.parametrize("gear", [FORWARD, REVERSE])
def test_the_guard_surveys_the_arc_that_the_motors_will_get(gear):
    on_arc = still(gear * 400, gear * 400)
    for turn, is_free in ((-1250, True), (1250, False)):
        driven = Driven().order(gear * 500, turn).rolling(gear=gear, curvature=2 * turn)
        assert (driven(on_arc, speed=gear * SPEED) == PASSING) == is_free


def test_the_robots_own_turning_takes_from_its_view():
    for turning, outcome in ((0, PASSING), (5000, (BRAKE, verdicts.OUT_OF_VIEW))):
        driven = Driven(view_urad=1_000_000).order(500, 500).rolling(curvature=1000)
        driven.mode.scene[Scene.turning] = turning
        assert driven(speed=SPEED) == outcome
        assert driven.mode.ruling[Ruling.needed_mm] == 0  # no reading binds


@pytest.mark.parametrize(
    ("smooth", "largest", "speed", "verdict", "accel", "seen"),
    [
        (WANTED, WANTED, SPEED, PASS, WANTED, 8000),
        (100, 101, 0, LIMIT, 100, 9000),
        (101, 100, 0, LIMIT, 100, 8000),
        (UNLIMITED, FULL_BRAKE + 1, SPEED, LIMIT, FULL_BRAKE + 1, 8000),
        (UNLIMITED, FULL_BRAKE, 19_999, BRAKE, FULL_BRAKE, 8000),
        (-UNLIMITED, UNLIMITED, 19_999, LIMIT, FULL_BRAKE, 9000),  # the last of a smooth stop
        (-UNLIMITED, UNLIMITED, 20_000, BRAKE, FULL_BRAKE, 9000),
        (-UNLIMITED, UNLIMITED, 0, BRAKE, FULL_BRAKE, 9000),
    ],
)
def test_the_lesser_of_governor_and_guard_counts_and_is_explained(
    answering, smooth, largest, speed, verdict, accel, seen
):
    driven = answering(Driven().order().rolling(speed), smooth, largest)
    assert driven(FAR, anywhere(8000), speed=speed) == (verdict, OBSTACLE if verdict else CLEAR)
    assert (driven.command.accel_um_s2, driven.mode.ruling[Ruling.seen_mm]) == (accel, seen)
    assert driven.mode.motion[Motion.is_braking] == (accel == FULL_BRAKE)


def test_an_obstacle_is_a_better_reason_than_the_top_speed(answering):
    driven = Driven().order(3000).rolling(1_500_000)
    assert driven(speed=1_500_000) == (LIMIT, verdicts.TOP_SPEED)
    assert answering(driven, largest=-5)(speed=1_500_000) == (LIMIT, OBSTACLE)


@pytest.mark.parametrize(("is_round", "outcome"), [(1, PASSING), (0, (BRAKE, OBSTACLE))])
def test_only_a_round_robot_turns_on_the_spot_whatever_is_near(is_round, outcome):
    assert Driven(is_round=is_round).order(0, 1000)(anywhere(100)) == outcome


def test_a_tracked_obstacle_counts_until_it_is_old():
    driven = Driven().tell(orders.OBSTACLES, "<hhHH", 300, 0, 100, 1000)
    assert driven.order()() == (BRAKE, verdicts.TRACKED_OBSTACLE)
    driven(elapsed_us=1_000_000)
    assert driven.order()() == PASSING


@pytest.mark.parametrize(
    ("wall", "changes", "pivots"),
    [
        (still(200, 0), {}, True),
        (point(250, 0), {}, False),
        (still(200, 0), {"may_pivot": 0}, False),
        (still(5000, 0), {}, False),
    ],
)
def test_a_curve_that_something_still_blocks_becomes_a_turn_on_the_spot(wall, changes, pivots):
    driven = Driven(**changes)
    for _ in range(3):
        driven.order(10, 100)(wall, FAR, elapsed_us=150_000)
    assert driven.command.gear == FORWARD
    assert (driven(wall, FAR)[0] == LIMIT) == pivots
    assert driven.command.gear == (ON_THE_SPOT if pivots else FORWARD)


def test_without_the_everyday_feature_a_blocked_curve_starts_no_pivot_timer(monkeypatch):
    monkeypatch.setattr(inline, "HAS_EVERYDAY_RULE", 0)
    driven = Driven().order(10, 100)
    assert driven(still(200, 0)) == (BRAKE, OBSTACLE) and not driven.mode.order[Order.blocked_us]


def test_a_robot_that_is_only_slowed_down_is_not_blocked(answering):
    driven = answering(Driven().order(900, 100).rolling(), 0)
    assert driven(still(5000, 0), speed=SPEED)[0] == LIMIT
    assert not driven.mode.order[Order.blocked_us]


def test_the_end_of_the_view_is_no_reason_to_pivot(answering):
    driven = answering(Driven().order(100, 100), -UNLIMITED, binding=-1)
    driven.mode.readings[Reading.is_still - Reading.SIZE] = 1
    assert driven() == (BRAKE, verdicts.OUT_OF_VIEW) and not driven.mode.order[Order.blocked_us]


def test_a_manoeuvre_gives_the_orders_and_never_pivots():
    driven = Driven().go_to()
    driven.mode.order[Order.pivot_us] = 400_000
    assert driven() == driven() == PASSING and driven.command.speed_um_s > 0
    assert driven.status[Status.manoeuvre_and_request] == 7 << 8 | pilot.ON_TIME
    assert driven.status[Status.answer] == driven.mode.pilot.answer > 0
    driven.mode.order[Order.blocked_us] = 5
    driven(still(200, 0))
    assert driven.mode.order[Order.blocked_us] == 5


@pytest.mark.parametrize(
    ("reading", "doubt", "state"),
    [
        (anywhere(250), PASSING, pilot.VOID),
        (FAR, (BRAKE, verdicts.STALE_SECTOR), pilot.VOID),
        (FAR, (CUT, verdicts.BUMPER), pilot.ABANDONED),
    ],
)
def test_a_manoeuvre_hears_of_each_limit_and_fault(reading, doubt, state):
    driven = Driven().go_to()
    driven(reading, doubt=doubt), driven()
    assert driven.mode.pilot.state == state


def test_the_monitor_cuts_what_a_lying_guard_allows(answering):
    driven = answering(Driven().order().rolling())
    assert driven(anywhere(1000), speed=SPEED) == PASSING
    assert (driven(anywhere(700), speed=SPEED), driven.duties) == (FORBIDDEN, [None, None])
    assert cause(driven.mode.latch)[1:] == (WANTED, 1_000_000)


@pytest.mark.parametrize(
    ("command", "speed", "verdict", "is_cut"),
    [
        ({"accel_um_s2": FULL_BRAKE, "curvature": 1}, 0, BRAKE, False),
        ({"accel_um_s2": FULL_BRAKE, "curvature": 1}, 1, BRAKE, True),
        ({"accel_um_s2": FULL_BRAKE + 1}, 0, LIMIT, False),
        ({"accel_um_s2": FULL_BRAKE + 1}, 0, BRAKE, True),
        ({"accel_um_s2": 1_000_001}, 0, PASS, True),
    ],
)
def test_the_monitor_cuts_a_command_that_the_model_does_not_have(
    monkeypatch, command, speed, verdict, is_cut
):
    driven = Driven().order(0)
    monkeypatch.setattr(inline, "brake", lambda cells, *_: put(Command, cells, **command))
    assert (driven(speed=speed, doubt=(verdict, OBSTACLE)) == FORBIDDEN) == is_cut


@pytest.mark.parametrize(
    ("left", "right", "reason"),
    [
        (1, 1, CLEAR),
        (0, 1, verdicts.LEFT_ENCODER_SILENT),
        (1, -1, verdicts.RIGHT_ENCODER_BACKWARDS),
    ],
)
def test_each_wheel_has_to_do_as_it_is_told(left, right, reason):
    driven = Driven().order(500).rolling()
    found = [driven(left_um_s=left * SPEED, right_um_s=right * SPEED) for _ in range(9)]
    assert found[-1][1] == reason


@pytest.mark.parametrize("is_monitored", [0, 1])
def test_the_monitor_watches_the_wheels(is_monitored):
    driven = Driven(is_monitored=is_monitored)
    driven(), driven(), driven(speed=SPEED)
    assert driven.is_cut == is_monitored


@pytest.mark.parametrize(
    ("last", "is_braking", "is_free", "acted"),
    [(PASS, 0, 1, PASS), (PASS, 1, 1, BRAKE), (CUT, 1, 1, BRAKE), (CUT, 1, 0, CUT)],
)
def test_the_monitor_counts_any_braking_as_held(monkeypatch, last, is_braking, is_free, acted):
    checked, driven = [], Driven(is_monitored=1).rolling(7)
    monkeypatch.setattr(inline, "check_physics", lambda *heard: checked.append(heard[-2:]))
    driven.mode.ruling[Ruling.verdict], driven.mode.motion[Motion.is_braking] = last, is_braking
    driven.mode.motion[Motion.is_free] = is_free
    driven()
    assert checked == [(acted, 7)]


@pytest.mark.parametrize("is_reversed", [[False, False], [True, False], [False, True]])
def test_each_motor_gets_the_duty_of_its_own_wheel(is_reversed):
    driven = Driven(reversed_motors=is_reversed).order()
    put(Order, driven.mode.order, speed_um_s=-499_999, turn_urad_s=1_000_001)
    driven.rolling(400_001, gear=REVERSE, curvature=2000)
    driven(left_um_s=-500_000, right_um_s=-300_000)
    motion, told = read(Motion, driven.mode.motion), driven.command
    left = (told.left_um_s, motion.left_ramp_um_s, -500_000)
    right = (told.right_um_s, motion.right_ramp_um_s, -300_000)
    for wheel, duty, flips in zip((left, right), driven.duties, is_reversed, strict=True):
        expected = bridged.duty_ppm(block(Loop), driven.mode.robot, *wheel, 10_000) / 1e6
        assert duty == pytest.approx(-expected if flips else expected, abs=1e-4)
    shown = read(Status, driven.status)
    assert (shown.commanded_mm_s, shown.allowed_mm_s) == (65_536 - 500, 65_536 - 400)
    assert shown.commanded_mrad_s == 1000


def test_the_bridge_is_enabled_if_it_has_a_pin_for_that():
    pins = dict(values_of("pico-everyday")["pins"])
    pin = pins.pop("motor_enable")
    assert (Driven().level(pin), Driven(pins=pins).level(pin)) == (1, 0)


def test_the_governor_slows_it_before_the_guard_has_to():
    driven = Driven().order().rolling()
    robot = driven.mode.robot
    needed = inner.needed_um(robot, SPEED + SLACK_UM_S, robot[Robot.accel_um_s2]) // 1000
    assert driven(anywhere(needed + 300), speed=SPEED) == (LIMIT, OBSTACLE)


def shown_at(distance_mm, speed, ordered_mm_s=1000):
    driven = Driven().order(ordered_mm_s).rolling(speed)
    verdict, _ = driven(anywhere(distance_mm), speed=speed)
    ruling = driven.mode.ruling
    assert ruling[Ruling.measured] == 0
    return verdict, ruling[Ruling.needed_mm], ruling[Ruling.limit]


@pytest.mark.parametrize("ordered_mm_s", [490, 500, 1000])
def test_needed_is_where_the_guard_starts_to_pass_the_order(monkeypatch, ordered_mm_s):
    inner.take_out_governor(monkeypatch)
    _, needed, _ = shown_at(5000, SPEED, ordered_mm_s)
    assert shown_at(needed + 1, SPEED, ordered_mm_s) == (PASS, needed, 0)
    assert shown_at(needed - 1, SPEED, ordered_mm_s) == (LIMIT, needed, 0)


@pytest.mark.parametrize(("speed", "ordered"), [(0, 1), (0, 1000), (SPEED, 500), (SPEED, 1000)])
def test_where_only_the_governor_holds_back_both_distances_are_told(speed, ordered):
    _, safe, _ = shown_at(5000, speed, ordered)
    verdict, smooth, limit = shown_at(safe + 1, speed, ordered)
    assert verdict != PASS and limit == 1000 * safe
    assert shown_at(safe, speed, ordered)[1:] == (safe, 0)
    assert shown_at(smooth - 1, speed, ordered)[1:] == (smooth, limit)
    assert shown_at(smooth + 1, speed, ordered) == (PASS, safe, 0)
