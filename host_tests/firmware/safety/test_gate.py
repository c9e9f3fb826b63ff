import pytest

from standoff.base import verdicts
from standoff.base.memory import words
from standoff.base.ruling import Ruling
from standoff.base.verdicts import BRAKE, CLEAR, OBSTACLE, PASS, SETTLING
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Reading
from standoff.safety.contact import BESIDE, MOVING, ON_ARC
from standoff.safety.gate import (
    RELEASE_MARGIN_MM,
    Relay,
    compute_reserve_mm,
    guess_lane,
    rolling_gear,
    rule,
)
from standoff.safety.guard import Gap, Room
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE, Path
from support.blocks import block, robot_of

MARGIN_UM, FAR_UM = 1000 * RELEASE_MARGIN_MM, 5_000_000


def wheels(left, right):
    return block(Wheels, left_um_s=left, right_um_s=right, slack_um_s=50_000)


@pytest.mark.parametrize(
    ("left", "right", "gear"),
    [
        (30_000, 70_000, ON_THE_SPOT),
        (30_000, 70_001, FORWARD),
        (-30_000, -70_000, ON_THE_SPOT),
        (-30_001, -70_000, REVERSE),
        (900_000, -900_000, ON_THE_SPOT),
    ],
)
def test_the_wheels_show_a_direction_only_beyond_their_slack(left, right, gear):
    assert rolling_gear(wheels(left, right)) == gear


# For no request, forward, reverse, and both
LANES = {
    1: ["ahead", "ahead", "both", "ahead"],
    0: ["both", "ahead", "behind", "none"],
    -1: ["behind", "both", "behind", "behind"],
}


@pytest.mark.parametrize("rolls", LANES)
def test_the_lane_lies_the_way_that_it_rolls_and_the_way_that_is_requested(rolls):
    found = []
    for requests in ((0, 0), (1, 0), (0, 1), (1, 1)):
        guess_lane(path := block(Path), wheels(rolls * 60_000, rolls * 60_000), *requests)
        one_way = {FORWARD: "ahead", REVERSE: "behind", ON_THE_SPOT: "none"}[path[Path.gear]]
        found.append("both" if path[Path.gear] and path[Path.may_go_either_way] else one_way)
    assert found == LANES[rolls]


class Lines:
    def __init__(self, brake_hold_us=0):
        self.robot = robot_of("pico-gate", settle_us=150_000, brake_hold_us=brake_hold_us)
        self.relay = block(Relay)

    def __call__(self, spare_um, elapsed_us=10_000, doubt=CLEAR):
        self.ruling = block(Ruling, needed_mm=500, verdict=BRAKE if doubt else PASS, reason=doubt)
        rule(self.relay, self.robot, self.ruling, spare_um, OBSTACLE, elapsed_us)
        assert self.ruling[Ruling.verdict] == (BRAKE if self.ruling[Ruling.reason] else PASS)
        return self.ruling[Ruling.reason]


def test_it_starts_blocked_and_then_brakes_exactly_when_nothing_is_spare():
    lines = Lines()
    assert [lines(FAR_UM, 149_999), lines(FAR_UM, 1), lines(1)] == [SETTLING, CLEAR, CLEAR]
    assert (lines.ruling[Ruling.needed_mm], lines.relay[Relay.clear_us]) == (500, 150_000)
    assert lines(0) == OBSTACLE and lines.ruling[Ruling.needed_mm] == 500
    for spare_um, reason in ((0, OBSTACLE), (FAR_UM, SETTLING)):
        assert lines(spare_um) == reason
        assert lines.ruling[Ruling.needed_mm] == 500 + RELEASE_MARGIN_MM


def test_the_brake_lifts_only_after_an_unbroken_time_with_room():
    lines = Lines()
    assert lines(MARGIN_UM + 1, 100_000) == SETTLING
    assert lines(MARGIN_UM, 200_000) == OBSTACLE
    assert lines(MARGIN_UM + 1, 100_000) == SETTLING
    assert lines(MARGIN_UM + 1, 50_000) == CLEAR


@pytest.mark.parametrize("brake", [{"spare_um": 0}, {"doubt": verdicts.SENSOR_SILENT}])
def test_any_brake_keeps_the_lines_low_for_the_hold(brake):
    lines = Lines(brake_hold_us=300_000)
    assert [lines(FAR_UM, 400_000), lines(FAR_UM)] == [CLEAR, CLEAR]
    assert lines(**{"spare_um": FAR_UM} | brake)
    assert [lines(FAR_UM, us) for us in (200_000, 99_999, 1, 1)] == [SETTLING] * 2 + [CLEAR] * 2


def test_the_time_held_does_not_grow_for_ever():
    lines = Lines()
    for _ in range(4):
        lines(0, 900_000_000)
    assert lines.relay[Relay.held_us] == 10**9


@pytest.mark.parametrize(
    ("index", "test", "obstacle_class", "expected_mm"),
    [
        (0, 0, ON_ARC, 120),
        (2, 0, ON_ARC, 120),
        (2, ON_ARC, ON_ARC, 0),
        (2, 0, BESIDE, 0),
        (2, 0, MOVING, 0),
        (-1, 0, ON_ARC, 0),  # the sensors' view binds
    ],
)
def test_only_the_rest_test_of_a_stationary_reading_on_the_arc_has_a_reserve(
    index, test, obstacle_class, expected_mm
):
    gaps = words(4 * Gap.SIZE)
    gaps[index * Gap.SIZE + Gap.obstacle_class] = obstacle_class
    room = block(Room, binding=max(index * Reading.SIZE, -1), test=test)
    assert compute_reserve_mm(room, gaps) == expected_mm
