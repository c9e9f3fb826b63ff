"""The three lines of the everyday guarantee and its freedom to move, judged by true geometry."""

import pytest

from campaigns import buildings
from campaigns.guards import DELIVERY
from standoff_host import profile as profiles
from standoff_host.profile import contact_bounds
from standoff_host.sim.scenario import Leg, Person, Scenario, Wall
from standoff_host.sim.simulation import Simulation
from support.robots import shipped

pytestmark = pytest.mark.slow
HALL = Wall(points=[[-4, -4], [16, -4], [16, 4], [-4, 4], [-4, -4]])


def simulate(robot, duration, people=(), walls=()):
    scenario = Scenario(
        format=1,
        duration=duration,
        noise="worst",
        brakes="weakest",
        walls=[HALL, *walls],
        people=list(people),
        legs=[Leg(to=[15, 0])],
        replanning=False,
    )
    simulation = Simulation(scenario, robot)
    return list(simulation.samples()), simulation.outcome()


def collect_contacts(robot, duration, path, start_distances):
    walkers = (
        Person(path=path, speed=1.6, shape="legs", starts_within=distance)
        for distance in start_distances
    )
    return [one for walker in walkers for one in simulate(robot, duration, [walker])[1].contacts]


@pytest.mark.parametrize(
    ("name", "duration", "offset", "start_distances"),
    [
        ("pico-everyday", 7, 0.85, (0.86, 0.87, 0.88, 0.9)),
        ("pico-everyday", 7, 0.75, (0.77, 0.8, 0.85, 0.95)),
        ("hoverboard", 11, 0.7, (0.75, 0.85, 0.95, 1.05)),
    ],
)
def test_someone_who_steps_in_is_touched_within_max_contact_speed(
    name, duration, offset, start_distances
):
    robot = shipped(name)
    contacts = collect_contacts(robot, duration, [[3, offset], [3, 0]], start_distances)
    assert contacts
    assert max(contact.speed for contact in contacts) <= robot.everyday.max_contact_speed


def test_someone_who_stands_on_the_arc_and_then_walks_is_touched_within_creep_speed():
    robot, start_distances = shipped("pico-everyday"), (0.5, 0.6, 0.8, 0.9, 0.95, 1.0, 1.1)
    contacts = collect_contacts(robot, 12, [[2, 0.05], [-1, 0]], start_distances)
    assert contacts and max(contact.speed for contact in contacts) <= robot.everyday.creep_speed


def test_with_both_speeds_at_zero_every_contact_is_at_rest():
    changes = {"everyday.creep_speed": 0.0, "everyday.max_contact_speed": 0.0}
    robot = profiles.changed(shipped("pico-everyday"), changes)
    assert simulate(robot, 3)[1].top_speed > 1
    assert collect_contacts(robot, 7, [[3, 1.1], [3, 0]], (1.11, 1.15, 1.25, 1.4)) == []
    assert collect_contacts(robot, 7, [[3, 0.05], [-1, 0]], (1.0, 1.1, 1.3)) == []


@pytest.mark.parametrize(
    "name", ["pico-everyday", "pico-gate-everyday", "hoverboard", "rc-car", "roboclaw", "romi"]
)
def test_the_speed_between_near_walls_stays_within_the_true_bound(name):
    robot = shipped(name)
    walls = [Wall(points=[[-3, side], [15, side]]) for side in (0.7, -0.7)]
    samples, _ = simulate(robot, 6, walls=walls)
    bound = contact_bounds.compute_contact_bounds(robot).max_contact_speed
    assert 0.6 * bound < max(sample.speed for sample in samples) <= bound


@pytest.mark.parametrize("name", ["pico-everyday", "hoverboard", "roboclaw"])
def test_it_creeps_up_to_a_wall_and_does_not_touch_it(name):
    robot = shipped(name)
    samples, outcome = simulate(robot, 16, walls=[Wall(points=[[1.1, -4], [1.1, 4]])])
    near_speeds = [sample.speed for sample in samples if sample.clearance < 0.5]
    assert outcome.contacts == [] and 0 < samples[-1].clearance < 0.25
    assert max(near_speeds) <= robot.everyday.creep_speed


@pytest.mark.parametrize(
    "build", [buildings.build_bend, buildings.build_side_door, buildings.build_lift]
)
def test_a_delivery_robot_arrives_without_a_request_to_dock(build):
    outcome = Simulation(build(), DELIVERY.profile).run()
    assert outcome.arrived and outcome.contacts == []


def test_slats_cause_no_full_brake():
    outcome = Simulation(buildings.build_slats(), shipped("pico-everyday")).run()
    assert outcome.arrived and outcome.time < 20 and outcome.full_brakes == 0


def test_the_burger_passes_a_door_of_0_8_m_with_the_passive_notion():
    robot = shipped("turtlebot3-burger")
    outcome = Simulation(buildings.build_door(0.8), robot).run()
    assert robot.safety.notion == "passive" and outcome.arrived and outcome.contacts == []
