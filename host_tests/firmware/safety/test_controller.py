import bisect
import math
import random

import pytest

from standoff.base.angles import SINES
from standoff.base.constants import Robot
from standoff.base.memory import words
from standoff.perception.odometry import Wheels
from standoff.safety.command import Command
from standoff.safety.contact_limit import apply_contact_tests
from standoff.safety.guard import Room, accel_for, survey
from standoff.safety.monitors.controller import compute_approach_um, is_forbidden
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE, Path, lay_out
from standoff_host.profile import derived
from standoff_host.reference.condition import in_floats, needed_distance, path_and_time
from standoff_host.reference.curves import distance_to_stretch
from support import states
from support.blocks import anywhere, block, build_table, listed, point, robot_of, still
from support.inner import stop_for
from support.robots import shipped
from support.word import Word, in_words

# From 1 m/s with a = 0, a stop takes 500 mm and 1 s. At 1.6 m/s it needs 1,800 mm beyond that.
ROUND_FIGURES = {"delay_us": 0, "delay_gain_um_s": 0, "hold_us": 0, "braking_um_s2": 999_000}
ROUND_FIGURES |= {"margin_um": 200_000, "radius_um": 151_999}
CREEP_LIMIT, CONTACT_LIMIT = 100_000, 500_000
TABLE = build_table()


def objects(*readings, speed=1_000_000, robot=None, table=TABLE, **command):
    robot = robot_of("pico-everyday", **ROUND_FIGURES | (robot or {}))
    command = block(Command, **{"gear": FORWARD} | command)
    return is_forbidden(in_words(robot), in_words(command), *listed(*readings), table, Word(speed))


def nearest_allowed(robot, speed_um_s, accel_um_s2):
    def is_allowed(distance):
        around = listed(anywhere(distance, speed_mm_s=robot[Robot.obstacle_mm_s]))
        return not is_forbidden(robot, command, *around, TABLE, speed_um_s)

    command = block(Command, gear=FORWARD, accel_um_s2=accel_um_s2)
    return bisect.bisect(range(600_000), False, key=is_allowed)


@pytest.mark.parametrize("name", ["pico-inline", "pico-gate"])
@pytest.mark.parametrize("speed", [0.03, 0.5, 1.5])
def test_it_needs_what_the_reference_does_less_its_rounding(name, speed):
    model = in_floats(derived.model(shipped(name)))
    for accel in (-2.4, -1, 0, 0.4, 1):
        tested = accel if name == "pico-inline" else model.accel
        found = nearest_allowed(robot_of(name), round(1e6 * speed), round(1e6 * accel))
        assert -1 <= 1000 * needed_distance(model, speed, tested) - found < 5


@pytest.mark.parametrize("seed", range(6))
def test_for_no_robot_does_it_need_more_than_the_reference(seed):
    profile, constants = states.extreme_robot(seed)
    robot = constants.robot
    robot[Robot.actual_acceleration] = 1
    for speed, accel, needed in zip(*states.states(profile, constants, seed, 30), strict=True):
        assert nearest_allowed(robot, int(speed), int(accel)) <= needed / 1000 + 1


# So slow a robot that a thousandth of any figure shows in the distance
SLOW = {"delay_us": 2_000_000, "hold_us": 2_000_000, "delay_gain_um_s": 0, "damping_ppm": 499_000}
SLOW |= {"braking_um_s2": 99_000, "margin_um": 0, "speed": 2_001_000, "accel": -1_000_000}


def needed_by_slow(**changes):
    figures = SLOW | changes
    speed, accel = figures.pop("speed"), figures.pop("accel")
    return nearest_allowed(robot_of("pico-inline", **figures), speed, accel)


@pytest.mark.parametrize("name", [name for name in SLOW if name not in ("margin_um", "accel")])
def test_it_takes_each_figure_in_whole_thousandths(name):
    same, next_one = (needed_by_slow(**{name: SLOW[name] + more}) for more in (999, 1000))
    assert needed_by_slow() == same != next_one


