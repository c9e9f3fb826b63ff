from types import SimpleNamespace

import pytest

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.ruling import Ruling
from standoff.base.verdicts import BRAKE, LIMIT
from standoff.control.car_motion import Gear, propose
from standoff.control.motion import Motion
from standoff.control.order import Order
from standoff.perception.odometry import Wheels
from standoff.perception.steering import Steering
from standoff.safety.command import Command
from standoff.safety.path import FORWARD, REVERSE, Path
from support.blocks import block, grounds, read
from support.word import in_words

AHEAD = {
    "top_um_s": 3_000_000,
    "brake_um_s2": 4_000_000,
    "braking_um_s2": 32,
    "per_braking_ppm": 31,
}
BACK = {"top_um_s": 500_000, "brake_um_s2": 1_000_000, "braking_um_s2": 8, "per_braking_ppm": 125}
ROBOT = {
    "accel_um_s2": 2_500_000,
    "cycles_a_second": 100,
    "speed_cap_um_s": 4_000_000,
    "may_reverse": 1,
}
ROBOT |= {"top_turn_urad_s": 9_000_000, "turn_step_urad_s": 900_000_000, "docking_um_s": 70_000}
STEERING = {"lock": 1280, "grip_um_s2": 4_000_000, "sweep_rate": 1_010_000, "gain_um_s": 300_000}
CLEAR = (0, 0, 0, 0)


def proposed(speed_mm_s, turn_mrad_s=0, *, at=0, measured=None, free=None, back=BACK, **changes):
    """`at` is the speed that is commanded now. The other changes go to whichever block has them."""

    def made(layout, **usual):
        names = layout.NAMES.split()
        return block(layout, **usual | {key: changes[key] for key in changes if key in names})

    measured = at if measured is None else measured
    order = made(Order, speed_um_s=round(1000 * speed_mm_s), turn_urad_s=1000 * turn_mrad_s)
    command, robot = made(Command, gear=FORWARD, speed_um_s=at), in_words(made(Robot, **ROBOT))
    motion = block(Motion, is_free=bool(at) if free is None else free)
    wheels = block(Wheels, left_um_s=measured, right_um_s=measured, slack_um_s=200_000)
    path, ruling, gears = block(Path), block(Ruling), (block(Gear, **AHEAD), block(Gear, **back))
    steering = in_words(made(Steering, **STEERING))
    is_on = propose(command, robot, steering, *gears, motion, order, wheels, path, ruling)
    return SimpleNamespace(
        is_on=is_on,
        ruling=grounds(ruling),
        command=read(Command, command),
        path=read(Path, path),
        limits={name: robot[getattr(Robot, name)] for name in AHEAD},
        goal=motion[Motion.goal_um_s],
        wanted=motion[Motion.wanted_um_s2],
    )


def test_it_changes_gear_at_rest_keeps_its_wheels_and_takes_that_gears_limits():
    still = {"sweep_rate": 0, "curvature": 700}
    back, ahead = proposed(-400, **still), proposed(0.001, gear=REVERSE, **still)
    assert (back.is_on, back.path.gear, back.path.curvature, back.limits) == (
        1,
        REVERSE,
        -700,
        BACK,
    )
    assert (ahead.command.gear, ahead.command.curvature, ahead.limits) == (FORWARD, -700, AHEAD)
    assert proposed(0, gear=REVERSE).limits == BACK and proposed(0).limits == AHEAD


@pytest.mark.parametrize(
    ("changes", "ruling"),
    [
        ({"may_reverse": 0}, (BRAKE, verdicts.BLIND_BEHIND, 0, 0)),
        ({"back": BACK | {"top_um_s": 0}}, (BRAKE, verdicts.TOP_SPEED, 400_000, 0)),
        ({"measured": 1}, (LIMIT, verdicts.CHANGING_DIRECTION, 0, 0)),
        ({"free": 1}, (LIMIT, verdicts.CHANGING_DIRECTION, 0, 0)),
    ],
)
def test_it_does_not_reverse(changes, ruling):
    found = proposed(-400, **changes)
    assert (found.is_on, found.ruling, found.command.gear) == (False, ruling, FORWARD)
    assert proposed(400, gear=REVERSE, **changes).is_on == (ruling[0] == BRAKE)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("speed", "turn", "curvature", "ruling"),
    [
        (500, 250, 500, CLEAR),
        (-400, 200, 500, CLEAR),
        (500, 0, 0, CLEAR),
        (1000, 1320, 1280, CLEAR),
        (1000, 1321, 1280, (LIMIT, verdicts.LEAST_RADIUS, 757_003, 781_250)),
        (0, 1, 1280, (LIMIT, verdicts.LEAST_RADIUS, 0, 781_250)),
    ],
)
def test_the_curve_is_the_one_asked_for_within_the_lock(side, speed, turn, curvature, ruling):
    found = proposed(speed, side * turn, curvature=100)
    assert found.path.curvature == found.command.curvature == side * curvature
    assert (found.ruling, found.is_on) == (ruling, bool(speed))


