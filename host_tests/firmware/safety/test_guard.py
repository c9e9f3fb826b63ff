import cmath
import random
from types import SimpleNamespace

import numpy as np
import pytest

from standoff.base import verdicts
from standoff.base.angles import ONE, QUARTER_TURN, SINES
from standoff.base.memory import words
from standoff.base.rounding import LARGEST
from standoff.base.ruling import Ruling
from standoff.perception.readings import Reading
from standoff.safety.condition import Stop
from standoff.safety.contact import BESIDE, MOVING, ON_ARC, STILL_SPEED_TEST, ContactTest, Minimum
from standoff.safety.guard import WHOLE_SHARE, Gap, Room, accel_for, explain, extra_need_mm, survey
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE, UNLIMITED_MM, Path, lay_out
from standoff_host.profile import derived
from standoff_host.reference.condition import in_floats, needed_distance
from support import arc_cases, inner
from support.blocks import anywhere, block, build_table, listed, point, read, robot_of, still
from support.robots import shipped

ROUND_FIGURES = {"margin_um": 200_000, "lane_mm": 180, "outside_mm": 150, "behind_mm": 10}
SHORTEST, LONGEST = block(Stop, length_mm=500, time_ms=400), block(Stop, length_mm=596, time_ms=500)
NEEDED = 500 + 640 + 200  # mm at 1.6 m/s for the shortest stop; the longest costs 256 more
RECEDING = {"may_recede": 1}


def surveyed(*readings, longest=SHORTEST, is_round=1, stride_mm=0, **path):
    """The room, with what was found for the first reading."""
    robot = robot_of("pico-everyday", is_round=is_round, stride_mm=stride_mm, **ROUND_FIGURES)
    path = block(Path, **{"gear": FORWARD, "in_view_mm": UNLIMITED_MM} | path)
    scene, cells = listed(*readings)
    gaps, room, ruling = words(len(cells) + Gap.SIZE), block(Room, test=7), block(Ruling, seen_mm=7)
    survey(path, robot, SHORTEST, longest, scene, cells, SINES, gaps, room, build_table())
    reason = explain(ruling, robot, SHORTEST, cells, gaps, room[Room.binding], block(ContactTest))
    shown = reason, ruling[Ruling.seen_mm], ruling[Ruling.needed_mm], ruling[Ruling.bearing]

    def get_minimum(offset):
        minimum = read(Minimum, room[Room.minima + offset :])
        return None if minimum.margin_um == LARGEST else (minimum.margin_um, minimum.index)

    return SimpleNamespace(
        **vars(read(Gap, gaps)), **vars(read(Room, room)), shown=shown, get_minimum=get_minimum
    )


@pytest.mark.parametrize(("age_ms", "needed"), [(0, NEEDED), (100, NEEDED + 160)])
def test_a_reading_has_to_be_further_than_the_stop_the_approach_and_the_margin(age_ms, needed):
    just, beyond = (surveyed(anywhere(needed + mm, age_ms=age_ms)) for mm in (0, 1))
    assert (just.spare_um, just.share) == (0, -1)
    assert (beyond.spare_um, beyond.share) == (1000, WHOLE_SHARE)


@pytest.mark.parametrize(("spare", "share"), [(0, -1), (1, 0), (129, 128), (256, 255), (257, 256)])
def test_the_share_is_what_is_spare_of_what_the_longest_stop_costs(spare, share):
    assert surveyed(anywhere(NEEDED + spare), longest=LONGEST).share == share


def test_the_least_share_counts_and_binds_although_another_spares_less():
    slow = anywhere(700 + 90, speed_mm_s=0)  # its cost is only 96 mm
    found = surveyed(anywhere(NEEDED + 101), slow, slow, anywhere(NEEDED + 200), longest=LONGEST)
    assert (found.share, found.spare_um, found.binding) == (100, 90_000, 0)
    found = surveyed(anywhere(700 + 1, speed_mm_s=0), anywhere(NEEDED + 1), longest=LONGEST)
    assert (found.share, found.binding) == (0, Reading.SIZE)


