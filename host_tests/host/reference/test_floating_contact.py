"""The contact speed and the classifier of `standoff.floating`."""

import cmath
import json
import math
import random
import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pytest

from standoff import floating
from standoff.floating import BESIDE, MOVING, ON_ARC
from standoff_host.base.shipped_files import PACKAGE
from standoff_host.reference import everyday
from standoff_host.reference.condition import Model, is_waived, needed_distance, path_and_time
from standoff_host.reference.everyday import ClassParameters, ObstacleClass
from support.scenes import cast_scan, compute_pose, flatten_pose, locate_returns

RANGE_ERROR = 0.045
ROOM = [1.0] * 72
TABLE = everyday.build_class_table(ClassParameters(1.6, 0.18, 0.1, 0.5, 0.35))
CONDITION = floating.SafetyCondition(1, 2, 1.6, 0.02, margin=0.2)


def create_watch(**options):
    return floating.StillWatch(1.6, 0.18, 0.18, RANGE_ERROR, 6, **options)


def create_settled_watch():
    watch = create_watch()
    classes = [watch.classify(number / 10, (0, 0, 0), ROOM)[18] for number in range(11)]
    assert classes == [MOVING] * 10 + [BESIDE]
    return watch


def draw_condition(rng):
    limits = ((0.2, 2), (0.5, 4), (0.5, 1), (0, 2), (0.01, 0.2), (0, 0.05), (0, 0.4))
    model = Model(*(rng.uniform(*pair) for pair in limits))
    accel, brake, damping, obstacle_speed, epsilon, delay, margin, _ = astuple(model)
    return model, floating.SafetyCondition(
        accel, brake, obstacle_speed, epsilon, damping, delay, margin
    )


def test_each_method_with_a_contact_speed_is_just_on_the_safe_side_of_the_reference():
    rng, waived_count = random.Random(0), 0
    for _ in range(3000):
        model, condition = draw_condition(rng)
        speed, contact_speed = rng.uniform(0, 1.2), rng.uniform(0, 0.8)
        accel = rng.uniform(-model.brake, model.accel)
        expected = needed_distance(model, speed, accel, contact_speed=contact_speed)
        assert 0 < condition.needed(speed, accel, contact_speed=contact_speed) - expected < 0.001
        path = path_and_time(model, speed, accel, contact_speed=contact_speed)[0]
        beside = condition.needed_beside(speed, 0.02, 0.2, accel, contact_speed=contact_speed)
        assert 0 < beside - (expected - path + 0.02 * path + 0.1 * path**2) < 0.001
        assert condition.allows(expected + 0.001, speed, accel, contact_speed=contact_speed)
        is_allowed = condition.allows(expected, speed, accel, contact_speed=contact_speed)
        assert is_waived(model, speed, accel, contact_speed - 0.001) <= is_allowed
        assert is_allowed <= is_waived(model, speed, accel, contact_speed)
        waived_count += is_allowed
        largest = condition.largest_accel(expected + 0.001, speed, contact_speed=contact_speed)
        assert largest > accel - 0.002
        assert (
            largest == -model.brake
            or is_waived(model, speed, largest, contact_speed)
            or needed_distance(model, speed, largest, contact_speed=contact_speed)
            < expected + 0.001
        )
    assert 300 < waived_count < 2000


@pytest.mark.parametrize("obstacle_class", ObstacleClass)
def test_limit_accel_is_the_largest_that_passes_the_references_table(obstacle_class):
    def passes(accel, slack):
        return all(
            everyday.compute_margin(model, test, distance - travel, age, speed, accel) > slack
            or is_waived(model, speed, accel, test.waiver_speed - slack)
            for test in TABLE[obstacle_class]
        )

    tests = create_watch().get_tests(getattr(floating, obstacle_class.name))
    assert tests == tuple(map(astuple, TABLE[obstacle_class]))
    rng, partial_count = random.Random(1), 0
    for _ in range(1500):
        model, condition = draw_condition(rng)
        speed, distance, age, travel = (rng.uniform(0, high) for high in (0.8, 2, 0.2, 0.1))
        accel = condition.limit_accel(tests, distance, speed, age, travel)
        assert accel == -model.brake or passes(accel, 0)
        assert accel == model.accel or not passes(accel + 0.002, 0.001)
        partial_count += -model.brake < accel < model.accel
    assert partial_count > 50


def test_a_nan_is_not_waived_and_bad_contact_speeds_are_refused():
    arguments = {"distance": 0, "speed": 0, "accel": 0, "obstacle_speed": 1, "contact_speed": 0.5}
    assert CONDITION.allows(**arguments)
    for name in arguments:
        assert not CONDITION.allows(**arguments | {name: math.nan})
    assert not CONDITION.allows(9, 0, -2, contact_speed=math.nan)
    tests, values = create_watch().get_tests(BESIDE), [9, 0, 0, 0]
    assert CONDITION.limit_accel(tests, *values) == 1
    for index in range(4):
        assert CONDITION.limit_accel(tests, *values[:index], math.nan, *values[index + 1 :]) == -2
    with pytest.raises(ValueError, match="contact_speed"):
        CONDITION.needed(0, contact_speed=-0.1)
    for creep_speed in (-0.1, 0.6, math.nan):
        with pytest.raises(ValueError, match="creep_speed"):
            create_watch(creep_speed=creep_speed)


def test_the_commanded_arc_and_direction_select_the_class():
    cases = [(0, False, 0), (0, True, 36), (1, False, 6), (-1, False, 66)]
    for curvature, reverse, index in cases:
        classes = create_settled_watch().classify(1.1, (0, 0, 0), ROOM, curvature, reverse)
        assert classes[index] == ON_ARC and classes.count(BESIDE) > 60
    assert set(create_settled_watch().classify(1.1, (0, 0, 0), ROOM, math.nan)) == {ON_ARC}


