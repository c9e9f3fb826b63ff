"""The firmware against the models of motor controllers, and their failures."""

import random

import pytest

from campaigns import motors, runner
from standoff.base import verdicts
from standoff_host import profile as profiles
from standoff_host.profile import derived, runaway
from standoff_host.reference.condition import in_floats, path_and_time
from standoff_host.sim import scenario
from standoff_host.sim.referee import MOVING
from standoff_host.sim.scenario import Leg, Post, Wall
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.controllers import SERIAL, moving, plain, rearm, robot
from support.robots import shipped
from support.stops import speeds_in_a_stop

pytestmark = pytest.mark.slow
SILENT, DEAF = verdicts.CONTROLLER_SILENT, verdicts.CONTROLLER_DEAF
# For a controller that is asked, and for one that talks by itself
REASONS = {
    "no replies": (SILENT, SILENT),
    "no commands": (SILENT, DEAF),
    "garbled replies": (verdicts.CONTROLLER_GARBLED,) * 2,
    "restart": (SILENT, SILENT),
    "fault": (verdicts.CONTROLLER_FAULT, None),
}
CASES = [
    (driver, failure, reason)
    for driver in SERIAL
    for failure, reasons in REASONS.items()
    if (reason := reasons[bool(plain(driver, 0).serial.reply_period)])
]


def quick(profile, speed=0.5):
    return moving(profile, speed, runner.rig(profile))


def until(simulation, happened, seconds):
    start = simulation.time
    while not happened(status := simulation.step()[-1].status):
        assert simulation.time - start < seconds, status
    return status


def is_cut(status):
    return status.verdict == "cut"


@pytest.mark.parametrize(("driver", "failure", "reason"), CASES)
def test_a_failing_controller_is_cut_within_90_ms_and_stops_driving(driver, failure, reason):
    simulation = quick(plain(driver, 0))
    motors.FAILURES[failure].start(simulation)
    assert until(simulation, is_cut, 0.09).reason == reason
    until(simulation, lambda _: not simulation.drive.is_driving, 0.6)
    assert worlds.run_for(simulation, 0.5)[-1].status.reason == reason


@pytest.mark.parametrize("driver", ["roboclaw", "vesc", "hoverboard"])
def test_an_unplugged_controller_drives_on_no_longer_than_check_says(driver):
    profile = robot(driver, 0, {"pins.motor_enable": None} if driver == "vesc" else {})
    simulation = quick(profile)
    motors.FAILURES["unplugged"].start(simulation)
    said = runaway.runaways(profile)[-1].seconds
    worlds.run_for(simulation, 0.8 * said)
    fastest = simulation.body.speed
    assert fastest >= 0.5
    worlds.run_for(simulation, 0.2 * said + 0.03)  # with the actuation delay
    assert simulation.body.speed < fastest


def test_with_no_pulses_the_enable_line_ends_the_drive():
    profile = plain("sabertooth", 2)
    simulation = quick(profile)
    motors.FAILURES["no pulses"].start(simulation)
    simulation.rig.set_input(profile.pins.emergency_stop, True)
    said = runaway.runaways(profile)[-1].seconds
    assert until(simulation, lambda _: not simulation.drive.is_driving, said).verdict == "cut"


@pytest.mark.parametrize("driver", ["roboclaw", "vesc"])
def test_the_time_out_is_set_again_after_the_controller_has_restarted(driver):
    simulation = quick(plain(driver, 0), 0.1)
    controller = simulation.drive.controller
    controller.restart()
    worlds.run_for(simulation, 0.3)
    rearm(simulation)
    until(simulation, lambda _: simulation.body.speed > 0.2, 3)
    if driver == "roboclaw":
        assert controller.timeout_steps == 1
        return
    for motor in controller.motors:
        assert (motor.timeout_ms, motor.timeout_current) == (100, 10)
        assert motor.other_settings == bytes(at % 251 for at in range(290))
    assert [motor.can_id for motor in controller.motors] == [3, 2]


@pytest.mark.parametrize(
    ("size", "baud"), [*((size, 115_200) for size in (40, 240, 241, 242, 490)), (490, 460_800)]
)
def test_a_vescs_settings_may_have_any_length(size, baud):
    profile = robot("vesc", 0, {"motors.baud": baud, "timing.cycle": 0.02, "timing.epsilon": 0.03})
    profile = plain("vesc", 0) if baud == 115_200 else profile
    simulation = Simulation(worlds.room(9), profile, rig=runner.rig(profile))
    controller = simulation.drive.controller
    controller.settings_bytes, controller.BOOT_TIME = size, 0
    controller.restart()
    until(simulation, lambda _: simulation.body.speed > 0, 1.5)
    assert [len(motor.other_settings) for motor in controller.motors] == [size, size]


