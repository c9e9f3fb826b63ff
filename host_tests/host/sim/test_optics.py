import random

import numpy as np
import pytest

from standoff_host.devices.mount import BeamFan
from standoff_host.sim.body import Body
from standoff_host.sim.optics import Optics
from standoff_host.sim.people import Mover
from standoff_host.sim.world import World
from support.robots import shipped


@pytest.mark.parametrize("name", ["pico-inline", "hoverboard"])
def test_fan_equals_single_beams_cast_from_the_poses_at_their_times(name):
    rng, robot = random.Random(0), shipped(name)

    def draw_point(size):
        return complex(rng.uniform(-size, size), rng.uniform(-size, size))

    walls = [(start := draw_point(6), start + draw_point(1), np.inf) for _ in range(40)]
    movers = [Mover(draw_point(4), rng.uniform(0.05, 0.4)) for _ in range(8)]
    for mover in movers:
        mover.velocity = draw_point(3)
    body, past_body = Body(robot, 0j, 0), Body(robot, 0j, 0)
    optics = Optics(robot, robot.first_sensor, body, World(walls, movers), "none", 0)
    past_world = World(walls, [])
    past_optics = Optics(robot, robot.first_sensor, past_body, past_world, "none", 0)
    for _ in range(30):
        body.position, body.heading = draw_point(3), rng.uniform(-9, 9)
        body.left, body.right = rng.uniform(-2, 2), rng.uniform(-2, 2)
        fan, expected = BeamFan(40, rng.uniform(0, 360), 0.9, 0.04, 0.001), []
        for angle, age in zip(fan.compute_angles_deg(), fan.compute_ages(), strict=True):
            past_body.position = body.position - body.velocity * age
            past_body.heading = body.heading - body.turn_rate * age
            past_world.movers = [Mover(m.position - m.velocity * age, m.radius) for m in movers]
            past_world.advance(0, 0.01, 0j)
            expected += past_optics.measure(BeamFan(1, angle, 0), 0.02).tolist()
        np.testing.assert_allclose(optics.measure(fan, 0.02), expected, atol=1e-9)
