"""pico-inline has A = 1, b = 2.5, Ω = 2, a top speed of 1.5, a track of 0.25, a radius of 0.15."""

import pytest

from standoff.base import verdicts
from standoff.base.ruling import Ruling
from standoff.base.verdicts import BRAKE, LIMIT
from standoff.control import motion
from standoff.control.motion import Motion
from standoff.control.order import Order
from standoff.perception.odometry import Wheels
from standoff.safety.command import Command
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE, Path
from support.blocks import block, grounds, put, read, robot_of
from support.word import in_words

PASSED, FULL_BRAKE = (0, 0, 0, 0), -2_500_000


class Drive:
    def __init__(
        self, speed=0, gear=FORWARD, curvature=0, wheels=None, name="pico-inline", **changes
    ):
        left, right = wheels or (gear * speed, gear * speed)
        self.robot, self.path = robot_of(name, **changes), block(Path)
        self.command = block(Command, gear=gear, curvature=curvature, speed_um_s=speed)
        self.motion = block(Motion, is_free=speed > 0)
        self.wheels = block(Wheels, left_um_s=left, right_um_s=right)

    def propose(self, speed, turn=0, **fields):
        """The gear, the curvature, the goal and the acceleration, or None to brake."""
        order, ruling = block(Order, speed_um_s=speed, turn_urad_s=turn, **fields), block(Ruling)
        blocks = (self.command, self.robot, self.motion, order, self.wheels, self.path, ruling)
        has_proposal = motion.propose(*blocks)
        self.grounds, path, wish = grounds(ruling), read(Path, self.path), read(Motion, self.motion)
        return (
            (path.gear, path.curvature, wish.goal_um_s, wish.wanted_um_s2) if has_proposal else None
        )

    def set_wheels(self, accel, is_cut=False):
        self.command[Command.accel_um_s2] = accel
        is_driven = motion.set_wheels(self.command, self.motion, self.robot, self.wheels, is_cut)
        assert self.motion[Motion.is_free] == is_driven
        return is_driven, self.command[Command.left_um_s], self.command[Command.right_um_s]


@pytest.mark.parametrize(
    ("accel", "goal", "speed"),
    [(1_000_000, 900_000, 510_000), (1_000_000, 505_000, 505_000), (1_000_000, 0, 500_000)]
    + [(-1_000_000, 0, 490_000), (-60_000_000, 0, 0)],
)
def test_the_speed_follows_the_acceleration_up_to_the_goal_and_down_to_rest(accel, goal, speed):
    command = block(Command, speed_um_s=500_000, accel_um_s2=accel)
    motion.advance(command, block(Motion, goal_um_s=goal), 10_000)
    assert command[Command.speed_um_s] == speed


def test_only_a_round_robot_on_the_spot_sweeps_no_ground():
    cases = [Drive(gear=gear, is_round=is_round) for gear in (0, 1) for is_round in (1, 0)]
    assert [motion.sweeps_no_ground(case.command, case.robot) for case in cases] == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("order", "proposal"),
    [
        ((0, 0), None),
        ((500_000, 0), (FORWARD, 0, 500_000, 800_000)),
        ((-500_000, 1_000_000), (REVERSE, 2000, 500_000, 640_000)),
        ((2000, 0), (FORWARD, 0, 2000, 200_000)),
        ((3000, 1000), (FORWARD, 333, 3000, 300_000)),
        ((50_000, -1_000_000), (FORWARD, -20_000, 50_000, 228_572)),
        ((50_000, -1_000_050), (ON_THE_SPOT, -6666, 150_008, 800_000)),
        ((0, 1_000_000), (ON_THE_SPOT, 6666, 150_000, 800_000)),
    ],
)
def test_from_rest_it_takes_any_gear_and_curve_and_its_outer_wheel_keeps_to_a(order, proposal):
    drive = Drive(gear=REVERSE, curvature=7)
    assert drive.propose(*order) == proposal and drive.grounds == PASSED
    assert tuple(drive.command[:2]) == (proposal or (REVERSE, 7))[:2]


