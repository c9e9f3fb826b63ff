import pytest

from standoff.base.angles import ONE
from standoff.base.constants import Robot
from standoff.base.rounding import LARGEST
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Reading
from standoff.safety.condition import Stop
from standoff.safety.contact import BESIDE, MOVING, ON_ARC, ContactTest
from standoff.safety.footprint.turning import compute_corner_ratio, rim_speed_um_s
from standoff.safety.guard import WHOLE_SHARE
from standoff.safety.path import UNLIMITED_MM, Path
from support import inner
from support.blocks import anywhere, block
from support.bodies import EXACT, Bench, at
from support.robots import cart

LEFT, RIGHT = ({"gear": 0, "curvature": way * 1788} for way in (1, -1))
V = 1600


@pytest.fixture(scope="module")
def bench():
    return Bench(cart(), **EXACT)


def still(x, y, **values):
    return at(x, y, is_still=1, **values)


def test_it_spares_what_is_left_of_the_gap_after_the_approach_and_the_margin(bench):
    found = bench.survey(at(100, 900, age_ms=50, speed_mm_s=200))
    approach = 200 * (50 + bench.shortest[Stop.time_ms])
    assert found.spare_um == 1000 * found.gap_mm - approach - bench.robot[Robot.margin_um]
    assert (found.share, found.binding) == (WHOLE_SHARE, 0)


def test_the_share_falls_as_a_reading_comes_nearer_and_its_row_binds(bench):
    def room(y):
        return bench.survey(
            still(100, -480), at(100, y + 263, speed_mm_s=900), anywhere(9000), speed=0.5
        )

    shares = [room(y).share for y in range(620, 700, 2)]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (-1, WHOLE_SHARE)
    assert {room(620 + 2 * n).binding for n, s in enumerate(shares) if s < WHOLE_SHARE} == {13}
    assert len(set(shares)) > 5


def test_an_empty_list_allows_nothing(bench):
    assert bench.survey().share == -1


def test_a_reading_from_anywhere_and_one_far_off_are_held_against_the_circle(bench):
    found = bench.survey(anywhere(700), still(0, 2000), still(0, 1000)).found
    length = bench.shortest[Stop.length_mm]
    assert [one.gap_mm for one in found[:2]] == [700 - length, 2000 - length]
    assert found[2].body_mm == pytest.approx(750, abs=6)


@pytest.mark.parametrize(
    ("gear", "curvature", "inside", "outside"),
    [
        (1, 0, (2000, 277), (2000, 278)),
        (1, 0, (2000, -277), (2000, -278)),
        (1, 0, (501, 0), (-201, 0)),
        (1, 0, (-100, -1), (-100, 0)),  # straight on counts as the gentlest left bend
        (-1, 0, (-900, 277), (900, 0)),
        (1, 1000, (730, 1000), (715, 1000)),  # by the inner side
        (1, 1000, (1375, 1000), (1390, 1000)),  # by the nose's outer corner
        (1, -1000, (1375, -1000), (1375, 1000)),
        (1, 1000, (1000, 1527), (1000, 1528)),  # a quarter turn, and the nose
        (1, 1000, (-100, -290), (-100, -300)),  # the tail's swing
        (1, 1000, (520, -260), (480, -260)),  # which the nose has passed
        (1, 1000, (10, 270), (-10, 270)),
        (-1, 1000, (-1375, -1000), (-1375, 1000)),
        (-1, 1000, (300, 335), (300, 360)),  # in reverse the long end swings out
        (1, 5000, (100, 400), (100, 728)),
    ],
)
def test_a_stationary_reading_in_the_lane_is_on_the_arc(bench, gear, curvature, inside, outside):
    found = bench.survey(still(*inside), still(*outside), gear=gear, curvature=curvature).found
    assert [one.obstacle_class for one in found] == [ON_ARC, BESIDE]


def test_half_of_the_blur_widens_the_lane(bench):
    found = bench.survey(still(2000, 327, blur_mm=100), still(2000, 328, blur_mm=100)).found
    assert [one.obstacle_class for one in found] == [ON_ARC, BESIDE]


def test_the_lane_of_a_rotation_in_place_is_the_circle_around_the_body(bench):
    found = bench.survey(still(0, -586), still(0, -587), **LEFT).found
    assert [one.obstacle_class for one in found] == [ON_ARC, BESIDE]


def test_a_gate_without_a_direction_has_a_lane_in_both():
    gate = Bench(cart(base="pico-gate-everyday"))
    assert gate.survey(still(-900, 0), may_go_either_way=1).obstacle_class == ON_ARC


