"""The figures of `standoff check`, held against the firmware in the simulator."""

import pytest

from standoff_host.profile import design
from standoff_host.sim.scenario import Leg, Scenario, Wall
from standoff_host.sim.simulation import Simulation
from support.robots import shipped


def slowest(robot, width, length, speed):
    """Through a passage between two rooms. A gate's planner keeps to `speed`."""
    start = 1.2 + 2 * speed
    end, half = start + length, width / 2
    side = [
        (-2, 0),
        (-2, 2.5),
        (start, 2.5),
        (start, half),
        (end, half),
        (end, 2.5),
        (9, 2.5),
        (9, 0),
    ]
    walls = [Wall(points=[[x, sign * y] for x, y in side]) for sign in (1, -1)]
    leg = Leg(to=[8, 0], speed=None if robot.is_inline else speed)
    scenario, speeds = Scenario(format=1, duration=30, walls=walls, legs=[leg]), []
    for sample in Simulation(scenario, robot, 0).samples():
        if sample.position.real > end + 0.2:
            return min(speeds)
        if sample.position.real > start - 0.4:
            speeds.append(sample.speed)
    return 0


@pytest.mark.parametrize("name", ["pico-everyday", "pico-gate-everyday", "pico-indoor"])
@pytest.mark.parametrize("passage", ["corridor", "door", "narrowest door"])
def test_the_robot_is_as_quick_as_its_figures_say(name, passage):
    robot = shipped(name)
    crawl_speed = design.get_crawl_speed(robot)
    width = {"corridor": 1.2, "door": 0.8}.get(passage) or design.door(robot, crawl_speed)
    speed = design.corridor_speed(robot, width)
    found = slowest(robot, width, 2 if passage == "corridor" else 0.1, speed)
    assert 0.95 * speed <= found <= speed + 0.15 and speed > 0.9 * crawl_speed


def test_check_says_what_a_car_adds(standoff):
    code, output, _ = standoff("check", "rc-car")
    text = " ".join(output.split())
    assert code == 0 and "a car in inline mode" in text and "coasts, for up to 5.6 m" in text
    assert "Steering that jams" in text and "only coast to rest" in text and "for 3 s" in text
