"""The Romi and the RP2350 XRP, at a wall and before someone who walks at them."""

import pytest

from standoff_host.rigs import places
from standoff_host.sim import scenario
from standoff_host.sim.simulation import Simulation
from support.robots import shipped


def check_stops(name, scene, place):
    """It starts nearer than in the scenario, for a sonar that hears no echo does not start."""
    world, robot = scenario.load(scene), shipped(name)
    wall_start = 3.3 if robot.everyday else 3.8  # any nearer, and it only creeps
    changes = {"start": [wall_start if scene == "wall" else 5.5, 0.0], "duration": 3.5}
    world = world.model_copy(update=changes)
    outcome = Simulation(world, robot, rig=places.wired(place, robot)).run()
    assert outcome.contacts_while_moving == 0 and outcome.top_speed > 0.15
    assert outcome.full_brakes or "obstacle" in outcome.last_reason


@pytest.mark.parametrize(
    ("name", "scene"),
    [("xrp-rp2350", "wall")]
    + [(name, scene) for name in ("romi", "xrp-rp2350-lidar") for scene in ("wall", "head-on")],
)
@pytest.mark.slow
def test_on_the_host(name, scene):
    check_stops(name, scene, "host")


@pytest.mark.parametrize("scene", ["wall", "head-on"])
@pytest.mark.long
def test_the_romi_on_the_emulated_pico(image, scene):
    check_stops("romi", scene, "chip")
