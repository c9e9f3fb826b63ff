"""A simulated person commissions and calibrates simulated robots that have a motor controller."""

import io
import json

import pytest

from campaigns import motors, runner
from standoff_host import profile as profiles
from standoff_host.sim.line import SimulatedLine
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.controllers import plain
from support.robots import shipped
from support.workshop import rehearse, workshop

pytestmark = pytest.mark.slow


@pytest.fixture
def commission(standoff, monkeypatch):
    def run(simulation):
        return rehearse(standoff, monkeypatch, simulation)[:2]

    return run


ROBOTS = {
    "roboclaw": lambda: shipped("roboclaw"),
    "hoverboard": lambda: shipped("hoverboard"),
    "vesc": lambda: plain("vesc", 0),
    "sabertooth with one channel": lambda: plain("sabertooth", 1),
}


@pytest.mark.parametrize("name", ROBOTS)
def test_right_wiring_passes(commission, name):
    code, output = commission(workshop(ROBOTS[name]()))
    assert code == 0 and "Motors and brake: good" in output, output


def differing(driver, wires, **truth):
    believed = plain(driver, wires)
    changes = {f"motors.{key}": value for key, value in truth.items()}
    return workshop(profiles.changed(believed, changes), believed)


def with_(driver, wires, spoil):
    simulation = workshop(plain(driver, wires))
    spoil(simulation)
    return simulation


def other_magnets(simulation):
    """Its firmware then takes each turn for less than one."""
    simulation.drive._get_own_scale = lambda _: 0.6


FAULTS = {
    "no reply from the motor controller": lambda: differing("roboclaw", 0, address=129),
    "takes no command": lambda: with_("hoverboard", 3, motors.FAILURES["no commands"].start),
    "exchanged; change motors.swap_sides": lambda: differing("roboclaw", 0, swap_sides=True),
    "counts backwards; change motors.reverse_left": lambda: differing("vesc", 0, reverse_left=True),
    "wrong sides; change motors.swap_sides": lambda: differing("hoverboard", 0, swap_sides=True),
    "runs backwards; change motors.reverse_left": lambda: differing("tb6612", 1, reverse_left=True),
    "swap the first two of pins.left_encoder": lambda: with_(
        "hoverboard", 3, lambda simulation: setattr(simulation.body, "encoder_scales", [-1, 1])
    ),
    "minimum ERPM and ramp to 0": lambda: with_(
        "vesc", 0, lambda simulation: setattr(simulation.drive.controller, "least_erpm", 900)
    ),
    "SPD_MODE": lambda: with_("hoverboard", 3, other_magnets),
}


@pytest.mark.parametrize("advice", FAULTS)
def test_each_fault_is_named_with_its_remedy(commission, advice):
    code, output = commission(FAULTS[advice]())
    assert code == 1 and advice in output, output


@pytest.mark.parametrize(
    ("name", "hidden"),
    [
        ("roboclaw", {"braking": 1.3}),
        ("hoverboard", {"braking": 1.1}),
        ("roboclaw", {"time_constant": 0.1}),
        ("hoverboard", {"time_constant": 0.13}),
    ],
)
def test_calibrate_finds_the_current_limit_and_the_loops_lag(standoff, monkeypatch, name, hidden):
    profile = shipped(name)
    simulation = Simulation(worlds.room(999, start=[-0.5, 0.0]), profile, rig=runner.rig(profile))
    vars(simulation.drive).update(hidden)
    line = SimulatedLine(simulation, keeps_planner=False, in_real_time=False)
    monkeypatch.setattr("standoff_host.lines.connect", lambda _: line)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    answer = json.loads(standoff("calibrate", "--runs", 1, "--json")[1])
    proposed = answer["proposed"]
    if "braking" in hidden:
        assert 0.75 < proposed["braking"] * proposed["damping"] / hidden["braking"] < 1
        known = profile.motors.time_constant
        assert answer["proposed_motors"].get("time_constant", known) == pytest.approx(
            known, rel=0.15
        )
    else:
        assert answer["proposed_motors"] == pytest.approx(hidden, rel=0.1)
        assert proposed["damping"] == profile.dynamics.damping
