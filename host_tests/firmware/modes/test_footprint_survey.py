"""What a footprint's mode hands to its guard, above all in a turn on the spot."""

import cmath
import math

import pytest

from standoff.base.angles import STEPS
from standoff.base.constants import Robot
from standoff.perception.odometry import Wheels
from standoff.safety.condition import Stop
from standoff.safety.contact import BESIDE, ON_ARC
from standoff.safety.footprint.turning import rim_speed_um_s
from standoff.safety.path import UNLIMITED_MM, Path
from support import inner
from support.blocks import anywhere, block
from support.bodies import Bench, at
from support.robots import BOX, car, cart

V = 1600
SPIN = {"gear": 0, "curvature": 1788}
WHEELS = {"left_um_s": -200_000, "right_um_s": 200_000}
LOOKS_AHEAD = {"safety.orientation": True, "safety.sharp_turns": False}
LOOKS_AHEAD |= {"sensors.lidar.masked_deg": [[150, 210]]}


@pytest.fixture
def bench():
    return Bench(cart())


def rim_um_s(bench):
    return rim_speed_um_s(bench.body.outline, block(Wheels, **WHEELS))


def test_the_board_knows_how_far_the_body_reaches_in_each_direction(bench):
    for step, reach_mm in enumerate(bench.body.supports):
        way = cmath.rect(1, math.tau * step / STEPS)
        true_mm = max(1000 * (complex(*corner) / way).real for corner in BOX)
        assert true_mm - 1e-9 <= reach_mm < true_mm + 3


def test_the_lane_is_that_of_this_cycles_path(bench):
    ahead = at(2000, 0, is_still=1)
    assert [bench.survey(ahead, gear=gear).obstacle_class for gear in (1, -1)] == [ON_ARC, BESIDE]


@pytest.mark.parametrize(
    ("base", "gear", "bound", "drift"),
    [
        ("pico-everyday", 0, 30_001, 31),
        ("pico-everyday", 0, 9_000_000, 300),  # S has been held to the cap
        ("pico-everyday", 1, 30_001, 0),
        ("pico-gate", 0, 30_001, 0),
    ],
)
def test_the_axles_speed_goes_to_the_readings_only_where_no_stop_covers_it(
    base, gear, bound, drift
):
    bench = Bench(cart(base=base))
    found = bench.survey(anywhere(900), speed=0.3, gear=gear, wheels={"bound_um_s": bound})
    assert found.speed_mm_s == V + drift


@pytest.mark.parametrize("asked", [0.1, 0.9])
def test_both_stops_of_a_turn_go_by_the_wheels_or_the_command_whichever_is_faster(bench, asked):
    robot, speed = bench.robot, max(rim_um_s(bench), round(1e6 * asked))
    bench.survey(speed=asked, wheels=WHEELS, **SPIN)
    for stop, accel in (
        (bench.shortest, -robot[Robot.brake_um_s2]),
        (bench.longest, robot[Robot.accel_um_s2]),
    ):
        assert stop[Stop.time_ms] == inner.stop_for(robot, speed, accel)[Stop.time_ms]


@pytest.mark.parametrize(("excess", "in_view"), [(0, UNLIMITED_MM), (1, 0)])
def test_a_corner_beyond_the_cap_on_speed_leaves_no_way_to_go(bench, excess, in_view):
    bench.robot[Robot.speed_cap_um_s] = rim_um_s(bench) - excess
    bench.survey(wheels=WHEELS, **SPIN)
    assert bench.path[Path.in_view_mm] == in_view
    stop = inner.stop_for(bench.robot, rim_um_s(bench), bench.robot[Robot.accel_um_s2])
    assert (bench.longest[Stop.time_ms] == stop[Stop.time_ms]) == (not excess)


def test_a_straight_stop_is_that_of_a_circle(bench):
    bench.survey(speed=0.4)
    assert bench.shortest == inner.stop_for(bench.robot, 400_000, -bench.robot[Robot.brake_um_s2])


def test_with_orientation_a_turn_stays_in_view():
    bench = Bench(cart(LOOKS_AHEAD, "pico-inline"), view_urad=500_000, curvature_error=212)
    bench.survey(anywhere(9000), **SPIN)
    assert bench.path[Path.in_view_mm] == 500_000 // (1788 + 212)


@pytest.mark.parametrize("curvature", [5000, -5000])
def test_on_an_arc_the_stop_lasts_as_long_as_the_outer_wheels(bench, curvature):
    """That wheel is 2.1 times as fast as the axle, whose way follows the same arc."""
    robot, speed = bench.robot, 400_000 + bench.robot[Robot.speed_error_um_s]
    bench.survey(speed=speed / 1e6, curvature=curvature)
    for stop, accel in (
        (bench.shortest, -robot[Robot.brake_um_s2]),
        (bench.longest, robot[Robot.accel_um_s2]),
    ):
        outer = inner.stop_for(robot, speed + 440_000, accel)
        assert stop[Stop.time_ms] == outer[Stop.time_ms]
        assert stop[Stop.length_mm] >= outer[Stop.length_mm] * speed / (speed + 440_000)
    straight = Bench(cart())
    straight.survey(speed=speed / 1e6)
    assert 1.5 < bench.shortest[Stop.length_mm] / straight.shortest[Stop.length_mm] < 2.1
    assert bench.path[Path.veer_mm] > straight.path[Path.veer_mm]


@pytest.mark.parametrize("robot", [car(), cart(base="pico-gate")], ids=["car", "gate"])
def test_but_not_where_no_wheel_is_faster_than_s(robot):
    times = set()
    for curvature in (0, 1000):
        (bench := Bench(robot)).survey(speed=0.4, curvature=curvature)
        times.add(bench.longest[Stop.time_ms])
    assert len(times) == 1
