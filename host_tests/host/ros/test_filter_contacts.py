"""The speed of each contact behind the filter, in a closed loop with no ROS."""

import cmath
import random
from collections import deque
from contextlib import closing

import pytest

from campaigns.ros.filtered_robot import Drivers, FilteredRobot
from standoff_host import profile as profiles
from standoff_host.profile.contact_bounds import compute_contact_bounds
from standoff_host.ros.filter import Velocity
from standoff_host.sim.scenario import Person
from support import worlds
from support.robots import shipped

pytestmark = pytest.mark.slow
BURGER = shipped("turtlebot3-burger")
ROBOTS = {
    "turtlebot3-burger": (BURGER, Drivers()),
    "pico-everyday": (
        profiles.changed(shipped("pico-everyday"), {"sensors.lidar.latency": 0.02}),
        Drivers(10, 2, 2, 1, delay=1, response=1, stamps_the_end=False),
    ),
}


def run_step_in(name, seed):
    """A person stands on or beside the arc, and walks at the robot once it is near."""
    (profile, drivers), rng = ROBOTS[name], random.Random(seed)
    position = complex(1 + 1.3 * profile.robot.top_speed, rng.choice((0, rng.uniform(0.45, 0.8))))
    lead = rng.uniform(0.2, 1) + 0.25 * (not position.imag)  # along x, when the person starts
    trigger_distance = abs(complex(lead, position.imag))
    walker_speed = rng.choice((1.6, rng.uniform(0.8, 1.6)))
    target = complex(position.real - lead * rng.uniform(0.5, 1))
    end = position + cmath.rect(2, cmath.phase(target - position))
    person = Person(
        path=[[position.real, position.imag], [end.real, end.imag]],
        speed=walker_speed,
        shape=rng.choice(("round", "legs")),
        starts_within=trigger_distance,
    )
    robot = FilteredRobot(profile, worlds.room(99, walls=[worlds.box(5)], people=[person]), drivers)
    robot.wish = (profile.robot.top_speed, 0)
    with closing(robot.filter):
        while robot.time < 14 and robot.body.position.real < position.real + 0.3:
            robot.run(0.5)
            if robot.simulation.referee.contacts:
                robot.run(1)
                break
    return robot.simulation.referee.contacts


@pytest.mark.parametrize("name", ROBOTS)
def test_each_contact_with_a_person_who_steps_in_is_within_its_bound(name):
    contacts = [contact for seed in range(10) for contact in run_step_in(name, seed)]
    assert len(contacts) >= 2 and all(contact.within_bound for contact in contacts), contacts


class ScaledCommands(deque):
    """Stands in for the base's command queue, so that it runs faster than `cmd_vel`."""

    def __init__(self, gain):
        super().__init__(maxlen=100)
        self.gain = gain

    def append(self, velocity):
        super().append(Velocity(self.gain * velocity.speed, velocity.turn_rate))


def measure_creep_speed(gain):
    """Returns the Burger's highest true speed toward a wall, which only the waiver allows."""
    robot = FilteredRobot(BURGER, worlds.room(99, walls=[worlds.box(1.6)]), Drivers())
    robot._told = ScaledCommands(gain)
    with closing(robot.filter):
        robot.run(8)
    return robot.simulation.referee.top_speed


def test_the_creep_speed_holds_for_a_base_within_the_speed_error():
    bound = compute_contact_bounds(BURGER).creep_speed
    gain = bound / (bound - BURGER.errors.speed)
    assert 0.8 * bound < measure_creep_speed(gain) <= bound


def test_the_measured_speed_ends_the_waiver_for_a_base_that_runs_too_fast():
    assert measure_creep_speed(2) < 0.9 * 2 * measure_creep_speed(1)