def test_the_rest_test_subtracts_the_full_stride_for_a_moving_reading(bench):
    for place, stride in (((900, 0), 350), ((0, 600), 350)):
        moving, standing = bench.survey(at(*place), still(*place)).found
        assert (standing.gap_mm - moving.gap_mm, moving.speed_mm_s) == (stride, V)
        assert (standing.off_path_mm - moving.off_path_mm, moving.toward) == (stride, ONE)
        assert (moving.obstacle_class, standing.speed_mm_s) == (MOVING, 0)


def test_the_governor_is_told_what_driving_on_takes_of_the_gap(bench):
    ahead, beside, behind = bench.survey(
        *map(still, (900, 0, -500), (0, 500, 0)), ahead_mm=80
    ).found
    taken = [one.gap_mm - one.off_path_mm for one in (ahead, beside, behind)]
    assert taken == [80, 0, 0]


def test_a_turn_on_the_spot_goes_by_the_wheels_if_they_show_more_than_was_asked(bench):
    def length(left, right, speed=0.1):
        wheels = {"left_um_s": left, "right_um_s": right, "slack_um_s": 20_000}
        bench.survey(speed=speed, wheels=wheels, **LEFT)
        return bench.shortest[Stop.length_mm]

    def of_rim(speed):
        return inner.stop_for(bench.robot, speed, -bench.robot[Robot.brake_um_s2])[Stop.length_mm]

    assert length(0, 0, speed=0.4) == of_rim(400_000)
    assert length(-200_000, 200_000) == length(300_000, -100_000) == of_rim(562_000) + 1


@pytest.mark.parametrize(("wheel", "in_view"), [(500_000, UNLIMITED_MM), (700_000, 0), (9e6, 0)])
def test_a_rim_that_is_too_fast_for_the_arithmetic_allows_nothing(bench, wheel, in_view):
    wheels = {"left_um_s": -int(wheel), "right_um_s": int(wheel)}
    assert (bench.survey(anywhere(9000), wheels=wheels, **LEFT).share < 0) == (not in_view)
    assert bench.path[Path.in_view_mm] == in_view


def test_the_axles_own_speed_in_such_a_turn_counts_as_the_readings(bench):
    found = bench.survey(still(0, 500), anywhere(900), wheels={"bound_um_s": 30_001}, **LEFT).found
    assert [one.speed_mm_s for one in found] == [31, V + 31]
    assert found[1].gap_mm == 900


@pytest.mark.parametrize(
    ("curvature", "inside", "outside"),
    [
        (0, (2000, -327), (2000, -328)),
        (1000, (-100, 270), (-101, 270)),
        (1000, (400, -340), (399, -340)),
        (1000, (-199, -200), (-200, -200)),
    ],
)
def test_the_blur_moves_each_border_of_the_lane_outward(bench, curvature, inside, outside):
    readings = (still(*place, blur_mm=100) for place in (inside, outside))
    found = bench.survey(*readings, curvature=curvature).found
    assert [one.obstacle_class for one in found] == [ON_ARC, BESIDE]