@pytest.mark.parametrize(
    ("driver", "lack", "timeout"),
    [("roboclaw", "takes_timeout", 0), ("vesc", "takes_unsaved_settings", 1)],
)
def test_a_controller_that_keeps_its_own_time_out_never_moves(driver, lack, timeout):
    simulation = Simulation(worlds.room(9), plain(driver, 0), rig=runner.rig(plain(driver, 0)))
    setattr(simulation.drive.controller, lack, False)
    status = until(simulation, is_cut, 8.1)
    assert (status.reason, status.measured, status.limit) == (
        verdicts.CONTROLLER_TIMEOUT,
        timeout,
        0.1,
    )
    assert simulation.body.travelled == 0


def record_wheel_speeds(simulation, seconds):
    """Returns (left, right) at the start and after each cycle."""
    end, body = simulation.time + seconds, simulation.body
    speeds = [(body.left, body.right)]
    while simulation.time < end:
        simulation.step()
        speeds.append((body.left, body.right))
    return speeds


@pytest.mark.parametrize("speed", [0.3, 0.89])
def test_a_roboclaw_that_loses_an_encoder_is_stopped_without_its_loop(speed):
    simulation = quick(shipped("roboclaw"), speed)
    simulation.body.encoder_scales = [0, 1]
    speeds = [left for left, _ in record_wheel_speeds(simulation, 0.7)]
    assert speeds.index(max(speeds)) <= 4 and max(speeds) < speed + 0.26 and speeds[-1] == 0
    assert simulation.step()[-1].status.reason == verdicts.LEFT_ENCODER_SILENT


@pytest.mark.parametrize("driver", SERIAL)
def test_every_serial_controller_is_cut_within_60_ms_of_losing_an_encoder(driver):
    simulation = quick(plain(driver, 0), 0.9)
    simulation.body.encoder_scales = [1, 0]
    # A hoverboard reports its last speed for 125 ms after the last Hall edge.
    timeout = 0.06 + 0.125 * (driver == "hoverboard")
    assert until(simulation, is_cut, timeout).reason == verdicts.RIGHT_ENCODER_SILENT


@pytest.mark.parametrize("driver", ["roboclaw", "vesc"])
@pytest.mark.parametrize("scales", [[0, 1], [0, 0], [1, 0]])
@pytest.mark.parametrize("delay", [0.02, 0.2])
def test_an_encoder_that_is_lost_in_an_emergency_stop_runs_no_wheel_away(driver, scales, delay):
    simulation = quick(plain(driver, 0), 0.9)
    simulation.rig.set_input(simulation.profile.pins.emergency_stop, True)
    until(simulation, is_cut, 0.03)
    worlds.run_for(simulation, delay)  # the brake command takes 20 ms to act
    simulation.body.encoder_scales = scales
    speeds = record_wheel_speeds(simulation, 1)
    for wheel in zip(*speeds, strict=True):
        assert list(wheel) == sorted(wheel, reverse=True) and wheel[-1] == 0


@pytest.mark.parametrize("driver", ["roboclaw", "vesc"])
@pytest.mark.parametrize("speed", [0.1, 0.4, 0.9])
@pytest.mark.parametrize("time_constant", [0.03, 0.15])
def test_an_emergency_stop_ends_within_the_stopping_time_and_path(driver, speed, time_constant):
    profile = robot(driver, 0, {"motors.time_constant": time_constant})
    simulation = quick(profile, speed)
    simulation.rig.set_input(profile.pins.emergency_stop, True)
    start = simulation.body.travelled
    path, time = path_and_time(in_floats(derived.model(profile)), simulation.body.speed, 1)
    worlds.run_for(simulation, time)
    assert abs(simulation.body.speed) < MOVING and simulation.body.travelled - start < path


@pytest.mark.parametrize("driver", SERIAL)
def test_nothing_is_sent_to_a_lost_controller_until_a_rearm(driver):
    simulation, sent = quick(plain(driver, 0)), bytearray()
    motors.FAILURES["no replies"].start(simulation)
    until(simulation, is_cut, 0.09)
    if driver == "hoverboard":  # only commands stop it before its relay opens
        enable_pin = simulation.profile.pins.motor_enable
        until(simulation, lambda _: not simulation.rig.level(enable_pin), 3)
        assert abs(simulation.body.speed) < MOVING
    simulation.step()
    simulation.drive.tamper_commands = lambda data: sent.extend(data) or data
    simulation.drive.tamper_replies = None
    worlds.run_for(simulation, 1)
    assert not sent and abs(simulation.body.speed) < MOVING
    rearm(simulation)
    until(simulation, lambda _: simulation.body.speed > 0.2, 3)


