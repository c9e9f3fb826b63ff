import pytest

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.ruling import Ruling
from standoff.base.verdicts import BRAKE, CLEAR, CUT, OBSTACLE, PASS, SETTLING
from standoff.modes import gate
from standoff.perception.readings import Scene
from standoff.safety.gate import RELEASE_MARGIN_MM
from standoff.safety.guard import Room
from standoff.safety.latch import Latch, cut
from standoff_host.rigs.on_chip.scripted_board import Line
from support.blocks import anywhere, cause, put, read, still
from support.inner import needed_um
from support.wired import SLACK_UM_S, Wired

PASSING, BLOCKED, SPEED = (PASS, CLEAR), (BRAKE, OBSTACLE), 500_000


def settled(name="pico-gate-everyday", **changes):
    wired = Wired(gate, name, **changes)
    assert wired(elapsed_us=150_000) == PASSING
    return wired


def lines(wired):
    return wired.level(wired.pins["drive_enable"]), wired.level(wired.pins["brake_release"])


def needed_mm(wired, speed):
    robot = wired.mode.robot
    return needed_um(robot, abs(speed) + SLACK_UM_S, robot[Robot.accel_um_s2]) // 1000


def test_the_lines_are_high_only_while_it_passes():
    wired = Wired(gate, "pico-gate")
    assert lines(wired) == (0, 0)
    assert (wired(), lines(wired)) == ((BRAKE, SETTLING), (0, 0))
    assert (wired(elapsed_us=200_000), lines(wired)) == (PASSING, (1, 1))
    doubt = (BRAKE, verdicts.SENSOR_SILENT)
    assert (wired(doubt=doubt), lines(wired)) == (doubt, (0, 0))


def test_it_never_drives_against_the_brake(monkeypatch):
    def switch_to(level):
        def switch(line):
            line.level = level
            seen.append(lines(wired))

        return switch

    monkeypatch.setattr(Line, "on", switch_to(1))
    monkeypatch.setattr(Line, "off", switch_to(0))
    seen, wired = [], Wired(gate, "pico-gate")
    wired(elapsed_us=150_000), wired(anywhere(100))
    assert seen == [(0, 1), (1, 1), (0, 1), (0, 0)]


@pytest.mark.parametrize("speed", [0, SPEED, -SPEED])
def test_it_brakes_for_what_is_too_near_for_full_acceleration_and_says_so(speed):
    wired = settled("pico-gate")
    needed = needed_mm(wired, speed)
    assert wired(anywhere(needed + 1, speed_mm_s=1000), speed=speed) == PASSING
    assert wired(anywhere(needed, speed_mm_s=1000, bearing=9), speed=speed) == BLOCKED
    shown = read(Ruling, wired.mode.ruling)
    assert (shown.seen_mm, shown.needed_mm, shown.bearing) == (needed, needed, 9)


def test_only_the_everyday_rule_wants_readings_one_by_one():
    strict, everyday = settled("pico-gate"), settled(margin_um=205_001, stride_mm=300)
    strict(speed=SPEED), everyday(speed=SPEED)
    assert strict.mode.scene[Scene.horizon_mm] == 0
    beyond = everyday.mode.scene[Scene.horizon_mm] - needed_mm(everyday, SPEED)
    assert beyond == 300 + 2 * RELEASE_MARGIN_MM + 1  # the need is rounded up


@pytest.mark.parametrize(
    ("speed", "requests", "free"),
    [
        (0, [], []),
        (0, ["forward"], [-1]),
        (0, ["reverse"], [1]),
        (SPEED, [], [-1]),
        (SPEED, ["reverse"], []),
    ],
)
def test_what_is_still_blocks_only_the_way_that_it_rolls_or_wants_to(speed, requests, free):
    for side in (-1, 1):
        wired = settled()
        for way in requests:
            wired.board.input(wired.pins[way + "_request"]).level = 0
        wall = still(side * (needed_mm(wired, speed) - 10 if speed else 190), 0)
        assert wired(wall, speed=speed) == (PASSING if side in free else BLOCKED)


