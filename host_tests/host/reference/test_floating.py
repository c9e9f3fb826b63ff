"""`standoff.floating` with a V for each reading, against the reference and true geometry."""

import cmath
import math
import random
from dataclasses import astuple, replace

import pytest

from standoff import floating
from standoff_host.profile import derived
from standoff_host.reference import curves, everyday
from standoff_host.reference.condition import aged, in_floats, needed_distance
from support.robots import shipped
from support.scenes import cast_scan, compute_pose, flatten_pose, locate_returns

ROBOT = shipped("pico-everyday")
MODEL, HALF_WIDTH = in_floats(derived.model(ROBOT)), 0.18
ROOM = [1.0] * 72


def still_watch():
    return floating.StillWatch(1.6, 0.18, HALF_WIDTH, 0.045, 6)


def settled():
    watch = still_watch()
    beside = [watch.speeds(number / 10, (0, 0, 0), ROOM)[18] for number in range(11)]
    assert beside == [1.6] * 10 + [0.18]
    return watch


def test_each_method_takes_one_obstacles_own_speed():
    accel, brake, damping, full, epsilon, delay, margin, *_ = astuple(MODEL)
    library = floating.SafetyCondition(accel, brake, full, epsilon, damping, delay, margin)
    for own in (0, 0.25, 3):
        model = replace(MODEL, obstacle_speed=own)
        exact = needed_distance(model, 0.8, 0.5)
        assert 0 < library.needed(0.8, 0.5, own) - exact < 0.001
        assert [library.allows(exact + more, 0.8, 0.5, own) for more in (0, 0.001)] == [False, True]
        assert 0.4 < library.largest_accel(exact, 0.8, own) < 0.5
        assert 0 < aged(model, 2, 0.1, 0.05) - library.aged(2, 0.1, 0.05, own) < 0.001
        beside = curves.needed_beside(model, 0.8, 0.5, 0.02, 0.2)
        assert 0 < library.needed_beside(0.8, 0.02, 0.2, 0.5, own) - beside < 0.001
    assert not library.allows(9, 0, obstacle_speed=math.nan)
    with pytest.raises(ValueError):
        library.needed(0, obstacle_speed=-1)


def test_its_lane_holds_the_references_and_little_more():
    rng = random.Random(0)
    for _ in range(5000):
        point = complex(rng.uniform(-0.5, 1), rng.uniform(-1, 1))
        curvature = rng.choice((0, rng.uniform(-3, 3), rng.uniform(-20, 20)))
        found = floating.in_lane(point.real, point.imag, curvature, 0.2)
        assert everyday.in_lane(point, curvature, 0.2) <= found
        assert found <= everyday.in_lane(point + 0.0002, curvature, 0.201)
    for at in range(4):
        assert floating.in_lane(
            *[math.nan if i == at else v for i, v in enumerate((-9, 9, 0, 0.2))]
        )


@pytest.mark.parametrize("motion", [(0, 0), (0, 2), (0, -2), (0.3, 0), (0.5, 0.3)])
@pytest.mark.parametrize("bearing", [1.0, 1.6, 3.0, 4.4])
def test_speeds_keeps_v_for_an_approach_above_u_with_the_worst_noise(motion, bearing):
    def get_nearest_speed(approach_speed, error):
        watch, origin = still_watch(), compute_pose(*motion, 0.2)[0]
        for number in range(13):
            time, pose = number / 10, compute_pose(*motion, number / 10)
            disc = (origin + cmath.rect(2 - approach_speed * time, bearing), 0.25)
            ranges = cast_scan(pose, [disc]) + (error if number == 12 else -error)
            speeds = watch.speeds(time, flatten_pose(pose), ranges.tolist())
        return speeds[ranges.argmin()]

    slowest = still_watch().slowest_noticed(motion[0])
    assert get_nearest_speed(1.01 * slowest, 0.045) == 1.6
    assert get_nearest_speed(0.05, 0) == pytest.approx(max(slowest, 0.18), abs=1e-3)


@pytest.mark.parametrize("curvature", [0, 0.5, -1])
def test_speeds_keeps_v_in_the_lane_and_near_motion(curvature):
    watch, pose = still_watch(), (0j, 0.0)
    for number in range(13):
        walker = (-1.85 + 0.1j * number - 1.2j, 0.06)
        ranges = cast_scan(pose, [walker], room_radius=2)
        speeds = watch.speeds(number / 10, (0, 0, 0), ranges.tolist(), curvature)
    for point, speed in zip(locate_returns(pose, ranges), speeds, strict=True):
        if everyday.in_lane(point, curvature, HALF_WIDTH) or abs(point - walker[0]) < 0.19:
            assert speed == 1.6
        elif (
            point.real > -1.5 and curves.distance_to_circle(point.real, point.imag, curvature) > 0.3
        ):
            assert speed == 0.18
    assert speeds.count(0.18) > len(speeds) / 2


def test_slowest_noticed_is_the_proved_formula():
    for speed in (0, 0.8, 1.5):
        expected = 0.0675 + 0.09 + 0.02 + speed * (0.02 + 0.2 * speed / 2)
        assert 0 < still_watch().slowest_noticed(speed) - expected < 0.001


def test_in_reverse_the_lane_lies_behind():
    speeds = settled().speeds(1.1, (0, 0, 0), ROOM, reverse=True)
    assert (speeds[0], speeds[36]) == (0.18, 1.6)


@pytest.mark.parametrize(
    "scan",
    [
        (math.nan, (0, 0, 0), ROOM),
        (1.1, (0, math.inf, 0), ROOM),
        (1.1, (0, 0, math.nan), ROOM),
        (1.0, (0, 0, 0), ROOM),
        (1.3, (0, 0, 0), ROOM),
        (1.1, (0.5, 0, 0), [0.3] * 36 + [1.0] * 36),
    ],
)
def test_a_nan_a_clock_that_jumps_and_slipping_wheels_start_the_watch_anew(scan):
    watch = settled()
    assert set(watch.speeds(*scan)) == set(watch.speeds(1.35, (0, 0, 0), ROOM)) == {1.6}


@pytest.mark.parametrize("unknown", [math.nan, -1])
def test_a_place_whose_old_look_is_unknown_keeps_the_full_v(unknown):
    watch = settled()
    assert watch.speeds(1.1, (0, 0, 0), [*ROOM[:18], unknown, *ROOM[19:]])[18] == 1.6
    later = [watch.speeds(number / 10, (0, 0, 0), ROOM)[18] for number in range(12, 23)]
    assert later == [0.18] * 9 + [1.6, 0.18]


def test_bad_settings_and_too_few_ranges_are_refused():
    assert set(settled().speeds(1.1, (0, 0, 0), ROOM, curvature=math.nan)) == {1.6}
    with pytest.raises(ValueError):
        floating.StillWatch(1.6, math.nan, 0.2, 0.045, 6)
    with pytest.raises(ValueError):
        still_watch().speeds(0, (0, 0, 0), ROOM[1:])
