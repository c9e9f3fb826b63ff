import bisect
import random
from types import SimpleNamespace

import pytest

from standoff.base.angles import ONE
from standoff.base.constants import Robot
from standoff.base.memory import words
from standoff.base.rounding import LARGEST
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Reading
from standoff.safety.condition import Stop
from standoff.safety.contact import BESIDE, ON_ARC, STILL_SPEED_TEST, ContactTest, Minimum
from standoff.safety.contact_limit import (
    apply_contact_tests,
    compute_arc_ratio,
    compute_corner_speed_um_s,
    compute_waiver_accel_um_s2,
    convert_accel_to_share,
)
from standoff.safety.guard import WHOLE_SHARE, Gap, Room, accel_for
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE, Path
from standoff_host import profile as profiles
from standoff_host.profile import derived
from standoff_host.reference.condition import in_floats
from support.blocks import block, build_table, read, robot_of, still
from support.contacts import find_largest_accel
from support.robots import board_constants, shipped
from support.word import Word, in_words

# At 1.6 m/s, the longest stop costs 256 mm more than the shortest.
SHORTEST, LONGEST = block(Stop, length_mm=500, time_ms=400), block(Stop, length_mm=596, time_ms=500)
ROBOT = {"delay_us": 20_000, "hold_us": 9001, "epsilon_us": 19_001, "curvature_error": 0}
ON_ARC_OFFSET_UM = 1600 * 50 - 300_000
INDEX = 2 * Reading.SIZE
REST_RESULT = {"share": WHOLE_SHARE, "spare_um": 900_000, "binding": 0, "test": 0}
STEADY_SHARE = 182  # the highest share with a <= 0


def apply_tests(margins, speed=1_000_000, commanded=0, **overrides):
    """`margins` maps a test's offset to the least margin in it, without `offset_um`."""
    robot = robot_of("pico-everyday", **ROBOT | overrides.get("robot", {}))
    room = block(Room, **REST_RESULT | overrides.get("room", {}))
    for offset in (ON_ARC, BESIDE, STILL_SPEED_TEST):
        room[Room.minima + offset + Minimum.margin_um] = margins.get(offset, LARGEST)
        room[Room.minima + offset + Minimum.index] = INDEX
    gaps, table = words(3 * Gap.SIZE), overrides.get("table") or build_table()
    gaps[2 * Gap.SIZE + Gap.speed_mm_s] = overrides.get("drift_mm_s", 0)
    wheels = block(Wheels, **overrides.get("wheels", {}))
    path = block(Path, gear=FORWARD, curvature=overrides.get("curvature", 0))
    apply_contact_tests(table, room, robot, wheels, path, SHORTEST, LONGEST, gaps, speed, commanded)
    found = read(Room, room)
    return SimpleNamespace(
        result={name: getattr(found, name) for name in REST_RESULT},
        share=found.share,
        get_row=lambda offset: read(ContactTest, table[offset:]),
    )


def apply_on_arc_test(margin_um, **arguments):
    return apply_tests({ON_ARC: margin_um - ON_ARC_OFFSET_UM}, **arguments)