@pytest.mark.parametrize(("in_view", "share"), [(500, -1), (548, 127), (596, 255), (700, 256)])
def test_the_view_limits_the_stop_as_a_reading_does(in_view, share):
    found = surveyed(anywhere(5000), longest=LONGEST, in_view_mm=in_view)
    assert (found.share, found.spare_um) == (share, 1000 * (in_view - 500))
    assert found.shown == (verdicts.OUT_OF_VIEW, 0, 0, 0)


def test_an_empty_list_allows_nothing():
    assert (surveyed().share, surveyed().spare_um) == (-1, 0)


@pytest.mark.parametrize(
    ("share", "accel"),
    [(-1, -2_500_000), (0, -2_500_000), (128, -750_112), (255, 986_105), (256, 1_000_000)],
)
def test_a_share_is_an_acceleration_rounded_down(share, accel):
    assert accel_for(robot_of("pico-inline"), share) == accel


def test_it_explains_the_reading_that_binds_as_it_was_seen():
    near = anywhere(1000, seen_mm=1030, age_ms=9, bearing=77, reason=verdicts.END_OF_RANGE)
    shown = (verdicts.END_OF_RANGE, 1030, NEEDED + 30 + 15, 77)
    assert surveyed(near, anywhere(3000)).shown == surveyed(anywhere(3000), near).shown == shown


@pytest.mark.parametrize("name", ["pico-inline", "pico-gate"])
def test_the_largest_acceleration_is_all_but_that_of_the_reference(name):
    rng, robot, model = random.Random(name), robot_of(name), in_floats(derived.model(shipped(name)))
    for _ in range(300):
        speed, accel = rng.uniform(0.03, 1.7), rng.uniform(-model.brake, model.accel)
        distance = round(1000 * needed_distance(model, speed, accel)) + rng.randint(-5, 60)
        around = listed(anywhere(distance, speed_mm_s=1000))
        largest = inner.largest_accel_um_s2(robot, *around, 0, round(1e6 * speed)) / 1e6
        tested = largest if name == "pico-inline" else model.accel
        spare = distance - 1000 * needed_distance(model, speed, tested)
        assert largest == -model.brake or spare > 0
        assert largest == model.accel or spare < 8


@pytest.mark.parametrize("gear", [FORWARD, REVERSE])
@pytest.mark.parametrize(
    ("x", "y", "bend", "gap"),
    [
        (1000, 0, 1, 500),  # its distance less L
        (-1000, 0, 1, 959),  # its distance less the bulge and the veer, rounded down
        (600, 800, 1, 760),  # its distance from the side of the box
        (600, 800, -1, 790),
        (600, -800, -1, 760),
        (600, -800, 0, 790),
    ],
)
def test_beside_an_arc_the_kindest_of_three_bounds_counts(gear, x, y, bend, gap):
    arc = {"gear": gear, "bend": bend, "bulge_mm": 30, "veer_mm": 10}
    assert surveyed(point(gear * x, gear * y), keeps_curve=1, **arc).gap_mm == gap
    assert surveyed(point(gear * x, gear * y), keeps_curve=0, **arc).gap_mm == 500


def test_the_distance_to_an_arc_is_never_overstated():
    robot = robot_of("pico-inline", heading_error=0, hidden_turn=0)
    cases = {seed: arc_cases.case(seed) for seed in range(300)}
    assert sum(arc_cases.check(seed, inner.gap_mm(robot, *cases[seed])) for seed in cases) > 50


@pytest.mark.parametrize(
    ("bearing", "toward"),
    [(500, ONE), (-11_923, ONE / 2), (QUARTER_TURN + 900, 50), (QUARTER_TURN + 1200, 0)],
)
@pytest.mark.parametrize("gear", [FORWARD, ON_THE_SPOT])
def test_it_tells_the_governor_how_far_the_wedge_lies_in_the_way(gear, bearing, toward):
    found = surveyed(point(900, -300, spread=1000, bearing=bearing), gear=gear)
    assert (found.toward, found.off_path_mm) == (pytest.approx(toward, rel=0.01), 300)


