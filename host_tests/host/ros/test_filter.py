"""The filter in a closed loop, on a simulated clock and with no ROS."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from campaigns.ros.filtered_robot import Drivers, FilteredRobot
from standoff_host import profile as profiles
from standoff_host.base.errors import UserError
from standoff_host.logs.log import Mounting, Pose, Scan
from standoff_host.profile.contact_bounds import compute_speed_band
from standoff_host.profile.schema import WEAKER_GUARANTEE
from standoff_host.ros.filter import ZERO, Filter
from standoff_host.ros.filter_inputs import Odometry, Scans
from standoff_host.ros.filter_mounting import MountingSearch
from standoff_host.ros.health import Level
from standoff_host.sim import trips
from standoff_host.sim.scenario import Person, Wall
from support import worlds
from support.robots import TWO_LIDARS, gate, shipped

pytestmark = pytest.mark.slow
BURGER = shipped("turtlebot3-burger")
TOP = BURGER.robot.top_speed
# The command toward a wall within the lidar's range
CREEP = min(compute_speed_band(BURGER, BURGER.everyday.creep_speed).command_limit, TOP)
NEAR_CREEP = 0.95 * CREEP


@pytest.fixture
def start():
    robots = []

    def start(profile=BURGER, drivers=None, scenario=None, place="host", **world):
        scenario = scenario or worlds.room(99, **{"walls": [worlds.box(2)]} | world)
        robots.append(FilteredRobot(profile, scenario, drivers or Drivers(), place))
        return robots[-1]

    yield start
    for robot in robots:
        robot.filter.close()


@pytest.fixture
def moving(start):
    robot = start()
    assert robot.run(3.6)[-1].speed == pytest.approx(CREEP, rel=0.01) and robot.warnings == []
    return robot


def seconds_until_zero(outputs):
    """It has to come at once, with no ramp, and to last."""
    first = outputs.index(ZERO)
    assert set(outputs[first:]) == {ZERO} and all(
        each.speed > NEAR_CREEP for each in outputs[:first]
    )
    return first / 100


def drives_again(robot):
    return robot.run(3.5)[-1].speed > NEAR_CREEP


@pytest.mark.parametrize(
    "drivers",
    [Drivers(), Drivers(stamps_the_end=False), Drivers(scan_period=10, beams=720, delay=4)],
    ids=["a Burger's", "true stamps", "another lidar"],
)
def test_a_burger_stops_short_of_a_wall_and_backs_away(start, drivers):
    robot = start(drivers=drivers, walls=[worlds.box(0.9)])
    outputs = robot.run(12)
    gap = robot.simulation.referee.min_clearance
    assert max(outputs).speed > NEAR_CREEP and outputs[-1] == ZERO and 0.1 < gap < 0.3
    rises = np.diff([output.speed for output in outputs[::4]]) / 0.04
    assert rises.max() <= BURGER.dynamics.acceleration
    assert "needed" in robot.filter.findings()[0].message and robot.warnings == []
    robot.wish = (-1, 0)
    assert robot.run(2)[-1].speed < -0.09


def test_a_burger_takes_a_door_of_80_cm_at_its_creep_speed(start):
    door = Wall(points=[[0.7, 0.4], [0.7, 2], [-1, 2], [-1, -2], [0.7, -2], [0.7, -0.4]])
    robot = start(walls=[door])
    assert min(robot.run(11)[300:]).speed > NEAR_CREEP and robot.body.position.real > 1


def test_a_burger_finds_its_way_between_the_pillars_of_its_own_world(start, data):
    robot = start(
        scenario=trips.trip(data / "maps" / "tb3_sandbox.yaml", -2 - 0.5j, 1.8 + 0.6j, BURGER)
    )
    while not robot.simulation.planner.has_arrived:
        assert robot.time < 110
        robot.run(1)
    assert robot.simulation.referee.min_clearance > 0.1 and robot.warnings == []


def test_a_command_below_the_odometrys_deadband_is_no_late_response(start):
    robot = start()
    robot.wish = (0.001, 0)
    assert robot.run(4)[-1].speed > 0
    robot.wish = (0, 0)
    robot.run(0.5)
    robot.wish = (0.001, 0)
    robot.run(1)
    robot.wish = (0.1, 0)
    assert robot.run(1)[-1].speed > 0.09 and robot.warnings == []


def test_it_rests_before_a_slow_walker_arrives(start):
    robot = start(people=[Person(path=[[2.6, 0], [0.9, 0]], speed=0.4)], walls=[worlds.box(1.1)])
    assert max(robot.run(5)).speed > NEAR_CREEP and robot.simulation.referee.contacts == []


@pytest.mark.parametrize("name", ["pico-everyday", "pico-gate"])
def test_a_profile_for_a_board_filters_too(start, name):
    profile = profiles.changed(shipped(name), {"sensors.lidar.latency": 0.02})
    drivers = Drivers(10, 2, 2, 1, delay=1, response=1, stamps_the_end=False)
    robot = start(profile, drivers, walls=[worlds.box(2.2)])
    robot.wish = (0.5, 0)
    outputs = robot.run(6)
    assert max(outputs).speed > 0.3 and robot.simulation.referee.min_clearance > 0.2
    assert robot.body.travelled > 0.3 and robot.body.speed < 0.2


def test_without_micropython_it_gives_the_same(start, unix_port):
    built, source = (start(place=place).run(2.6) for place in ("host", "cpython"))
    assert built == source and built[-1].speed > 0


@pytest.mark.parametrize(("silent", "seconds"), [("scan_period", 0.55), ("odometry_period", 0.3)])
def test_a_stale_input_gives_zero_and_is_reported(moving, silent, seconds):
    moving.run(0.02)
    usual, moving.drivers = moving.drivers, replace(moving.drivers, **{silent: 0})
    assert 0.2 < seconds_until_zero(moving.run(1.18)) <= seconds + 0.04
    guard, _ = moving.filter.findings()
    assert guard.level == Level.ERROR and "stale" in guard.message
    assert sum("stale" in warning for warning in moving.warnings) == 1
    moving.drivers = usual
    assert drives_again(moving)


def test_a_covered_scanner_gives_zero(moving, monkeypatch):
    monkeypatch.setattr(moving._optics, "measure", lambda fan: np.full(fan.beam_count, math.nan))
    assert seconds_until_zero(moving.run(1)) < 0.3 and "echo" in moving.filter.problem


@pytest.mark.parametrize(("period", "is_late"), [(8, False), (10, True)])
def test_a_late_timer_gives_zero_and_the_ramp_starts_again(moving, period, is_late):
    moving.drivers.timer_period = 0
    moving.run(period / 100)
    moving.filter.decide()
    moving.drivers.timer_period = 4
    outputs = moving.run(1.5)
    assert (outputs[0] == ZERO) == is_late == (ZERO in outputs) == bool(moving.warnings)
    assert (
        max(np.diff([output.speed for output in outputs])) < 0.02 and outputs[-1].speed > NEAR_CREEP
    )
    assert (moving.filter.findings()[1].level == Level.WARN) == is_late


def test_a_decision_that_itself_takes_too_long_gives_zero(moving, monkeypatch):
    guard = moving.filter._guard

    def slow_answers(real=guard.answers):
        moving.clock_error += 0.051
        return real()

    monkeypatch.setattr(guard, "answers", slow_answers)
    assert moving.run(0.04)[-1] == ZERO and "late" in moving.filter.problem


@pytest.mark.parametrize("jump", [-3600, -0.06, 0.06, 3600])
def test_a_clock_that_jumps_gives_zero_and_a_new_start(moving, jump):
    moving.clock_error = jump
    assert seconds_until_zero(moving.run(0.8)) <= 0.04
    assert "clock jumped" in moving.warnings[-1] and drives_again(moving)


def test_commands_lapse_and_a_refused_one_gives_zero_at_once(moving):
    moving.drivers.command_period = 0
    outputs = moving.run(1)
    assert outputs[28].speed > NEAR_CREEP > outputs[36].speed and outputs[80] == ZERO
    moving.drivers.command_period = 5
    assert drives_again(moving)
    moving.filter.take_command(None)
    assert seconds_until_zero(moving.run(0.2)) <= 0.04


@pytest.mark.parametrize(
    ("drivers", "names"),
    [
        (Drivers(delay=4, response=7, timer_period=8, stamps_the_end=False), []),
        (Drivers(delay=7, stamps_the_end=False), ["a scan's delay", "the odometry's age"]),
        (Drivers(response=16), ["the wheels' response"]),
    ],
)
def test_it_measures_the_delays_and_warns_once_of_each_that_is_too_long(start, drivers, names):
    robot = start(drivers=drivers)
    robot.wish = (0, 0)
    robot.run(2)
    robot.wish = (0.1, 0)
    robot.run(1)
    delays = robot.filter.findings()[1]
    assert sorted(warning.split(" was ")[0] for warning in robot.warnings) == names
    assert delays.level == (Level.WARN if names else Level.OK)
    assert delays.values["a scan's delay"] == f"{10 * drivers.delay} ms; allowed: 50 ms"


def test_it_says_what_is_missing_once_drivers_have_had_time_to_start(start):
    robot = start(drivers=Drivers(odometry_period=0))
    assert set(robot.run(2.9)) == {ZERO} and robot.warnings == []
    assert set(robot.run(1)) == {ZERO} and len(robot.warnings) == 1
    assert "no odometry has come" in robot.warnings[0]


def test_a_scan_that_does_not_reach_all_round_needs_a_mask(start):
    robot = start(drivers=Drivers(stamps_the_end=False))
    take = robot.filter.take_scan
    robot.filter.take_scan = lambda scan: take(replace(scan, ranges=scan.ranges[:270]))
    assert set(robot.run(3.2)) == {ZERO} and "leave out 90°" in robot.warnings[0]


def link(parent, child, x=0.0, turn=(0, 0, 0, 1)):
    parts = {"translation": (x, 0, 0), "rotation": turn}
    placed = {
        key: SimpleNamespace(**dict(zip("xyzw", part, strict=False))) for key, part in parts.items()
    }
    header = SimpleNamespace(frame_id=parent)
    return SimpleNamespace(header=header, child_frame_id=child, transform=SimpleNamespace(**placed))


def test_a_scanner_is_placed_by_the_transforms_and_not_by_the_profile(start):
    """It faces left, upside down. Taken as the profile has it, the wall would seem to be beside."""
    keys = {"position": [0.05, 0.0], "heading_deg": 90.0, "upside_down": True}
    true = profiles.changed(BURGER, {f"sensors.lidar.{key}": value for key, value in keys.items()})
    robot = start(true, walls=[Wall(points=[[0.9, -2], [0.9, 2]])])
    robot.filter = Filter(BURGER, robot.now, None, robot.warnings.append)
    search = MountingSearch(robot.filter, robot.warnings.append)
    search.note_scan("/laser", 0)
    search.look("base_footprint", 0)
    assert set(robot.run(2)) == {ZERO} and "transform" in robot.filter.problem
    over = (math.sqrt(0.5), math.sqrt(0.5), 0, 0)
    search.take([link("base_footprint", "base_link", 0.02), link("base_link", "laser", 0.03, over)])
    search.look("base_footprint", 2)
    outputs = robot.run(12)
    assert max(outputs).speed > NEAR_CREEP and outputs[-1] == ZERO
    assert robot.simulation.referee.min_clearance > 0.1
    assert "[0.050, 0.000], heading_deg = 90.0, upside_down = true" in robot.warnings[0]


def test_with_no_transform_the_profile_counts_until_one_shows_a_tilt(start):
    robot = start()
    search = MountingSearch(robot.filter, robot.warnings.append)
    search.note_scan("laser", 0)
    for now in (0, 3.1, 3.2):
        search.look("base_link", now)
    assert drives_again(robot) and len(robot.warnings) == 1 and "profile puts" in robot.warnings[0]
    search.take([link("base_link", "laser", -0.032, (0, 0.3, 0, 0.954))])
    search.look("base_link", 6)
    assert seconds_until_zero(robot.run(2)) <= 0.04 and "tilted" in robot.filter.problem


def test_two_scanners_on_one_topic_give_zero_until_one_is_left(start):
    robot = start()
    search = MountingSearch(robot.filter, robot.warnings.append)
    search.take([link("base_link", "front", -0.032), link("base_link", "rear", 0, (0, 0, 1, 0))])

    def run(seconds, *frames):
        outputs = []
        for _ in range(round(10 * seconds)):
            for frame in frames:
                search.note_scan(frame, robot.time)
            search.look("base_link", robot.time)
            outputs += robot.run(0.1)
        return outputs

    assert run(3.6, "front", "/front")[-1].speed > NEAR_CREEP
    assert seconds_until_zero(run(2, "rear", "front")) <= 0.04
    assert len(robot.warnings) == 1 and "'front' and 'rear'" in robot.warnings[0]
    assert run(4.5, "front")[-1].speed > NEAR_CREEP


def test_transforms_that_turn_a_mask_to_the_front_give_zero(start):
    keys = {"sensors.lidar.masked_deg": [[120, 240]], "safety.accept": WEAKER_GUARANTEE}
    robot = start(profiles.changed(BURGER, keys | {"safety.sharp_turns": False}))
    assert drives_again(robot)
    robot.filter.mount(Mounting(0j, math.pi, False))
    assert set(robot.run(3)[4:]) == {ZERO} and "hides the way ahead" in robot.filter.problem


def test_it_keeps_further_from_a_wall_than_the_scanners_own_least_range(start):
    """Nearer than that, the wall would give no echo, which this profile takes for free space."""
    robot = start(walls=[Wall(points=[[1, -2], [1, 2]]), worlds.box(2)])
    take = robot.filter.take_scan
    robot.filter.take_scan = lambda scan: take(replace(scan, least=0.5))
    robot.wish = (TOP, 0)
    outputs = robot.run(8)
    assert max(outputs).speed > 0.1 and outputs[-1] == ZERO and robot.body.position.real < 0.5


def test_the_profiles_own_mounting_is_no_news():
    warnings = []
    Filter(BURGER, float, None, warnings.append).mount(Mounting(-0.032 + 0j, math.tau, False))
    assert warnings == []


def test_a_profile_with_a_sensor_that_it_would_not_read_is_refused():
    with pytest.raises(UserError, match="one lidar and no other sensor"):
        Filter(gate(TWO_LIDARS), float, None, print)


SCAN = Scan(100.0, 0.2, 0, math.tau / 360, np.ones(360), 8)


@pytest.mark.parametrize(
    ("model", "now", "times"),
    [
        ("lds-02", 100.21, (100, 0.2)),
        ("lds-02", 100.01, (100, -0.2)),
        ("xv11-regulated", 100.01, (99.8, 0.2)),
        ("lds-02", 100.18, (99.98, 0.2)),
    ],
)
def test_no_beam_is_dated_after_its_scan_came(model, now, times):
    scan = Scans(BURGER.first_sensor.model_copy(update={"model": model})).take(SCAN, now)
    assert (scan.stamp, scan.duration) == pytest.approx(times)


@pytest.mark.parametrize(
    ("model", "delay", "times"),
    [
        ("lds-02", 0.01, (0, -0.125)),
        ("lds-02", 0.13, (0.125, -0.125)),
        ("xv11-regulated", 0.01, (-0.125, 0.125)),
        ("xv11-regulated", 0.13, (0, 0.125)),
    ],
)
@pytest.mark.parametrize("duration", [0, math.nan, 72])
def test_a_rotor_takes_its_time_whatever_its_driver_says(model, delay, times, duration):
    lidar = BURGER.first_sensor.model_copy(update={"model": model})
    real, simulated = Scans(lidar), Scans(lidar, is_simulated=True)
    for stamp in np.arange(99.5, 100.01, 0.125):
        told = replace(SCAN, stamp=stamp, duration=duration)
        scan, instant = (scans.take(told, stamp + delay) for scans in (real, simulated))
    assert (scan.stamp - 100, scan.duration) == pytest.approx(times)
    assert (instant.stamp, instant.duration) == (100, 0)


def test_a_burger_whose_driver_gives_no_time_increment_drives_the_same(start):
    honest, silent = (start(walls=[worlds.box(0.9)]) for _ in range(2))
    take = silent.filter.take_scan
    silent.filter.take_scan = lambda scan: take(replace(scan, duration=0))
    assert np.array(silent.run(5)) == pytest.approx(np.array(honest.run(5)), abs=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stamp": 0.0}, "use_sim_time"),
        ({"stamp": 100.5}, "future"),
        ({"step": math.nan}, "no angles"),
        ({"ranges": np.zeros(0)}, "no beams"),
    ],
)
def test_a_useless_scan_is_named(changes, words):
    scans = Scans(BURGER.first_sensor)
    assert scans.take(replace(SCAN, **changes), 100.2) is None
    assert words in scans.problem(100.2, 0.5)


def test_a_scan_that_is_sent_again_does_not_count_as_fresh():
    scans = Scans(BURGER.first_sensor)
    assert scans.take(SCAN, 100.2) and not scans.take(SCAN, 100.6)
    assert not scans.problem(100.69, 0.5) and "stale" in scans.problem(100.71, 0.5)


@pytest.mark.parametrize(
    ("pose", "velocity", "turn_rate", "words"),
    [
        (Pose(1.1, 0j, 0), complex(math.nan), 0, "NaN"),
        (Pose(1.1, 0j, 0), 0j, math.inf, "NaN"),
        (Pose(1.1, complex(math.nan), 0), 0j, 0, "NaN"),
        (Pose(1.1, 0j, math.nan), 0j, 0, "NaN"),
        (Pose(1.1, 0j, 0), 0.2j, 0, "sideways"),
    ],
)
def test_unsound_odometry_is_a_problem_at_once(pose, velocity, turn_rate, words):
    odometry = Odometry(0.3)
    assert odometry.take(Pose(1, 0j, 0), 0j, 0, 1) and not odometry.problem(1.1, 0.3)
    assert not odometry.take(pose, velocity, turn_rate, 1.1) and words in odometry.problem(1.1, 0.3)


def test_odometry_with_no_twist_goes_by_its_poses_and_a_gyros_noise_is_rest():
    odometry = Odometry(0.3)
    for step in range(9):
        heading = 3 + step / 20
        place = -0.2j * complex(math.cos(heading), math.sin(heading))
        odometry.take(Pose(step / 20, place, math.remainder(heading, math.tau)), 0j, 0, step / 20)
    assert (odometry.speed, odometry.turn_rate) == pytest.approx((0.2, 1), 0.01)
    odometry.take(Pose(0.5, 0j, 0), 0.001 + 0j, 0.005, 0.5)
    assert (odometry.speed, odometry.turn_rate) == (0, 0)