def test_an_order_to_stand_leaves_the_wheels_and_a_hand_sets_them_in_either_gear():
    assert proposed(0, curvature=321).command.curvature == 321
    assert proposed(0, is_by_hand=1, steering=444).command.curvature == 444
    assert proposed(-100, is_by_hand=1, steering=444).command.curvature == -444


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("now", "changes", "curvature"),
    [
        ({"at": 999_000}, {"sweep_rate": 10_100}, 200),
        ({"at": 999_000}, {"sweep_rate": 10_099}, 199),
        ({"at": 999_000}, {"turn_step_urad_s": 120_000}, 180),
        ({"at": 999_001}, {"turn_step_urad_s": 120_000}, 179),
        ({"at": 1, "measured": -999_000}, {"turn_step_urad_s": 119_999}, 179),
        ({"at": 1_999_000}, {}, 1000),
        ({"at": 1, "measured": 9_000_000}, {}, 249),
        ({"at": 1_999_000}, {"top_turn_urad_s": 1_000_000}, 500),
        ({"at": 1_999_000}, {"top_turn_urad_s": 100_000}, 100),
    ],
)
def test_it_steers_no_faster_and_no_tighter_than_it_may(side, now, changes, curvature):
    found = proposed(1000, side * 1280, curvature=side * 100, **now, **changes)
    assert (found.path.curvature, found.command.curvature) == (side * curvature, side * 100)


@pytest.mark.parametrize(
    ("speed", "turn", "changes", "highest", "ruling"),
    [
        (3100, 0, {}, 3000, (verdicts.TOP_SPEED, 3_100_000, 3_000_000)),
        (3000, 2997, {}, 2000, (verdicts.SIDEWAYS_GRIP, 8_991_000, 4_000_000)),
        (3000, 0, {"curvature": -999}, 2000, (verdicts.SIDEWAYS_GRIP, 8_991_000, 4_000_000)),
        (3000, -2997, {"top_turn_urad_s": 10**6}, 1000, (verdicts.TURN_RATE, 2_997_000, 10**6)),
    ],
)
def test_the_order_is_slowed_for_its_curve(speed, turn, changes, highest, ruling):
    highest, changes = 1000 * highest, changes | {"sweep_rate": 0}
    there, not_yet = (
        proposed(speed, turn, at=highest - gap, **changes) for gap in (19_999, 20_000)
    )
    assert (there.goal, there.ruling) == (highest, (LIMIT, *ruling))
    assert (not_yet.goal, not_yet.ruling) == (highest, CLEAR)


def test_a_little_too_much_is_no_limit_and_docking_is_a_crawl():
    assert proposed(3020, at=3_000_000).ruling == CLEAR != proposed(3020.001, at=3_000_000).ruling
    docking = proposed(1000, is_docking=1)
    assert (docking.goal, docking.path.is_docking) == (70_000, 1)
    assert proposed(50, is_docking=1).goal == 50_000


@pytest.mark.parametrize(
    ("speed", "now", "wanted"),
    [
        (1000, {}, 2_000_000),
        (1000, {"at": 990_000}, 1_000_000),
        (1000, {"at": 1_010_000}, -1_000_000),
        (100, {"at": 3_000_000}, -3_999_999),
        (2000, {"at": 1_000_000, "measured": 550_000}, 2_000_000),
        (2000, {"at": 1_000_000, "measured": 549_999}, 0),
    ],
)
def test_the_acceleration_that_it_wants(speed, now, wanted):
    assert proposed(speed, **now).wanted == wanted


def test_a_stop_is_a_full_brake_unless_it_still_steers():
    hand = {"is_by_hand": 1, "steering": 300}
    assert proposed(0, at=1_000_000, **hand).wanted == -3_999_999
    assert proposed(0, at=1_000_000, curvature=300, **hand).is_on is False
    assert proposed(0, measured=100_000, **hand).is_on is False


def test_what_lies_between_two_steps():
    assert proposed(300, 100).path.curvature == 333
    assert proposed(1000, 1280, at=1_999_000, measured=0).path.curvature == 1000
    slow = {"at": 999_000, "turn_step_urad_s": 120_000, "gain_um_s": 300_001}
    assert proposed(1000, 1280, **slow).path.curvature == 79
    fast = proposed(3000.5, 0, at=2_000_000, curvature=1001, sweep_rate=0)
    assert fast.ruling[2] == 3003 * 3000
    assert proposed(2999.5, 0, at=2_000_000, curvature=1001, sweep_rate=0).ruling[2] == 3001 * 2999


def test_reverse_has_a_goal_and_a_speed_like_any_other():
    back = proposed(-480, gear=REVERSE, at=460_000, measured=-460_000)
    assert (back.goal, back.wanted) == (480_000, 2_000_000)


def test_the_best_grip_and_the_furthest_goal_fit_the_chips_words():
    fast = BACK | {"top_um_s": 5_000_000}
    found = proposed(-5000, back=fast, grip_um_s2=15_000_000, cycles_a_second=500)
    assert (found.goal, found.wanted) == (5_000_000, 2_000_000)