def test_a_reading_that_may_be_anywhere_gets_no_relief():
    found = surveyed(
        anywhere(1000, is_still=1, x_mm=-900, y_mm=900, aside_mm=900), keeps_curve=1, **RECEDING
    )
    assert (found.gap_mm, found.speed_mm_s, found.toward, found.off_path_mm) == (500, 1600, ONE, 0)
    assert (found.obstacle_class, found.is_receding) == (MOVING, 0)


@pytest.mark.parametrize(
    ("reading", "path", "obstacle_class"),
    [
        (point(900, 500), {}, MOVING),
        (still(900, 200, blur_mm=40), {}, BESIDE),
        (still(900, 199, blur_mm=40), {}, ON_ARC),
        (still(9000, 7999, blur_mm=30_000), {}, ON_ARC),
        (still(9000, 8000, blur_mm=30_000), {}, BESIDE),  # a wider lane's products would not fit
        (still(-39, 0, blur_mm=40), {}, ON_ARC),
        (still(900, 0), {"gear": REVERSE}, BESIDE),
        (still(-900, 0), {"gear": REVERSE}, ON_ARC),
        (still(900, 0), {"is_docking": 1}, ON_ARC),
        (point(900, 0), {"is_docking": 1}, MOVING),
    ],
)
def test_a_stationary_reading_is_classified_by_the_lane_and_has_no_speed_in_the_rest_test(
    reading, path, obstacle_class
):
    found, speed = surveyed(reading, **path), 1600 if obstacle_class == MOVING else 0
    assert (found.obstacle_class, found.speed_mm_s, found.test) == (obstacle_class, speed, 0)
    assert found.spare_um == 1000 * (found.gap_mm - 200) - 400 * speed


@pytest.mark.parametrize(("aside_mm", "expected_mm"), [(280, 273), (320, 293)])
def test_the_governor_gets_the_lesser_offset_of_a_stationary_reading_less_the_veer(
    aside_mm, expected_mm
):
    assert surveyed(still(900, 300, aside_mm=aside_mm), veer_mm=7).off_path_mm == expected_mm


def test_each_contact_test_records_the_first_reading_with_the_least_margin_in_its_class():
    on_arc = still(2000, 0), still(2100, 0, age_ms=100), still(2100, 0, age_ms=100)
    beside = still(0, 1000), still(0, 1100, age_ms=100)
    found = surveyed(point(100, 0), *on_arc, *beside)
    assert found.get_minimum(ON_ARC) == (1_400_000 - 1600 * 500, 2 * Reading.SIZE)
    assert found.get_minimum(BESIDE) == (400_000 - 1600 * 500, 5 * Reading.SIZE)
    assert found.get_minimum(STILL_SPEED_TEST) == (300_000 - 250 * 400, 4 * Reading.SIZE)


def test_a_contact_test_has_no_minimum_without_a_reading_of_its_class():
    offsets = (ON_ARC, BESIDE, STILL_SPEED_TEST)
    for reading, expected in ((point(900, 0), []), (still(900, 0), [ON_ARC])):
        assert list(filter(surveyed(reading).get_minimum, offsets)) == expected


@pytest.mark.parametrize(
    ("reading", "stride"),
    [(point(900, 0), 400), (point(0, 900), 400), (point(-900, 0), 400), (still(900, 0), 0)],
)
def test_the_rest_test_subtracts_the_full_stride_for_a_moving_reading(reading, stride):
    assert surveyed(reading).gap_mm - surveyed(reading, stride_mm=400).gap_mm == stride


