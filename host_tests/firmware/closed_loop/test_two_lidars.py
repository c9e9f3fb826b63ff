"""A rectangular robot with a masked lidar at each of two opposite corners."""

import pytest

from standoff_host import profile as profiles
from standoff_host.sim import scenario
from standoff_host.sim.simulation import Simulation
from support.robots import shipped

pytestmark = pytest.mark.slow
LIDAR = {"model": "ld19", "masked_deg": [[135, 225]], "trusted_range": 6.0, "range_error": 0.045}
LIDAR |= {"latency": 0.006, "no_echo": "clear", "min_echo_share": 0.15, "max_age": 0.25}
CHANGES = {
    "chip": "rp2350",
    "robot.footprint": [[0.3, 0.22], [0.3, -0.22], [-0.3, -0.22], [-0.3, 0.22]],
    "robot.radius": None,
    "robot.round": None,
    "robot.top_speed": 1.0,
    "robot.top_turn_rate": 1.0,
    "everyday.watch_time": 1.5,
    "sensors.lidar": LIDAR | {"rx": 5, "position": [0.28, 0.2], "heading_deg": 45},
    "sensors.rear": LIDAR | {"rx": 1, "position": [-0.28, -0.2], "heading_deg": 225},
}


def test_robot_with_two_masked_lidars_passes_a_wide_door():
    robot = profiles.changed(shipped("pico-everyday"), CHANGES)
    outcome = Simulation(scenario.load("wide-door"), robot).run()
    assert outcome.arrived and not outcome.contacts and outcome.time < 15