def test_a_hoverboard_that_lets_its_motors_go_is_cut_at_the_next_stop():
    simulation = quick(plain("hoverboard", 3))
    motors.FAILURES["unreported fault"].start(simulation)
    simulation.tamper = lambda inputs: setattr(inputs, "link_bytes", b"")
    assert until(simulation, is_cut, 2).reason in (
        verdicts.WEAK_BRAKES,
        verdicts.MOVED_WHILE_HELD,
    )


def test_the_hoverboards_rounding_does_not_let_it_creep_after_a_stop():
    profile = profiles.changed(shipped("hoverboard"), {"everyday": None})
    simulation = quick(profile, 0.3)
    speeds = speeds_in_a_stop(simulation, [profile.timing.cycle])
    assert max(abs(speed) for time, speed in speeds.items() if time > 0.5) < 0.002


def test_hall_sensors_get_their_power_with_the_hoverboard_and_a_broken_one_is_a_cut():
    profile = plain("hoverboard", 3)
    simulation = Simulation(worlds.room(9), profile, rig=runner.rig(profile))
    for has_power in (False, True):
        for pin in (*profile.pins.left_encoder, *profile.pins.right_encoder):
            simulation.rig.set_input(pin, has_power)
        assert not worlds.first_cut(worlds.run_for(simulation, 1.25))
    motors.FAILURES["Hall sensor"].start(simulation)
    assert until(simulation, is_cut, 0.2).reason == verdicts.HALL_FAULT


@pytest.mark.parametrize("driver", SERIAL)
def test_noisy_wires_cut_nothing_and_hide_no_speed(driver):
    profile, rng = plain(driver, 0), random.Random(1)
    simulation = quick(profile, 0.1)
    simulation.drive.tamper_commands = simulation.drive.tamper_replies = motors.noise(rng, 5e-4)
    samples = worlds.run_for(simulation, 3)
    assert not worlds.first_cut(samples) and samples[-1].speed > 1
    assert max(s.speed - s.status.speed for s in samples) < derived.speed_slack(profile)


@pytest.mark.parametrize("name", ["hoverboard", "roboclaw"])
@pytest.mark.parametrize("scenario", ["wall", "head-on"])
def test_the_shipped_robots_touch_nothing_while_they_move(name, scenario):
    simulation = worlds.shipped(scenario, shipped(name))
    simulation = Simulation(simulation.scenario, shipped(name), rig=runner.rig(shipped(name)))
    samples = list(simulation.samples())
    outcome = simulation.outcome()
    assert not outcome.contacts_while_moving and not worlds.first_cut(samples)
    assert outcome.top_speed > 0.8 and outcome.arrived == (scenario == "wall")


def hoverboard_in(**world):
    profile = shipped("hoverboard")
    return Simulation(worlds.room(40, **world), profile, rig=runner.rig(profile))


def test_the_hoverboard_goes_through_a_door_of_90_cm():
    robot = shipped("hoverboard")
    outcome = Simulation(scenario.load("wide-door"), robot, rig=runner.rig(robot)).run()
    assert outcome.arrived and not outcome.contacts


def test_the_hoverboard_keeps_40_cm_a_second_in_a_corridor_of_120_cm():
    walls = [Wall(points=[[-2, y], [12, y]]) for y in (0.6, -0.6)]
    samples = hoverboard_in(walls=walls, legs=[Leg(to=[4.5, 0])]).samples()
    assert min(sample.speed for sample in samples if 1.5 < sample.position.real < 3.5) > 0.4


@pytest.mark.parametrize(("post", "turns"), [([0.15, 0.55], False), ([0.15, 1.2], True)])
def test_the_hoverboard_swings_no_corner_into_a_post(post, turns):
    simulation = hoverboard_in(posts=[Post(at=post, radius=0.05)])
    simulation.planner._plan = lambda _: (0, 1)
    samples = worlds.run_for(simulation, 5.5)
    assert (abs(simulation.body.heading) > 0.8) == turns and not worlds.first_cut(samples)
    assert min(sample.clearance for sample in samples) > 0.03
