"""The hardware cut-off: its pin, its timing, the lines that it gates, and its schematic."""

from itertools import pairwise
from xml.etree import ElementTree

import pytest

from released.v0_2_0 import FIXTURE_DIRECTORY
from standoff_host import profile
from standoff_host.profile import cutoff, diagram, promise, starter, wiring
from standoff_host.profile.motor_drivers import MOTOR_DRIVERS
from standoff_host.rigs.host import HostRig
from standoff_host.sim import scenario
from standoff_host.sim.simulation import Simulation
from support.robots import shipped

ESP32_PROFILES = [name for name in profile.shipped_names() if shipped(name).chip.startswith("esp")]


def get_schematic_labels(robot):
    root = ElementTree.fromstring(diagram.svg(robot, "robot"))
    return [text.text for text in root.findall("{*}g/{*}text")]


def create_profile(tmp_path, name, lidar=None, motors=None):
    path = tmp_path / "robot.toml"
    path.write_text(starter.text_for(str(name), lidar, motors), encoding="utf-8")
    return profile.load(path)


@pytest.mark.parametrize("name", ESP32_PROFILES)
def test_shipped_esp32_profile_draws_the_cutoff_on_its_enable_lines(name):
    robot = shipped(name)
    pins, labels = robot.pins, get_schematic_labels(robot)
    enable_pins = (
        [pins.motor_enable] if robot.is_inline else [pins.drive_enable, pins.brake_release]
    )
    expected = [f"GPIO{pin}" for pin in (pins.heartbeat, *enable_pins)]
    assert [label for label in labels if label.startswith("GPIO")] == expected
    assert {"U1 74AHC123A", "51 kΩ, 1 %", "1 µF film, 5 %"} <= set(labels)
    assert wiring.table(robot).count("through the cut-off") == len(enable_pins)
    exceptions = " ".join(promise.exceptions(robot))
    assert "first 60 ms" in exceptions and "10 s" not in exceptions


def test_profile_without_a_heartbeat_has_no_schematic():
    assert get_schematic_labels(shipped("pico-everyday")) == []


@pytest.mark.parametrize("epsilon", [0.008, 0.02, 0.03, 0.05, 0.1])
def test_timeout_is_slightly_above_the_longest_trigger_interval(epsilon):
    robot = shipped("esp32-gate")
    robot = robot.model_copy(
        update={"timing": robot.timing.model_copy(update={"epsilon": epsilon})}
    )
    timing = cutoff.compute_timing(robot)
    assert 2 * epsilon < timing.min_timeout < timing.resistance * 1e-6 < timing.max_timeout
    assert timing.max_timeout < 3.2 * epsilon


@pytest.mark.parametrize("name", ESP32_PROFILES)
def test_running_firmware_retriggers_before_the_timeout(name):
    robot = shipped(name)
    simulation = Simulation(scenario.load("wall"), robot, rig=HostRig(robot))
    levels = []
    for _ in range(60):
        simulation.step()
        levels.append(simulation.rig.level(robot.pins.heartbeat))
    edges = [index for index, (old, new) in enumerate(pairwise(levels)) if new and not old]
    max_cycle_count = max(later - earlier for earlier, later in pairwise([0, *edges, 59]))
    assert max_cycle_count * robot.timing.epsilon < cutoff.compute_timing(robot).min_timeout


@pytest.mark.parametrize("motors", MOTOR_DRIVERS)
def test_cutoff_disables_each_motor_driver_with_at_most_four_gates(tmp_path, motors):
    robot = create_profile(tmp_path, "esp32-inline", "rplidar-a1-express", motors)
    pins, gated_pins = robot.pins, [use.pin for use in wiring.get_gated_uses(robot)]
    has_enable = pins.motor_enable is not None
    assert gated_pins == ([pins.motor_enable] if has_enable else pins.left_motor + pins.right_motor)
    assert get_schematic_labels(robot).count("U2") == len(gated_pins) <= 4


@pytest.mark.parametrize("name", ["esp32-gate", "esp32-inline", "esp32s3-inline"])
def test_init_adds_the_heartbeat_to_a_released_profile_and_moves_no_pin(tmp_path, name):
    path = FIXTURE_DIRECTORY / "boards" / f"{name}.toml"
    released, robot = profile.load(path), create_profile(tmp_path, path)
    assert robot.pins.heartbeat == shipped(name).pins.heartbeat
    assert robot.pins.heartbeat not in {use.pin for use in wiring.uses(released)}
    assert profile.changed(robot, {"pins.heartbeat": None}) == released


def test_heartbeat_does_not_displace_a_pin_that_the_release_assigned(tmp_path):
    robot = create_profile(tmp_path, "esp32-inline", "rplidar-a1-express", "roboclaw")
    assert robot.first_sensor.motor == 22 and robot.pins.heartbeat not in (None, 22)


def test_init_keeps_the_heartbeat_pin_of_a_users_profile(tmp_path):
    text = profile.find("esp32-inline").read_text(encoding="utf-8")
    path = tmp_path / "own.toml"
    path.write_text(text.replace("heartbeat = 22", "heartbeat = 13"), encoding="utf-8")
    assert create_profile(tmp_path, path, "rplidar-a1-express").pins.heartbeat == 13