@pytest.mark.parametrize(
    ("reading", "changes", "is_left"),
    [
        (still(-153, 200, blur_mm=20), {"swing": ONE // 4}, True),
        (still(-152, -200, blur_mm=20), {"swing": ONE // 4}, False),
        (point(-200, 0), {}, False),
        (still(-200, 0), {"may_recede": 0}, False),
        (still(-150, 0), {}, True),
        (still(-150, 0), {"is_round": 0}, False),
        (still(-151, 0), {"is_round": 0}, True),
    ],
)
def test_the_rest_test_skips_a_stationary_reading_that_the_robot_recedes_from(
    reading, changes, is_left
):
    found = surveyed(reading, **RECEDING | changes)
    assert (found.is_receding, found.share) == (is_left, WHOLE_SHARE if is_left else -1)
    assert bool(found.get_minimum(BESIDE)) == bool(reading.get("is_still"))
    assert surveyed(reading, anywhere(300), **RECEDING | changes).share == -1


def test_no_path_within_the_errors_comes_nearer_to_what_is_receding():
    rng, robot, left = random.Random(0), robot_of("pico-everyday"), 0
    for _ in range(400):
        x, y, blur = rng.randint(-400, 50), rng.randint(-400, 400), rng.randrange(40)
        curvature, stop = rng.randint(-6000, 6000), block(Stop, length_mm=rng.randrange(1, 150))
        lay_out(path := block(Path, gear=FORWARD, curvature=curvature), robot, stop, stop, 0)
        if surveyed(still(x, y, blur_mm=blur), **vars(read(Path, path))).is_receding:
            left += 1
            places = complex(x, y) + blur * np.exp(1j * np.linspace(0, cmath.tau, 16))
            for error in (-1, 1):
                bends = (curvature + 200 * error) / 1e6 * np.arange(stop[Stop.length_mm] + 1)
                way = np.append(0, np.cumsum(np.exp(1j * (bends + 0.02 * error))))
                assert (np.diff(abs(places[:, None] - way)) > 0).all()
    assert left > 100


@pytest.mark.parametrize("length_mm", [500, 596, 9000])
def test_the_extra_need_is_the_least_that_gives_an_acceleration(length_mm):
    robot = robot_of("pico-everyday")
    longest = block(Stop, length_mm=length_mm, time_ms=400 + 100 * (length_mm > 500))

    def accel_with(spare_mm):
        return accel_for(robot, surveyed(anywhere(NEEDED + spare_mm), longest=longest).share)

    for share in (1, 2, 100, 255):
        for accel in (accel_for(robot, share), accel_for(robot, share) + 1):
            extra = extra_need_mm(robot, SHORTEST, longest, 1600, accel)
            assert accel_with(extra - 1) < accel <= accel_with(extra + 1)


@pytest.mark.parametrize("spares", [(1, 1), (257, 257), (0, -1), (256, 256)])
def test_of_equal_shares_the_first_binds_unless_none_is_left(spares):
    found = surveyed(*(anywhere(NEEDED + spare) for spare in spares), longest=LONGEST)
    assert found.binding == Reading.SIZE * (spares == (0, -1))


def test_the_extra_need_rounds_down_and_ends_at_the_longest_stop():
    robot = robot_of("pico-everyday")
    accels = (accel_for(robot, 1), accel_for(robot, WHOLE_SHARE))
    assert [extra_need_mm(robot, SHORTEST, LONGEST, 1600, accel) for accel in accels] == [1, 256]


def test_where_the_longest_stop_costs_nothing_any_room_gives_the_whole_share():
    found = surveyed(anywhere(701, speed_mm_s=2))
    assert (found.spare_um, found.share) == (200, WHOLE_SHARE)


def test_a_contact_test_is_explained_with_its_own_speed_and_offset():
    robot, ruling = robot_of("pico-everyday", **ROUND_FIGURES), block(Ruling)
    _, readings = listed(still(2000, 0, age_ms=100))
    gaps = block(Gap, gap_mm=1500, speed_mm_s=30)
    test = block(ContactTest, speed_mm_s=1600, offset_um=-220_000)
    explain(ruling, robot, SHORTEST, readings, gaps, 0, test)
    assert ruling[Ruling.needed_mm] == 500 + 200 + 815 + 220


def test_without_the_everyday_feature_a_stationary_reading_counts_as_moving(monkeypatch):
    monkeypatch.setattr("standoff.safety.guard.HAS_EVERYDAY_RULE", 0)
    found = surveyed(still(900, 0))
    assert (found.obstacle_class, found.speed_mm_s, found.share) == (MOVING, 1600, -1)
