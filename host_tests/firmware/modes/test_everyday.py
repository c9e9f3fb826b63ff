"""The contact tests in a whole mode, with the constants of shipped profiles."""

import pytest

from standoff.base.constants import Robot
from standoff.base.ruling import Ruling
from standoff.base.verdicts import BRAKE, CLEAR, LIMIT, OBSTACLE, PASS
from standoff.control.motion import Motion
from standoff.control.order import Order
from standoff.modes import gate, inline
from standoff.safety.command import Command
from standoff.safety.condition import Stop
from standoff.safety.contact import BESIDE, ON_ARC, STILL_SPEED_TEST, ContactTest
from standoff.safety.guard import Room
from standoff_host.profile import constants, contact_bounds
from support import inner
from support.blocks import point, put, still
from support.bodies import Bench, at
from support.robots import cart, shipped
from support.wired import Wired

PASSING, BLOCKED = (PASS, CLEAR), (BRAKE, OBSTACLE)


def run_inline_cycle(reading, speed_um_s):
    """Returns the verdict and the mode, for a robot at `speed_um_s` that is asked for 1 m/s."""
    wired = Wired(inline, "pico-everyday")
    put(Order, wired.mode.order, speed_um_s=10**6, refusal=CLEAR, left_us=10**6)
    put(Command, wired.mode.command, speed_um_s=speed_um_s)
    put(Motion, wired.mode.motion, is_braking=0, is_free=1)
    return wired(reading, speed=speed_um_s)[0], wired.mode


@pytest.mark.parametrize(
    ("reading", "speed_um_s", "verdict", "test"),
    [
        (still(300, 0), 40_000, PASS, 0),
        (still(300, 0), 69_000, LIMIT, ON_ARC),
        (still(300, 0), 100_000, BRAKE, ON_ARC),
        (point(300, 0), 40_000, BRAKE, 0),
        (still(200, 0), 40_000, BRAKE, 0),
        (still(0, 400), 500_000, PASS, 0),
        (still(0, 400), 569_000, LIMIT, BESIDE),
        (still(0, 400), 600_000, BRAKE, BESIDE),
        (still(0, 220), 40_000, PASS, 0),
        (still(0, 220), 300_000, BRAKE, STILL_SPEED_TEST),
        (still(-180, 0), 40_000, PASS, 0),
        (still(-180, 0), 100_000, BRAKE, STILL_SPEED_TEST),
    ],
)
def test_without_the_governor_each_class_limits_the_speed(
    monkeypatch, reading, speed_um_s, verdict, test
):
    inner.take_out_governor(monkeypatch)
    found, mode = run_inline_cycle(reading, speed_um_s)
    assert (found, mode.room[Room.test] if found else 0) == (verdict, test)


def test_needed_is_the_distance_at_which_the_contact_test_passes_the_order(monkeypatch):
    inner.take_out_governor(monkeypatch)
    needed_mm = run_inline_cycle(still(600, 0), 500_000)[1].ruling[Ruling.needed_mm]
    verdicts = [run_inline_cycle(still(needed_mm + more, 0), 500_000)[0] for more in (-1, 1)]
    assert verdicts == [LIMIT, PASS]


def test_a_limit_of_the_governor_is_explained_by_its_own_contact_test():
    needed_mm = run_inline_cycle(still(600, 0), 500_000)[1].ruling[Ruling.needed_mm]
    verdict, mode = run_inline_cycle(still(needed_mm + 1, 0), 500_000)
    assert verdict != PASS and mode.ruling[Ruling.limit] == 1000 * needed_mm


def create_gate(**overrides):
    wired = Wired(gate, "pico-gate-everyday", **overrides)
    assert wired(elapsed_us=150_000) == PASSING
    return wired


@pytest.mark.parametrize(("reading", "test"), [(still(500, 0), ON_ARC), (still(0, 700), BESIDE)])
def test_a_gate_brakes_once_s_exceeds_the_limit_of_a_class(reading, test):
    wired = create_gate()
    limit_um_s = wired.mode.tests[test + ContactTest.measured_limit_um_s]
    assert wired(reading, speed=100_000, bound_um_s=limit_um_s) == PASSING
    assert wired(reading, speed=100_000, bound_um_s=limit_um_s + 1) == BLOCKED
    needed_mm = wired.mode.ruling[Ruling.needed_mm]
    assert wired.mode.room[Room.test] == test and needed_mm > wired.mode.ruling[Ruling.seen_mm]


def test_a_gate_keeps_a_reserve_from_a_stationary_reading_on_the_arc():
    wired = create_gate()
    needed_mm = 205 + inner.stop_for(wired.mode.robot, 30_000, 10**6)[Stop.length_mm] + 120
    assert [wired(still(needed_mm + more, 0)) for more in (1, 0)] == [PASSING, BLOCKED]
    assert wired.mode.ruling[Ruling.needed_mm] == needed_mm


def test_without_the_everyday_feature_a_gate_keeps_no_reserve(monkeypatch):
    monkeypatch.setattr(gate, "HAS_EVERYDAY_RULE", 0)
    assert create_gate()(still(250, 0)) == PASSING


def test_a_gate_with_a_footprint_brakes_until_its_corners_are_at_the_contact_speed():
    """A corner is 2.54 times as fast as the wheels in a rotation, so 60 % of c/B remains in T_c."""
    profile = cart(base="pico-gate-everyday")
    bench = Bench(profile)
    bench.survey(at(0, 2000, is_still=1), speed=0.8, commanded=0)
    saving_ms = (bench.tests[BESIDE + ContactTest.offset_um] + 350_000) / 1600
    braking = bench.robot[Robot.braking_um_s2] / 1e6
    wheel_speed = 0.8 - braking * (bench.longest[Stop.time_ms] - saving_ms - 40) / 1000
    wheel_speed += 0.04  # gained during d + ε
    bound = contact_bounds.compute_contact_bounds(profile).max_contact_speed
    assert 0.45 < wheel_speed * contact_bounds.compute_corner_ratio(profile) <= 0.5 < bound


def test_a_strict_profile_has_no_contact_tests():
    assert constants.for_board(shipped("pico-inline"))["contact_tests"] == []
    assert list(Wired(inline, "pico-inline").mode.tests) == [0] * ContactTest.SIZE