def test_it_does_not_reverse_blind():
    drive = Drive(may_reverse=0)
    assert drive.propose(-1) is None and drive.grounds == (BRAKE, verdicts.BLIND_BEHIND, 0, 0)
    assert drive.propose(1) and drive.propose(0, 100_000)
    assert drive.propose(0) is None and drive.grounds == PASSED


@pytest.mark.parametrize("state", ["is_free", "speed", "left", "right"])
def test_the_gear_changes_only_at_rest_and_held(state):
    drive = Drive(int(state == "speed"), wheels=(int(state == "left"), -int(state == "right")))
    drive.motion[Motion.is_free] = state == "is_free"
    assert drive.propose(-500_000) is None
    assert drive.grounds == (LIMIT, verdicts.CHANGING_DIRECTION, 0, 0)
    assert drive.propose(500_000, 500_000)[0] == FORWARD


def test_a_turn_on_the_spot_stops_before_it_goes_the_other_way():
    drive = Drive(100_000, ON_THE_SPOT, 6666)
    assert drive.propose(0, 1_000_000) and not drive.propose(0, -1_000_000)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("speed", "present", "asked", "steered"),
    [
        (500_000, 100, 150, 150),
        (500_000, 100, 3000, 181),  # the wheels steer with half of A
        (500_000, 100, -3000, 19),
        (500_000, 3990, 9000, 3999),  # up to Ω
        (500_000, 4100, 9000, 4100),
        (300_000, 100, 3000, 234),
        (300_000, 6600, 9000, 6665),
        (0, 100, 3000, 3000),
    ],
)
def test_the_curve_changes_in_steps(side, speed, present, asked, steered):
    drive = Drive(speed, curvature=side * present, wheels=(1, 1))
    assert drive.propose(1_000_000, 1000 * side * asked)[1] == side * steered
    assert drive.command[Command.curvature] == side * present


@pytest.mark.parametrize(
    ("speed", "order", "is_told"),
    [(1_480_001, 1_520_001, True), (1_480_000, 1_520_001, False), (1_480_001, 1_520_000, False)],
)
def test_it_tells_of_the_top_speed_only_when_that_holds_it_back(speed, order, is_told):
    drive = Drive(speed)
    assert drive.propose(order)[2] == 1_500_000
    assert drive.grounds == ((LIMIT, verdicts.TOP_SPEED, order, 1_500_000) if is_told else PASSED)


def test_a_curve_is_kept_and_driven_more_slowly():
    drive = Drive(500_000, curvature=4000)
    assert drive.propose(1_000_000, 4_000_000) == (FORWARD, 4000, 500_000, 0)
    assert drive.grounds == (LIMIT, verdicts.TURN_RATE, 4_000_000, 2_000_000)
    drive = Drive(1_200_000, curvature=2000, top_turn_urad_s=2_400_000)
    assert drive.propose(2_000_000, 4_000_000)[2] == 1_200_000
    assert drive.grounds == (LIMIT, verdicts.TOP_SPEED, 2_000_000, 1_200_000)


@pytest.mark.parametrize(
    ("present", "turn", "goal"),
    [(0, 8_000_000, 500_000), (-4000, 0, 2e9 / 3919), (500, 1_000_000, 1_500_000 / 1.0625)],
)
def test_the_tighter_of_the_curves_driven_and_asked_for_sets_the_speed(present, turn, goal):
    drive = Drive(500_000, curvature=present)
    assert drive.propose(2_000_000, turn)[2] == pytest.approx(goal, abs=1)


def test_the_furthest_goal_fits_a_word_in_the_shortest_cycle():
    drive = Drive(top_um_s=10**7, cycles_a_second=500)
    drive.robot = in_words(drive.robot)
    assert drive.propose(10**7)[3] == 800_000


