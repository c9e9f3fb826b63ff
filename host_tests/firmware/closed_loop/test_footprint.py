"""A body of 0.7 by 0.5 m, with the everyday rule at 1.6 m/s, judged by its true shape."""

import pytest

from campaigns import runner
from standoff.safety.condition import Stop
from standoff_host.profile import design
from standoff_host.rigs.host import HostRig
from standoff_host.sim.referee import MOVING
from standoff_host.sim.scenario import Leg, Post, Scenario, Wall
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.robots import cart, shaped

pytestmark = pytest.mark.slow
AXLE_IN_FRONT = shaped([[0.15, 0.25], [0.15, -0.25], [-0.55, -0.25], [-0.55, 0.25]])
AXLE_IN_FRONT |= {"sensors.lidar.position": [-0.2, 0.0]}
ROOM = Wall(points=[[-2, -2.5], [7, -2.5], [7, 2.5], [-2, 2.5], [-2, -2.5]])
SMALL = {"robot.footprint": None, "robot.radius": 0.25, "robot.round": True}


def driven(robot, *legs, firmware=None, walls=(), **world):
    place = {"duration": 12.0, "patience": 2.5, "walls": [ROOM, *walls], "legs": list(legs)}
    rig = runner.rig(firmware or robot)
    simulation = Simulation(Scenario(format=1, **place | world), robot, rig=rig)
    return simulation, list(simulation.samples())


def door(width):
    jamb = [(1.5, 2.5), (1.5, width / 2), (1.6, width / 2), (1.6, 2.5)]
    return [Wall(points=[[x, side * y] for x, y in jamb]) for side in (1, -1)]


@pytest.mark.parametrize(("width", "passes"), [(0.9, True), (0.6, False)])
def test_it_goes_through_a_door_of_0_9_m_and_stops_at_one_too_narrow(width, passes):
    outcome = driven(cart(), Leg(to=[2.5, 0]), walls=door(width))[0].outcome()
    assert (outcome.arrived, outcome.contacts) == (passes, [])


@pytest.mark.parametrize(("width", "least"), [(1.2, 0.45), (1.0, 0.3)])
def test_its_speed_along_a_corridor_is_about_what_check_says(width, least):
    walls = [Wall(points=[[-2, side * width / 2], [7, side * width / 2]]) for side in (1, -1)]
    _, samples = driven(cart(), Leg(to=[6.5, 0]), walls=walls, duration=5.0)
    speeds = [sample.speed for sample in samples if sample.time > 3.5]
    assert min(speeds) > least
    assert design.corridor_speed(cart(), width) == pytest.approx(
        sum(speeds) / len(speeds), abs=0.07
    )


@pytest.mark.parametrize(("side", "turns"), [(1, False), (-1, True)])
def test_it_refuses_a_turn_on_the_spot_that_would_swing_a_corner_into_a_post(side, turns):
    world = {"posts": [Post(at=[0.1, 0.55], radius=0.05)], "noise": "worst", "brakes": "weakest"}
    simulation, _ = driven(cart(), Leg(to=[-0.5, side * 2]), duration=14.0, patience=14.0, **world)
    assert simulation.outcome().contacts == []
    assert (abs(simulation.body.heading) > 0.8) == turns


def test_the_tail_that_swings_out_of_a_curve_would_hit_a_post_if_the_guard_took_it_for_round():
    robot, world = cart(AXLE_IN_FRONT), {"posts": [Post(at=[-0.2, -0.53], radius=0.04)]}
    for firmware, hits in ((robot, 0), (cart(SMALL | {"sensors.lidar.position": [-0.2, 0.0]}), 1)):
        simulation, _ = driven(robot, Leg(to=[-1.5, 1]), firmware=firmware, duration=4.0, **world)
        contacts = simulation.outcome().contacts
        assert [contact.speed > 0.1 for contact in contacts[:1]] == [True] * hits


def test_it_docks_with_its_nose_and_backs_away_again():
    legs = Leg(to=[3, 0], docking=True, patience=1.0), Leg(to=[-0.5, 0], backwards=True)
    simulation, samples = driven(
        cart(), *legs, walls=[Wall(points=[[0.75, -1], [0.75, 1]])], patience=5.0
    )
    assert 0.055 < min(sample.clearance for sample in samples) < 0.13
    assert simulation.outcome().arrived


SLOW = {"motors.time_constant": 0.4, "robot.top_turn_rate": 2.5}


@pytest.mark.parametrize("shape", [{}, SMALL | {"sensors.lidar.position": [0.0, 0.0]}])
def test_on_the_tightest_curve_slow_motors_bring_it_to_rest_within_t(shape):
    """Every corner of a footprint, and the centre of a round robot."""
    robot = cart(SLOW | shape)
    simulation = Simulation(
        worlds.room(9, brakes="weakest", noise="worst"), robot, rig=HostRig(robot)
    )
    simulation.planner._plan = lambda _: (2.5 / 19.5, 2.5)
    worlds.run_for(simulation, 2.5)
    body, stop = simulation.body, simulation.rig.cycle.mode.longest
    assert body.turn_rate > 2.3
    simulation.rig.set_input(robot.pins.emergency_stop, True)
    worlds.run_for(simulation, stop[Stop.time_ms] / 1000)
    assert abs(body.speed) + abs(body.turn_rate) * robot.robot.radius * (not shape) < MOVING