def test_it_rounds_an_acceleration_and_the_speed_that_follows_down():
    # From 2,001 mm/s, 2,001 ms at -500 mm/s² leave 1,000 mm/s, which take 10 s to lose.
    assert needed_by_slow() == 4002 + 3001 + 5000 + 14_000 + 1
    assert needed_by_slow(accel=-998_001) == needed_by_slow()
    always_a = [needed_by_slow(actual_acceleration=0, accel_um_s2=a) for a in (0, 999, 1000)]
    assert always_a[0] == always_a[1] < always_a[2]


def test_the_tail_of_a_stop_gives_an_obstacle_that_much_longer():
    assert [needed_by_slow(tail_us=us) - needed_by_slow() for us in (130_999, 131_000)] == [
        130,
        131,
    ]


def test_a_stop_that_ends_within_the_cycle_needs_only_the_delay():
    assert needed_by_slow(speed=1_001_000) == 2002 + 2000 + 1


@pytest.mark.parametrize(("age_ms", "needed"), [(0, 2300), (100, 2460)])
@pytest.mark.parametrize("make", [anywhere, lambda mm, **more: point(0, mm, **more)])
def test_with_no_arc_each_reading_has_to_be_beyond_the_stop(make, age_ms, needed):
    for changes in ({"robot": {"sharp_turns": 0}}, {"gear": ON_THE_SPOT}):
        assert objects(anywhere(9000), make(needed, age_ms=age_ms), **changes)
        assert not objects(anywhere(9000), make(needed + 1, age_ms=age_ms), **changes)


def test_it_objects_to_an_empty_list_and_gives_no_relief_to_what_may_be_anywhere():
    assert objects()
    assert objects(anywhere(2300, is_still=1, y_mm=2300))


@pytest.mark.parametrize(
    ("gear", "is_inline", "may_reverse", "is_blind"),
    [(REVERSE, 1, 0, True), (REVERSE, 1, 1, False), (REVERSE, 0, 0, False), (0, 1, 0, False)],
)
def test_inline_it_reverses_only_where_it_sees(gear, is_inline, may_reverse, is_blind):
    robot = {"is_inline": is_inline, "may_reverse": may_reverse}
    assert objects(anywhere(9000), gear=gear, robot=robot) == is_blind


@pytest.mark.parametrize(
    ("gear", "curvature", "is_out"),
    [(FORWARD, 2000, False), (FORWARD, 2001, True), (REVERSE, 2001, True), (0, 6000, False)],
)
def test_orientation_keeps_the_stop_in_view(gear, curvature, is_out):
    command = {"gear": gear, "curvature": curvature}
    assert objects(anywhere(9000), robot={"view_urad": 1_000_000}, **command) == is_out
    assert not objects(anywhere(9000), **command)


@pytest.mark.parametrize("gear", [FORWARD, REVERSE])
@pytest.mark.parametrize(
    ("curvature", "inside", "outside"),
    [
        (0, (300, 1795), (300, 1796)),
        (0, (-1795, 0), (-1796, 0)),
        (0, (1577, 1436), (1578, 1437)),
        (1000, (500, 1920), (500, 1921)),  # the arc ends 125 mm to the left
        (1000, (500, -1670), (500, -1671)),
        (1999, (500, 2044), (500, 2045)),
        (-3999, (500, -1903), (500, -1904)),  # a parabola stands for a radian of it
    ],
)
def test_beside_an_arc_it_measures_to_the_arc(gear, curvature, inside, outside):
    inside, outside = (point(gear * x, gear * y) for x, y in (inside, outside))
    asked = {"gear": gear, "curvature": curvature, "robot": {"margin_um": 200_999}}
    assert objects(outside, inside, **asked) and not objects(outside, **asked)


def test_the_longest_stop_on_the_tightest_curve_fits_a_word():
    weak = {"braking_um_s2": 3000, "view_urad": 0}
    assert objects(still(12_000, 0), curvature=20_000, robot=weak)


