"""What the simulator gives the board: request lines, commands, and a lidar's flaws."""

import json

import numpy as np
import pytest

from standoff_host import profile
from standoff_host.devices import ld06_frames
from standoff_host.protocol.messages import Encoder
from standoff_host.rigs.host import HostRig
from standoff_host.sim.scenario import Leg, Lidar
from standoff_host.sim.simulation import Simulation
from support import worlds


@pytest.mark.parametrize(
    ("leg", "is_wired", "levels"),
    [
        (Leg(to=[3, 0.5]), True, [0, 1]),
        (Leg(to=[-3, 0], backwards=True), True, [1, 0]),
        (Leg(to=[0, 3]), True, [0, 0]),
        (Leg(to=[3, 0]), False, [1, 1]),
    ],
)
def test_a_gates_own_controller_pulls_the_request_lines_low(leg, is_wired, levels):
    robot = profile.load("pico-gate-everyday")
    simulation = Simulation(
        worlds.room(1, legs=[leg], request_lines=is_wired), robot, rig=HostRig(robot)
    )
    simulation.step()
    pins = (robot.pins.forward_request, robot.pins.reverse_request)
    assert [simulation.rig.board.input(pin).value() for pin in pins] == levels


def test_the_planner_keeps_to_a_legs_speed():
    world = worlds.room(2.5, legs=[Leg(to=[4, 0], speed=0.4)])
    assert Simulation(world, profile.load("pico-gate")).run().top_speed == pytest.approx(0.4)


@pytest.mark.parametrize("docking", [False, True])
def test_a_docking_leg_sends_the_dock_message(docking):
    world = worlds.room(0.1, legs=[Leg(to=[4, 0], speed=0.1, docking=docking)])
    simulation, kinds = Simulation(world, profile.load("pico-everyday")), set()
    simulation.tamper = lambda inputs: kinds.update(inputs.link_bytes[3:4])
    simulation.run()
    assert kinds == {Encoder().drive(0.1, 0, docking=docking)[3]}


def test_a_gate_cannot_dock(standoff):
    assert "inline" in standoff("sim", "dock", "--profile", "pico-gate-everyday")[2]


def test_a_run_ends_once_the_robot_has_been_stuck_for_its_patience():
    world = worlds.room(99, walls=[worlds.box(0.2)], patience=0.5)
    outcome = Simulation(world, profile.load("pico-gate")).run()
    assert not outcome.arrived and outcome.time == pytest.approx(0.5, abs=0.02)


def test_the_result_names_its_profile(standoff, tmp_path):
    path = tmp_path / "short.toml"
    path.write_text("format = 1\nduration = 0.1\nlegs = [{to = [1, 0]}]")
    assert "Profile: pico-inline" in standoff("sim", path)[1]
    printed = standoff("sim", path, "--profile", "pico-everyday", "--json")[1]
    assert json.loads(printed)["profile"] == "pico-everyday"


def beams(seconds, changes=None, **setting):
    """The good frames' beams: degrees left of the lidar's mark, and ranges."""
    robot = profile.changed(profile.load("pico-everyday"), changes or {})
    lidar = Simulation(worlds.room(1, lidar=Lidar(**setting)), robot).sensors[0]
    frames = [frame for _, frame in ld06_frames.find_frames(lidar.bytes_until(seconds))]
    angles = [frame.start_deg + np.arange(12) * frame.rotor_deg_s / 4500 for frame in frames]
    return -np.ravel(angles) % 360, np.ravel([frame.ranges_mm for frame in frames]) / 1000


def test_a_noisy_lidar_loses_its_share_of_frames():
    assert len(beams(8, damaged_frames=0.1)[1]) / len(beams(8)[1]) == pytest.approx(0.9, abs=0.02)


def test_a_noisy_lidar_has_false_echoes_at_its_rate():
    angles, ranges = beams(8, false_echoes=25.0)
    is_false = ranges < 4
    assert 160 < is_false.sum() < 240 and np.histogram(angles[is_false], 4)[0].min() > 25
    assert 0.1 <= ranges.min() < 0.12 and 0.48 < ranges[is_false].max() <= 0.5


@pytest.mark.parametrize("upside_down", [False, True])
def test_a_thin_mask_holds_a_post_inside_the_body(upside_down):
    lidar = {"masked_deg": [[40.0, 46.0]], "upside_down": upside_down, "heading_deg": 70.0}
    angles, ranges = beams(1, {f"sensors.lidar.{key}": value for key, value in lidar.items()})
    assert 40 < angles[ranges < 4].min() < 41.2 and 44.8 < angles[ranges < 4].max() < 46
    assert ranges[ranges < 4].max() < 0.15