def test_a_request_to_rotate_makes_a_stationary_reading_beside_the_arc():
    wired, wall = settled(), still(400, 0)
    rotating = {"left_um_s": -150_000, "right_um_s": 150_000, "bound_um_s": 180_000}
    for way in ("forward", "reverse"):
        wired.board.input(wired.pins[way + "_request"]).level = 0
    assert (wired(wall, **rotating), settled()(wall, **rotating)) == (PASSING, BLOCKED)


def test_it_may_crawl_away_from_what_is_within_the_margin_only_with_the_requests_wired():
    wired, wall = settled(), still(190, 0)
    wired.board.input(wired.pins["reverse_request"]).level = 0
    assert wired(wall) == wired(wall, speed=-100_000) == PASSING
    assert wired(wall, speed=-121_000) == BLOCKED
    pins = {key: pin for key, pin in wired.pins.items() if not key.endswith("request")}
    assert settled(pins=pins)(wall) == BLOCKED


def test_a_rearm_waits_for_the_hold():
    wired = settled(brake_hold_us=30_000)
    cut(wired.mode.latch, verdicts.BUMPER, 0, 0)
    assert (wired(), lines(wired)) == ((CUT, verdicts.BUMPER), (0, 0))
    wired.mode.latch[Latch.is_cut] = 0
    assert [wired() for _ in range(3)] == [(BRAKE, SETTLING)] * 2 + [PASSING]


def test_a_speed_beyond_the_arithmetic_is_a_cut():
    assert settled()(speed=10**8) == (CUT, verdicts.OVERSPEED)


@pytest.mark.parametrize("is_monitored", [0, 1])
def test_the_monitor_watches_the_wheels_and_hears_the_last_verdict(is_monitored):
    wired = settled(is_monitored=is_monitored)
    wired(), wired(speed=SPEED)
    assert wired.is_cut == is_monitored
    wired = settled(is_monitored=is_monitored)
    for _ in range(30):
        wired(anywhere(100), speed=SPEED)
    assert wired.is_cut == is_monitored


@pytest.mark.parametrize(
    ("reading", "speed"),
    [(anywhere(1200), SPEED), (still(1200, 0), SPEED), (still(-1200, 0), -SPEED)],
)
def test_the_monitor_cuts_when_the_guard_passes_what_it_should_not(monkeypatch, reading, speed):
    wired = settled()
    monkeypatch.setattr(
        wired.mode, "_survey", lambda *_: put(Room, wired.mode.room, spare_um=10**6)
    )
    assert wired(speed=speed) == PASSING
    assert (wired(reading, speed=speed)[0], lines(wired)) == (CUT, (0, 0))
    assert cause(wired.mode.latch) == (verdicts.FORBIDDEN_COMMAND, 1_000_000, 1_000_000)


def test_the_monitor_counts_on_full_acceleration_whatever_the_notion(monkeypatch):
    wired = settled(actual_acceleration=1)
    monkeypatch.setattr(
        wired.mode, "_survey", lambda *_: put(Room, wired.mode.room, spare_um=10**6)
    )
    assert wired(anywhere(needed_mm(wired, SPEED) - 10), speed=SPEED)[0] == CUT


@pytest.mark.parametrize(("way", "is_cut"), [("forward", False), ("reverse", True)])
def test_the_robot_has_to_set_off_the_way_that_is_requested(way, is_cut):
    wired = settled()
    wired.board.input(wired.pins[way + "_request"]).level = 0
    for speed in (0, SPEED, 0, SPEED):
        wired(speed=speed)
    assert wired.is_cut == is_cut


def test_it_counts_each_wheel_by_its_own_encoder():
    wired = Wired(gate, "pico-gate")
    wired.board.take_inputs(0, 3, 5)
    assert [count() for count in wired.mode.counters] == [3, 5]