@pytest.mark.parametrize(
    ("curvature", "in_way", "beside"),
    [
        (0, (1200, 75), (1200, 76)),
        (0, (1, 0), (0, 0)),
        (1000, (389, 0), (390, 0)),
        (20_000, (100, 35), (100, 34)),
        (1000, (1000, 999), (1000, 1000)),  # a quarter turn on
        (-1000, (1072, -999), (1074, -999)),
    ],
)
def test_a_stationary_reading_gets_the_test_of_the_arc_only_where_it_is_surely_on_it(
    curvature, in_way, beside
):
    changes = {"curvature": curvature, "robot": {"sharp_turns": 0}}
    for position, needed in ((in_way, 700 + 1520), (beside, 700 + 1200)):
        assert objects(still(*position, distance_mm=needed), **changes)
        assert not objects(still(*position, distance_mm=needed + 1), **changes)


@pytest.mark.parametrize(
    ("is_on_arc", "speed", "time_ms", "expected_um"),
    [
        (True, CREEP_LIMIT, 1000, 0),
        (True, CREEP_LIMIT + 1, 1000, 1600 * (100 + 950)),
        (True, CREEP_LIMIT + 1, 40, 1600 * 100),
        (False, CREEP_LIMIT, 1000, 0),
        (False, CREEP_LIMIT + 1, 1000, 250 * (100 + 1000)),
        (False, CONTACT_LIMIT, 1000, 250 * (100 + 1000)),
        (False, CONTACT_LIMIT + 1, 1000, 1600 * (100 + 750)),
        (False, CONTACT_LIMIT + 1, 200, 1600 * 100),
    ],
)
def test_the_approach_is_the_longest_of_the_tests_that_s_does_not_waive(
    is_on_arc, speed, time_ms, expected_um
):
    assert compute_approach_um(TABLE, is_on_arc, speed, 100, time_ms) == expected_um


def test_a_reading_of_unknown_class_gets_the_shorter_approach_of_the_two_classes():
    table = build_table(still_speed={"speed_mm_s": 1600})
    assert compute_approach_um(table, False, CREEP_LIMIT + 1, 0, 1000) == 1600 * 950


@pytest.mark.parametrize("obstacle_speed", [0, 1600])
def test_only_at_creep_speed_does_it_skip_a_stationary_reading_that_is_not_ahead(obstacle_speed):
    creeping = {"speed": CREEP_LIMIT, "table": build_table(*[{"speed_mm_s": obstacle_speed}] * 3)}
    assert not objects(still(0, 100), **creeping)
    assert objects(still(0, 100), anywhere(100), **creeping)
    assert objects(still(0, 100), **creeping | {"speed": CREEP_LIMIT + 1})
    assert objects(still(1, 100), **creeping)
    assert objects(point(0, 100), **creeping)


def test_at_creep_speed_a_stationary_reading_ahead_needs_only_the_stop_and_the_margin():
    assert not objects(still(206, 0), speed=CREEP_LIMIT)
    assert objects(still(200, 0), speed=CREEP_LIMIT) and objects(point(206, 0), speed=CREEP_LIMIT)
    assert objects(still(206, 0), speed=CREEP_LIMIT + 1)


def test_it_objects_where_the_reference_clearly_forbids_an_arc():
    rng, model, count = random.Random(0), in_floats(derived.model(shipped("pico-everyday"))), 0
    for _ in range(1500):
        speed, accel, bend = rng.uniform(0.2, 1.5), rng.uniform(-2, 1), rng.uniform(-1, 1)
        x, y = rng.randint(-2000, 2000), rng.randint(-2000, 2000)
        path, time = path_and_time(model, speed, accel)
        needed = model.obstacle_speed * time + model.margin
        # It measures to the arc's point abreast of the reading, which need not be the nearest.
        if (
            distance_to_stretch(x / 1000, y / 1000, bend, path)
            < needed - 0.01 - abs(bend) * path**2
        ):
            count += 1
            asked = {"curvature": round(1000 * bend), "accel_um_s2": round(1e6 * accel)}
            command, around = block(Command, gear=FORWARD, **asked), listed(point(x, y))
            assert is_forbidden(
                robot_of("pico-everyday"), command, *around, TABLE, round(1e6 * speed)
            )
    assert count > 200