@pytest.mark.parametrize(("order", "goal"), [(500_000, 90_000), (50_000, 50_000)])
def test_docking_is_held_to_a_crawl(order, goal):
    drive = Drive(docking_um_s=90_000)
    assert drive.propose(order, is_docking=1)[2] == goal and drive.path[Path.is_docking]


@pytest.mark.parametrize(("lead", "accel"), [(250_000, 800_000), (250_001, 0)])
def test_the_speed_asked_for_does_not_run_away_from_the_wheels(lead, accel):
    assert Drive(100_000 + lead, wheels=(50_000, 150_000)).propose(1_000_000)[3] == accel
    assert Drive(260_000, ON_THE_SPOT, 6666).propose(0, 2_000_000)[3] == 800_000


def test_a_lower_goal_is_reached_at_b_at_most():
    assert [Drive(500_000).propose(goal)[3] for goal in (499_000, 1)] == [-100_000, FULL_BRAKE]


def test_following_takes_the_path_that_the_guard_tested():
    command, state = block(Command), block(Motion, is_braking=1)
    motion.follow(command, state, block(Path, curvature=7, is_docking=1), 9)
    assert command == block(Command, curvature=7, accel_um_s2=9)
    assert state == block(Motion)


@pytest.mark.parametrize(
    ("gear", "was_braking", "measured", "speed"),
    [(REVERSE, 0, -400, 400), (FORWARD, 0, 600, 500), (FORWARD, 1, 400, 500), (0, 0, 0, 500)],
)
def test_braking_keeps_the_curve_and_starts_from_wheels_that_lag(
    gear, was_braking, measured, speed
):
    drive = Drive(500, gear, 7, wheels=(measured - 50, measured + 50))
    put(Motion, drive.motion, is_braking=was_braking)
    motion.brake(drive.command, drive.motion, drive.robot, drive.wheels)
    braking = block(Command, gear=gear, curvature=7, speed_um_s=speed, accel_um_s2=FULL_BRAKE)
    assert drive.command == braking and drive.motion[Motion.is_braking]


@pytest.mark.parametrize(("unseen", "speed"), [(30, 430), (300, 500)])
def test_braking_starts_from_the_most_that_coarse_counts_can_hide(unseen, speed):
    drive = Drive(500, wheels=(400, 400), unseen_um_s=unseen)
    motion.brake(drive.command, drive.motion, drive.robot, drive.wheels)
    assert drive.command[Command.speed_um_s] == speed


@pytest.mark.parametrize("gear", [FORWARD, ON_THE_SPOT, REVERSE])
def test_each_wheel_is_told_its_speed_for_the_end_of_the_cycle_and_its_gain(gear):
    drive = Drive(400_000, gear, 2000)
    drive.motion[Motion.aside_ppm] = 200_000
    ahead, aside = gear * 408_000, 102_000
    assert drive.set_wheels(800_000) == (True, ahead - aside, ahead + aside)
    state = read(Motion, drive.motion)
    assert (state.left_ramp_um_s, state.right_ramp_um_s) == (
        gear * 8000 - 22_000,
        gear * 8000 + 22_000,
    )
    assert drive.set_wheels(800_000, is_cut=True) == (False, 0, 0)
    assert drive.command[Command.speed_um_s] == 0


@pytest.mark.parametrize(
    ("speed", "accel", "wheels", "is_free", "is_driven"),
    [
        (0, 0, (999, -999), 1, False),
        (0, FULL_BRAKE, (-1000, 0), 1, True),
        (0, FULL_BRAKE, (0, -1000), 1, True),
        (0, FULL_BRAKE, (1000, 1000), 0, False),
        (1, FULL_BRAKE, (0, 0), 1, True),
        (0, 1, (0, 0), 0, True),
    ],
)
def test_the_wheels_are_held_once_they_are_nearly_still(speed, accel, wheels, is_free, is_driven):
    drive = Drive(speed, wheels=wheels, nearly_still_um_s=1000)
    drive.motion[Motion.is_free] = is_free
    assert drive.set_wheels(accel) == (is_driven, 0, 0)