@pytest.mark.parametrize(("gear", "curvature"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_the_lane_of_a_lopsided_body_is_wider_on_its_wide_side(gear, curvature):
    wide_left = [[0.5, 0.4], [0.5, -0.25], [-0.2, -0.25], [-0.2, 0.4]]
    bench = Bench(cart({"robot.footprint": wide_left}))
    readings = still(gear * 900, 400), still(gear * 900, -400)
    found = bench.survey(*readings, gear=gear, curvature=curvature).found
    assert [one.obstacle_class for one in found] == [ON_ARC, BESIDE]


def test_a_blur_counts_up_to_4_m_so_that_its_products_fit(bench):
    found = bench.survey(*(still(2000, y, blur_mm=9000) for y in (2277, 2278))).found
    assert [one.obstacle_class for one in found] == [ON_ARC, BESIDE]


def test_a_lane_that_reaches_the_turning_centre_has_no_inner_side():
    narrow = [[0.5, 0.222], [0.5, -0.222], [-0.2, -0.222], [-0.2, 0.222]]
    bench = Bench(cart({"robot.footprint": narrow}))
    assert bench.survey(still(1, 250), curvature=4000).obstacle_class == ON_ARC


@pytest.mark.parametrize(("gear", "curvature"), [(1, 2440), (1, -2440), (-1, 2440)])
def test_a_corner_is_faster_on_an_arc_either_way_and_in_either_gear(bench, gear, curvature):
    path = block(Path, gear=gear, curvature=curvature)
    assert compute_corner_ratio(path, bench.body.outline) == ONE + 10 * 560


@pytest.mark.parametrize(("wheel", "rim"), [(5_999_999, 15_254_000), (6_000_000, LARGEST)])
def test_the_rim_of_a_wheel_beyond_6_m_s_has_no_bound(bench, wheel, rim):
    wheels = block(Wheels, left_um_s=-wheel, right_um_s=wheel)
    assert rim_speed_um_s(bench.body.outline, wheels) == rim


def test_a_pass_with_no_flank_gets_no_gap_from_one(bench):
    along_the_body = {"bearing": 0, "spread": 20_000, "distance_mm": 0}
    none, least = bench.survey(*(still(0, 600, aside_mm=n) | along_the_body for n in (0, 1))).found
    assert none.gap_mm == -bench.shortest[Stop.length_mm] < 0 < least.gap_mm


def test_driving_on_takes_no_more_of_a_gap_than_lies_along_the_way(bench):
    places = (600, 0), (450, 0), (800, 650), (800, -650)
    found = bench.survey(*(still(*place) for place in places), ahead_mm=2000, speed=0).found
    shares = [(one.gap_mm - one.off_path_mm) / one.body_mm for one in found]
    assert shares == pytest.approx([1, 0, 1 - 0.83, 1 - 0.83], abs=0.01)


def test_driving_on_leaves_the_gap_from_a_flank(bench):
    found = bench.survey(still(800, 650, aside_mm=640), ahead_mm=2000, speed=0)
    assert found.gap_mm > found.off_path_mm == 640 + 45 - 254 + 559


class Budget(Bench):
    """Makes readings from anywhere that have a given room to spare."""

    def __init__(self, more_um=0):
        super().__init__(cart(), margin_um=614_000 - more_um, **EXACT)
        self.survey()
        self.length_mm, self.time_ms = self.shortest
        self.further_mm = self.longest[Stop.length_mm] - self.length_mm

    def sparing(self, spare_mm, speed_m_s=0):
        needed_mm = 614 + self.length_mm + speed_m_s * self.time_ms
        return anywhere(needed_mm + spare_mm, speed_mm_s=1000 * speed_m_s)


def test_the_body_is_measured_once_its_circle_has_less_than_0_4_m_to_spare():
    bench = Budget()
    ample = 614 + bench.length_mm + bench.further_mm + 400 + 350
    far, near = (bench.survey(at(0, y, speed_mm_s=0)).gap_mm for y in (ample, ample - 1))
    assert far == ample - bench.length_mm - 350 < near - 300


@pytest.mark.parametrize(("more_um", "is_whole"), [(0, False), (1, True)])
def test_the_whole_share_needs_more_than_the_longest_stop_costs(more_um, is_whole):
    bench = Budget(more_um)
    assert (bench.survey(bench.sparing(bench.further_mm)).share == WHOLE_SHARE) == is_whole


@pytest.mark.parametrize(
    ("readings", "binding"),
    [
        ([(2,), (3,)], 0),
        ([(2,), (2,)], 0),
        ([(50,), (50,)], 0),
        ([(2,), (3, 2)], 1),  # it has more to spare, but a smaller share
        ([(0,), (1, 30)], 1),  # a share of 0
        ([(-1,), (-2,)], 1),
    ],
)
def test_the_first_row_with_the_least_share_binds_or_else_that_with_least_room(readings, binding):
    bench = Budget(more_um=100)
    found = bench.survey(*(bench.sparing(*reading) for reading in readings))
    assert found.binding == binding * Reading.SIZE


@pytest.mark.parametrize(("offset_um", "speed_mm_s"), [(0, 0), (-90_000, 0), (0, 1000)])
def test_that_threshold_includes_the_contact_test_of_a_stationary_reading(offset_um, speed_mm_s):
    bench = Budget()
    bench.tests[BESIDE + ContactTest.offset_um] = offset_um
    bench.tests[BESIDE + ContactTest.speed_mm_s] = speed_mm_s
    threshold = 614 + bench.length_mm + bench.further_mm + 400
    threshold += (speed_mm_s * bench.longest[Stop.time_ms] - offset_um) // 1000
    far, near = (bench.survey(still(0, y)).gap_mm for y in (threshold, threshold - 1))
    assert far == threshold - bench.length_mm < near - 300


def test_without_the_everyday_feature_a_stationary_reading_counts_as_moving(bench, monkeypatch):
    monkeypatch.setattr("standoff.safety.footprint.guard.HAS_EVERYDAY_RULE", 0)
    found = bench.survey(still(-220, 100))
    assert (found.obstacle_class, found.speed_mm_s, found.is_receding) == (MOVING, V, 0)