def test_an_unknown_range_is_moving_and_no_echo_is_stationary():
    ranges = [0, *ROOM[1:18], math.nan, -1, math.inf, 0, 1e-9, *ROOM[23:]]
    classes = create_settled_watch().classify(1.1, (0, 0, 0), ranges)
    assert [classes[0], *classes[18:22]] == [ON_ARC, MOVING, MOVING, BESIDE, BESIDE]


@pytest.mark.parametrize(
    "scan", [(math.nan, (0, 0, 0)), (1.1, (0, math.inf, 0)), (1.0, (0, 0, 0)), (1.3, (0, 0, 0))]
)
def test_a_bad_time_or_pose_restarts_the_classifier(scan):
    watch = create_settled_watch()
    assert (
        set(watch.classify(*scan, ROOM)) == set(watch.classify(1.35, (0, 0, 0), ROOM)) == {MOVING}
    )


def build_stationary_scene(name, rng):
    """Returns discs on both sides of the x axis."""
    sides = (-1, 1)
    if name == "slats":
        return [(complex(x, 0.6 * y), 0.015) for x in np.arange(-1, 5, 0.09) for y in sides]
    if name == "thin legs":
        return [(complex(rng.uniform(-1, 5), y * rng.uniform(0.4, 2)), 0.012) for y in sides * 30]
    depth = 0.25 if name == "ragged walls" else 0
    positions = np.arange(-1, 5, 0.08)
    return [(complex(x, y * rng.uniform(0.7, 0.7 + depth)), 0.06) for x in positions for y in sides]


@pytest.mark.parametrize("beam_count", [72, 450])
@pytest.mark.parametrize("name", ["slats", "thin legs", "ragged walls", "dropouts", "mixed pixels"])
def test_a_stationary_scene_has_no_moving_reading(name, beam_count):
    rng = np.random.default_rng(0)
    discs = build_stationary_scene("thin legs" if name == "mixed pixels" else name, rng)
    watch, moving_scan_count = create_watch(), 0
    for number in range(45):
        pose = compute_pose(0.8, 0, number / 10)[0], 0.3 * math.sin(number / 4)
        ranges = cast_scan(pose, discs, 5.5, beam_count)
        if name == "mixed pixels":
            share = rng.uniform(0, 1, beam_count) * (np.roll(ranges, 1) < ranges - 0.3)
            ranges += share * (np.roll(ranges, 1) - ranges)
        ranges += rng.uniform(-RANGE_ERROR, RANGE_ERROR, beam_count)
        if name == "dropouts":  # single beams, and a quarter of the scan for most of each 2 s
            ranges[rng.uniform(0, 1, beam_count) < 0.1] = 0
            ranges[beam_count // 8 : 3 * beam_count // 8] *= number % 20 > 13
        classes = watch.classify(number / 10, flatten_pose(pose), ranges.tolist())
        moving_scan_count += number >= 10 and MOVING in classes
    assert moving_scan_count == 0


@pytest.mark.parametrize("has_legs", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_a_walker_that_does_not_recede_is_moving_within_a_second(seed, has_legs):
    rng, noise = random.Random(seed), np.random.default_rng(seed)
    motion = rng.uniform(0, 0.8), rng.uniform(-0.5, 0.5)
    outward = cmath.rect(1, rng.uniform(0, math.tau))
    end = compute_pose(*motion, 2.2)[0] + rng.uniform(1, 2) * outward
    velocity = -outward * cmath.rect(rng.uniform(0.8, 1.6), rng.uniform(-1.5, 1.5))
    watch = create_watch()
    for number in range(23):  # it stands for 1.2 s, and walks for 1 s
        pose, walked = compute_pose(*motion, number / 10), max(number / 10 - 1.2, 0)
        centre, forward = end + velocity * (walked - 1), velocity / abs(velocity)
        swing = forward * (0.2 * math.sin(4.5 * abs(velocity) * walked) + 0.1j)
        discs = [(centre + swing, 0.06), (centre - swing, 0.06)] if has_legs else [(centre, 0.2)]
        ranges = cast_scan(pose, discs, 7) + noise.uniform(-RANGE_ERROR, RANGE_ERROR, 360)
        classes = np.array(watch.classify(number / 10, flatten_pose(pose), ranges.tolist()))
    assert classes[ranges.argmin()] == MOVING
    assert MOVING not in classes[abs(locate_returns(pose, ranges) - centre) > 1.2]


PROGRAM = """
from standoff.floating import SafetyCondition, StillWatch
condition = SafetyCondition(1, 2, 1.6, 0.02, margin=0.2)
watch = StillWatch(1.6, 0.18, 0.18, 0.045, 6)
for number in range(18):
    ranges = [2.0] * 72
    if number > 10:
        ranges[17:20] = [1.9 - (number - 10) * 0.12] * 3
    classes = watch.classify(number / 10, (0, 0, 0), ranges)
print(classes + [condition.limit_accel(watch.get_tests(c), 0.8, 0.5, 0.1, 0) for c in range(3)])
"""


def test_micropython_gives_the_same_classes_and_limits(unix_port, monkeypatch):
    monkeypatch.setenv("MICROPYPATH", str(PACKAGE.parent))
    expected, actual = (
        json.loads(subprocess.check_output([program, "-c", PROGRAM]))
        for program in (sys.executable, unix_port)
    )
    assert actual == pytest.approx(expected, abs=1e-3)
    assert [actual[index] for index in (18, 0, 36)] == [MOVING, ON_ARC, BESIDE]