def allowed_by_guard(robot, table, command, speed, reading):
    shortest = longest = stop_for(robot, speed, robot[Robot.accel_um_s2])
    if robot[Robot.actual_acceleration]:
        shortest = stop_for(robot, speed, -robot[Robot.brake_um_s2])
    path, room, (scene, cells) = block(Path, **command), block(Room), listed(reading)
    lay_out(path, robot, shortest, longest, 0)
    gaps, wheels = words(len(cells)), block(Wheels)
    survey(path, robot, shortest, longest, scene, cells, SINES, gaps, room, table)
    apply_contact_tests(table, room, robot, wheels, path, shortest, longest, gaps, speed, 0)
    return accel_for(robot, room[Room.share])


def draw_table(rng, obstacle_mm_s, per_braking_ppm):
    def draw_row(speed_mm_s, limit_um_s, has_saving):
        limits = {"command_limit_um_s": limit_um_s // 2, "measured_limit_um_s": limit_um_s}
        saving_ms = limit_um_s * per_braking_ppm // 10**9 * has_saving
        return limits | {"speed_mm_s": speed_mm_s, "saving_ms": saving_ms, "stride_mm": 0}

    creep_um_s = rng.choice((0, 100_000, 1_000_000))
    return build_table(
        draw_row(obstacle_mm_s, creep_um_s, True),
        draw_row(obstacle_mm_s, creep_um_s + rng.choice((0, 500_000)), True),
        draw_row(rng.choice((250, obstacle_mm_s)), creep_um_s, False),
    )


def check_the_nearest_that_the_guard_allows(robot, rng):
    speed = round(robot[Robot.speed_cap_um_s] * rng.random() ** 2)
    tightest = min(20_000, 1000 * robot[Robot.top_turn_urad_s] // (speed + 1))
    command = {"gear": rng.choice((FORWARD, REVERSE))}
    command["curvature"] = rng.choice((0, 1, -1)) * rng.randint(0, tightest)
    bearing, wanted = rng.uniform(-math.pi, math.pi), rng.random()
    wanted = accel_for(robot, round(256 * wanted) + 1)
    fields = {"spread": 520, "age_ms": rng.randrange(150), "is_still": rng.random() < 0.5}
    fields["speed_mm_s"] = max(robot[Robot.obstacle_mm_s], 250)
    table = draw_table(rng, fields["speed_mm_s"], robot[Robot.per_braking_ppm])

    def reading(mm):
        return point(round(mm * math.cos(bearing)), round(mm * math.sin(bearing)), **fields)

    def accel(mm):
        return allowed_by_guard(robot, table, command, speed, reading(mm))

    nearest = bisect.bisect_left(range(20_000), wanted, key=accel)
    if (allowed := accel(nearest)) >= wanted:
        asked = block(Command, accel_um_s2=allowed, **command)
        assert not is_forbidden(robot, asked, *listed(reading(nearest)), table, speed), (
            command,
            speed,
        )
    return allowed >= wanted


@pytest.mark.parametrize("seed", range(6))
def test_it_never_objects_to_what_the_guard_allows(seed):
    robot = states.extreme_robot(seed)[1].robot if seed else robot_of("pico-everyday")
    for field in (Robot.may_reverse, Robot.sharp_turns, Robot.is_inline):
        robot[field] = 1
    rng = random.Random(seed)
    assert sum(check_the_nearest_that_the_guard_allows(robot, rng) for _ in range(150)) > 30


def test_without_the_everyday_feature_a_stationary_reading_counts_as_moving(monkeypatch):
    monkeypatch.setattr("standoff.safety.monitors.controller.HAS_EVERYDAY_RULE", 0)
    assert objects(still(206, 0), speed=CREEP_LIMIT)
