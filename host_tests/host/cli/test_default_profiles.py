"""Every default profile assumes walking speed, and `standoff init` gives one for every chip."""

import io
import json
import sys

import pytest

from standoff_host import profile
from standoff_host.cli import bench
from standoff_host.profile.chips import CHIPS
from standoff_host.sim import scenario
from support.robots import shipped


def assert_everyday(robot):
    assert robot.obstacles.speed >= 1.6 and robot.everyday


@pytest.fixture
def run_init(standoff, tmp_path, monkeypatch):
    def run(*arguments, answers=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(answers))
        code, _, errors = standoff("init", *arguments, "--out", tmp_path / "robot.toml")
        assert code == 0, errors
        return profile.load(tmp_path / "robot.toml")

    return run


@pytest.mark.parametrize("name", scenario.shipped_names())
def test_shipped_scenario_has_an_everyday_profile(name):
    assert_everyday(profile.load(scenario.load(name).profile))


@pytest.mark.parametrize("command", ["distance --speed 1", "max-speed --distance 2"])
def test_design_command_defaults_to_the_everyday_profile(standoff, command):
    arguments = command.split()
    expected = json.loads(standoff(*arguments, "--profile", "pico-everyday", "--json")[1])
    assert json.loads(standoff(*arguments, "--json")[1]) == expected
    assert standoff(*arguments)[1].startswith("Profile: pico-everyday\n")
    code, _, errors = standoff(*arguments, "--brake", 1)
    assert code == 1 and "--accel" in errors


def test_bench_defaults_to_an_everyday_profile(standoff, monkeypatch):
    measured = []
    monkeypatch.setattr(bench.places, "require_emulator", lambda: None)
    monkeypatch.setattr(bench, "on_emulator", lambda robot, _: measured.append(robot))
    assert standoff("bench", "--json")[0] == 0
    assert_everyday(*measured)


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("source", ["flag", "answer", "flag with motors"])
def test_init_gives_an_everyday_profile_for_each_chip(run_init, chip, source):
    if source == "answer":
        robot = run_init("--ask", answers=f"{chip}\n\n\n\n")
    else:
        robot = run_init("--chip", chip, *(["--motors", "drv8833"] if "motors" in source else []))
    assert_everyday(robot)
    assert robot.chip == chip and (robot.pins.heartbeat is not None) == chip.startswith("esp32")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pico-everyday", "pico2-everyday"),
        ("pico-everyday", "esp32s3-everyday"),
        ("pico-gate-everyday", "esp32-gate-everyday"),
        ("pico-inline", "esp32-inline"),
    ],
)
def test_changing_the_chip_gives_that_chips_shipped_profile(run_init, name, expected):
    assert run_init(name, "--chip", shipped(expected).chip) == shipped(expected)


@pytest.mark.parametrize("chip", ["rp2350", "esp32", "esp32s3"])
@pytest.mark.parametrize("name", ["hoverboard", "roboclaw", "romi", "esp32-gate-everyday"])
def test_changing_the_chip_keeps_the_robot_and_every_connection(run_init, name, chip):
    robot, original = run_init(name, "--chip", chip), shipped(name)
    changed_keys = {"chip", "pins", "sensors"}
    assert robot.chip == chip
    assert robot.model_dump(exclude=changed_keys) == original.model_dump(exclude=changed_keys)
    assert robot.pins.model_fields_set >= original.pins.model_fields_set


def test_another_lidar_on_an_esp32_includes_the_uart_latency(run_init):
    lidar = run_init("--chip", "esp32s3", "--lidar", "ydlidar-x4").first_sensor
    assert lidar.latency == pytest.approx(lidar.kind.least_latency + 0.007)