@pytest.mark.parametrize(
    ("left", "right", "expected_um_s"),
    [
        (300_000, 300_000, 0),
        (-10_000, 10_001, 0),  # within the resolution of the counts
        (-10_001, 10_001, 2000),
        (310_000, 90_000, 250_000),
        (90_000, 310_000, 250_000),
        (-(10**8), 10**8, 10_000_000),  # above every limit
    ],
)
def test_a_measured_rotation_adds_to_the_speed_of_a_corner(left, right, expected_um_s):
    robot = block(Robot, count_ripple_um_s=10_000, corner_ratio=5 * ONE // 2)
    wheels = in_words(block(Wheels, left_um_s=left, right_um_s=right, bound_um_s=77))
    assert compute_corner_speed_um_s(robot, wheels, 9 * ONE) == 77 + expected_um_s


@pytest.mark.parametrize("speed", [410_000, -410_000])
def test_the_arc_adds_to_the_speed_of_a_cars_corner(speed):
    robot = block(Robot, count_ripple_um_s=10_000, is_car=1)
    wheels = block(Wheels, left_um_s=speed, right_um_s=speed, bound_um_s=450_000)
    assert compute_corner_speed_um_s(robot, wheels, 3 * ONE // 2) == 650_000


@pytest.mark.parametrize(
    ("gear", "curvature", "expected"),
    [
        (FORWARD, 0, ONE + 200),
        (FORWARD, 1, ONE + 201),
        (FORWARD, 244, ONE + 444),
        (REVERSE, -244, ONE + 444),
        (ON_THE_SPOT, 4000, ONE),  # the commanded speed is already that of the corner
    ],
)
def test_the_arc_ratio_is_one_plus_curvature_times_radius(gear, curvature, expected):
    robot = block(Robot, is_inline=1, corner_mm=244, curvature_error=200, corner_ratio=9 * ONE)
    assert compute_arc_ratio(robot, block(Path, gear=gear, curvature=curvature)) == expected


@pytest.mark.parametrize(("corner_mm", "expected"), [(0, 0), (1, 1), (244, 1), (245, 2)])
def test_the_arc_ratio_rounds_up(corner_mm, expected):
    robot = block(Robot, is_inline=1, corner_mm=corner_mm)
    assert compute_arc_ratio(robot, block(Path, gear=FORWARD, curvature=1)) == ONE + expected


@pytest.mark.parametrize(("corner_ratio", "expected"), [(0, ONE), (3 * ONE, 3 * ONE)])
def test_a_gates_arc_ratio_is_that_of_a_rotation_in_place(corner_ratio, expected):
    robot = block(Robot, corner_ratio=corner_ratio)
    assert compute_arc_ratio(robot, block(Path, gear=FORWARD)) == expected


@pytest.mark.parametrize(
    ("difference", "expected"),
    [
        (0, 0),
        (19, 0),
        (2000, 100_000),
        (-1, -101),
        (5 * 10**6, 5 * 10**7),
        (-5 * 10**6, -101 * 10**6),
    ],
)
def test_the_waiver_gains_speed_over_epsilon_and_loses_it_in_one_cycle(difference, expected):
    robot = robot_of("pico-everyday", **ROBOT)
    assert compute_waiver_accel_um_s2(robot, 6 * 10**6 + difference, 6 * 10**6) == expected


def test_a_gates_waiver_allows_full_acceleration():
    assert compute_waiver_accel_um_s2(robot_of("pico-gate-everyday"), 0, 10**6) == LARGEST


@pytest.mark.parametrize("share", [0, 1, 128, 255, WHOLE_SHARE])
def test_an_acceleration_converts_to_the_highest_share_that_does_not_exceed_it(share):
    robot = robot_of("pico-everyday")
    accel = accel_for(robot, share)
    assert [convert_accel_to_share(robot, accel - less) for less in (0, 1)] == [share, share - 1]
    assert convert_accel_to_share(robot, -LARGEST) == -1


@pytest.mark.parametrize(
    ("margin_um", "share"), [(0, -1), (1, 0), (128_128, 128), (256_255, 255), (500_000, 256)]
)
def test_the_share_is_the_margin_over_the_cost_of_the_longest_stop(margin_um, share):
    expected = {"share": share, "spare_um": margin_um, "binding": INDEX, "test": ON_ARC}
    assert apply_on_arc_test(margin_um).result == expected


def test_the_cost_includes_the_speed_of_the_rest_test():
    assert apply_on_arc_test(200_100, drift_mm_s=2560).share == 100


def test_a_test_without_a_reading_limits_nothing():
    rest_result = REST_RESULT | {"spare_um": LARGEST}
    assert apply_tests({}, room=rest_result).result == rest_result


@pytest.mark.parametrize(
    ("rest_share", "rest_margin_um", "expected"),
    [
        (99, 100_101, (99, 100_100, 0)),
        (100, 100_101, (100, 100_100, ON_ARC)),
        (100, 100_100, (100, 100_100, 0)),
        (101, 50_000, (100, 50_000, ON_ARC)),
    ],
)
def test_the_least_share_binds_and_the_least_margin_breaks_a_tie(
    rest_share, rest_margin_um, expected
):
    found = apply_on_arc_test(100_100, room={"share": rest_share, "spare_um": rest_margin_um})
    assert tuple(found.result[name] for name in ("share", "spare_um", "test")) == expected


@pytest.mark.parametrize("failing", [ON_ARC, BESIDE, STILL_SPEED_TEST])
def test_any_one_test_can_bind(failing):
    margins = dict.fromkeys((ON_ARC, BESIDE, STILL_SPEED_TEST), 800_000) | {failing: -100_000}
    found = apply_tests(margins).result
    assert (found["share"], found["test"]) == (-1, failing)


@pytest.mark.parametrize(
    ("speed", "commanded", "share"),
    [
        (100_000, 0, WHOLE_SHARE),
        (100_001, 0, -1),
        (100_000, 80_000, STEADY_SHARE),
        (100_000, 104_752, 0),  # a = -b reaches the limit in one cycle
        (100_000, 104_753, -1),
    ],
)
def test_a_waiver_needs_both_the_commanded_and_the_measured_speed(speed, commanded, share):
    found = apply_on_arc_test(-5, speed=speed, commanded=commanded).result
    assert (found["share"], found["spare_um"]) == (share, -5 if share < 0 else 900_000)


def test_a_waiver_does_not_lower_the_share_that_the_distance_allows():
    assert apply_on_arc_test(250_250, speed=100_000, commanded=80_000).share == 250


@pytest.mark.parametrize(("bound", "share"), [(60_000, WHOLE_SHARE), (60_001, -1)])
def test_a_waiver_ends_when_a_corner_is_measured_above_the_limit(bound, share):
    robot = {"corner_ratio": 2 * ONE, "count_ripple_um_s": 0}
    wheels = {"left_um_s": -20_000, "right_um_s": 20_000, "bound_um_s": bound}
    assert apply_on_arc_test(0, speed=bound, robot=robot, wheels=wheels).share == share


def test_a_contact_speed_of_zero_is_never_waived():
    table = build_table({"command_limit_um_s": 0, "measured_limit_um_s": 0})
    found = apply_on_arc_test(0, speed=0, table=table)
    assert (found.share, found.get_row(ON_ARC).waiver_accel_um_s2) == (-1, -LARGEST)


@pytest.mark.parametrize(
    ("saving_ms", "curvature", "expected_ms", "max_speed_um_s"),
    [(50, 0, 50, 80_000), (51, ONE, 25, 40_000), (370, 0, 370, 80_000), (371, 0, 370, 80_000)],
)
def test_the_saving_and_the_speed_limit_are_those_of_the_fastest_point(
    saving_ms, curvature, expected_ms, max_speed_um_s
):
    """The saving never includes the 30 ms of d + ε."""
    table, robot = build_table({"saving_ms": saving_ms}), {"corner_mm": 244}
    found = apply_tests({}, commanded=30_000, table=table, robot=robot, curvature=curvature)
    test = found.get_row(ON_ARC)
    assert (test.offset_um, test.max_speed_um_s) == (1600 * expected_ms - 300_000, max_speed_um_s)
    assert test.waiver_accel_um_s2 == 50 * (max_speed_um_s - 30_000)


def test_the_products_fit_32_bits_at_the_limits_of_the_schema():
    robot = in_words(block(Robot, corner_ratio=80 * ONE, corner_mm=2000, curvature_error=4000))
    wheels = in_words(block(Wheels, left_um_s=-(10**8), right_um_s=10**8, bound_um_s=10**8))
    assert compute_corner_speed_um_s(robot, wheels, Word(ONE)) == 420_000_000
    path = in_words(block(Path, gear=FORWARD, curvature=20_000))
    assert compute_arc_ratio(robot, path) == 80 * ONE


def compute_needed_mm(model, speed, accel, contact_speed):
    """Returns L + V·T_c + m. L is the whole stop, which the firmware uses in place of L_c."""
    start = speed + model.accel * model.delay
    end = max(start + max(accel, model.damping * accel) * model.epsilon, 0)
    braking = model.brake * model.damping
    length = ((speed + start) * model.delay + (start + end) * model.epsilon + end**2 / braking) / 2
    time = model.delay + model.epsilon + max(end - contact_speed, 0) / braking
    return 1000 * (length + model.obstacle_speed * time + model.margin)


@pytest.mark.parametrize("creep_speed", [0.0, 0.1, 0.6])
def test_the_guard_needs_the_distance_of_the_formula_and_little_more(creep_speed):
    profile = profiles.changed(shipped("pico-everyday"), {"everyday.creep_speed": creep_speed})
    constants, model = board_constants(profile), in_floats(derived.model(profile))
    rng = random.Random(creep_speed)
    for _ in range(25):
        speed_um_s, accel = rng.randint(40_000, 1_500_000), rng.uniform(-2.4, 1)

        def find_accel(distance_mm, speed_um_s=speed_um_s):
            return find_largest_accel(constants, still(distance_mm, 0), speed_um_s)

        nearest_mm = bisect.bisect_left(range(4096), accel, lo=1, key=find_accel)
        needed_mm = 350 + compute_needed_mm(
            model, speed_um_s / 1e6, find_accel(nearest_mm), creep_speed
        )
        assert 0 < nearest_mm - needed_mm < 35
