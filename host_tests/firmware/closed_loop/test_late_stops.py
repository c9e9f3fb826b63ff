"""How far a stop keeps to the T that the guard promised, while cycles come as late as ε allows."""

import random

import pytest

from standoff.base.constants import Robot
from standoff.perception.odometry import Wheels
from standoff.safety.command import Command
from standoff.safety.condition import Stop
from standoff_host.profile import derived, design, find
from standoff_host.rigs.host import HostRig
from standoff_host.sim.referee import MOVING
from support import inner
from support.controllers import plain
from support.robots import inline, shipped
from support.stops import moving_at, speeds_in_a_stop

HARD_OR_SLOW = {
    "hard brakes": {"dynamics.braking": 6.0},
    "wide epsilon": {"dynamics.braking": 4.0, "timing.epsilon": 0.1},
    "long cycle": {"dynamics.braking": 6.0, "timing.cycle": 0.04, "timing.epsilon": 0.1},
}


def promised_seconds(simulation):
    mode = simulation.rig.cycle.mode
    asked = mode.command[Command.speed_um_s] + mode.robot[Robot.speed_error_um_s]
    speed = max(mode.wheels[Wheels.bound_um_s], asked)
    return inner.stop_for(mode.robot, speed, mode.command[Command.accel_um_s2])[Stop.time_ms] / 1000


def worst_of_stops(profile, late_shares, brakes="nominal", sluggishness=1):
    """The fastest rebound, and the longest that the robot moved after T."""
    rng, timing, rebounds, overruns = random.Random(1), profile.timing, [], []
    for share in late_shares:
        speed = rng.uniform(0.03, 0.6 * profile.robot.top_speed)
        simulation = moving_at(speed, profile, brakes, HostRig(profile))
        simulation.drive.time_constant *= sluggishness
        promised = promised_seconds(simulation)
        pace = [timing.epsilon if rng.random() < share else timing.cycle for _ in range(99)]
        speeds = speeds_in_a_stop(simulation, pace)
        rebounds.append(-min(speeds.values()))
        overruns.append(max(t for t, speed in speeds.items() if abs(speed) > MOVING) - promised)
    return max(rebounds), max(overruns)


@pytest.mark.parametrize("name", ["pico-inline", "pico-indoor", "xrp-lidar"])
def test_a_profile_that_may_be_flashed_rests_in_time_however_late_its_cycles(name):
    rebound, overrun = worst_of_stops(shipped(name), [0.2, 0.5, 1] * 4)
    assert design.rebound_problem(shipped(name)) is None and rebound < 0.025 and overrun < 0


@pytest.mark.parametrize(
    "kind", [("roboclaw", 0), ("hoverboard", 3), ("sabertooth", 2), ("tb6612", 1)], ids=str
)
@pytest.mark.slow
def test_a_controller_that_is_a_quarter_slower_than_its_profile_rests_in_time(kind):
    assert worst_of_stops(plain(*kind), [0.3, 1], "weakest", 1.25)[1] < 0


def test_the_weakest_brakes_are_driven_until_the_wheels_rest():
    """They fall behind the ramp, and a heavy robot would roll out slowly from there."""
    changes = {"dynamics.braking": 2.5, "dynamics.damping": 0.65, "motors.time_constant": 0.25}
    changes |= {"dynamics.actuation_delay": 0.025, "dynamics.acceleration": 0.5}
    assert worst_of_stops(inline(changes), [0, 0.3] * 3, "weakest")[1] < 0


def test_a_slow_motor_with_little_friction_rolls_out_within_t():
    changes = {"dynamics.braking": 3.8, "dynamics.damping": 0.95, "motors.time_constant": 0.25}
    changes |= {"motors.no_load_speed": 0.9, "robot.top_speed": 0.4, "dynamics.acceleration": 1.9}
    profile = inline(changes | {"timing.cycle": 0.005, "timing.epsilon": 0.01})
    assert -derived.tail(profile) < worst_of_stops(profile, [0, 0.3] * 4, "weakest")[1] < 0


@pytest.mark.parametrize("name", HARD_OR_SLOW)
def test_a_profile_whose_late_stops_outlast_the_promise_is_refused(name):
    profile = inline(HARD_OR_SLOW[name])
    assert worst_of_stops(profile, [0] * 4)[1] < 0
    assert worst_of_stops(profile, [0.5, 1] * 8)[1] + derived.tail(profile) > 0
    assert "rebound" in design.rebound_problem(profile)


@pytest.mark.parametrize("command", ["check", "build", "flash"])
def test_such_a_robot_opens_but_goes_on_no_board(standoff, tmp_path, command):
    path, out = tmp_path / "robot.toml", tmp_path / "out"
    more = {"check": (), "build": ("--out", out), "flash": ("--port", tmp_path / "none")}[command]
    for name, is_refused in (("pico-inline", True), ("pico-gate", False)):
        text = find(name).read_text(encoding="utf-8")
        path.write_text(text.replace("epsilon = 0.02", "epsilon = 0.05"), encoding="utf-8")
        code, _, errors = standoff(command, path, *more)
        assert ("rebound at about 100 mm/s" in errors) == is_refused
        if is_refused:
            assert bool(code) == (command != "check") and not out.exists()
