"""The planner's lattice, its paths for a footprint, and its recoveries."""

import cmath
import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from PIL import Image

from standoff_host import profile
from standoff_host.profile import body
from standoff_host.sim import replanning, trips
from standoff_host.sim.lattice import Lattice
from standoff_host.sim.scenario import Leg, Person, Post, Wall
from standoff_host.sim.simulation import Simulation
from standoff_host.sim.walls import Walls
from support import worlds

STATIC = {"safety.notion": "static", "obstacles.speed": 0.0, "robot.top_speed": 0.6}
ROUND = profile.changed(profile.load("pico-inline"), STATIC)
OUTLINE = [[0.5, 0.15], [0.5, -0.15], [-0.5, -0.15], [-0.5, 0.15]]
LONG = profile.changed(
    ROUND, {"robot.footprint": OUTLINE, "robot.radius": None, "robot.round": None}
)
STUB = Wall(points=[[1.5, 0.05], [1.5, 3]])  # reaches into the straight path


def build_walls(*polylines):
    return Walls([(a, b, math.inf) for points in polylines for a, b in pairwise(points)])


def build_corner(width):
    """A corridor along x that turns left at x = 2."""
    half = width / 2
    corners = [-1 - half * 1j, 2 + half - half * 1j, 2 + half + 3j, 2 - half + 3j]
    return [*corners, 2 - half + half * 1j, -1 + half * 1j, corners[0]]


def plan_on_lattice(polyline, reference, robot=LONG):
    lattice = Lattice(build_walls(polyline), robot, np.array(reference, complex), 1.0, 0.0)
    return lattice.find_path(reference[-1], 0.15)


def assert_collision_free(poses, polyline):
    walls = shapely.LineString([(point.real, point.imag) for point in polyline])
    for pose in poses:
        corners = pose.position + body.corners(LONG) * cmath.rect(1, pose.heading)
        assert shapely.Polygon(np.c_[corners.real, corners.imag]).distance(walls) > 0.01


def test_footprint_turns_a_corner_only_where_its_length_fits():
    assert_collision_free(plan_on_lattice(build_corner(0.75), [0, 2, 2 + 2j]), build_corner(0.75))
    assert plan_on_lattice(build_corner(0.5), [0, 2, 2 + 2j]) is None
    assert plan_on_lattice(build_corner(0.5), [0, 2, 2 + 2j], ROUND)


def test_footprint_reverses_out_of_a_corridor_too_narrow_to_rotate_in():
    dead_end = [-3 + 0.3j, 1 + 0.3j, 1 - 0.3j, -3 - 0.3j]
    poses = plan_on_lattice(dead_end, [0, -1.5])
    assert {pose.direction for pose in poses[1:]} == {-1}
    assert_collision_free(poses, dead_end)


@pytest.mark.parametrize("route", [[0, 2, 0.1j], [0, 2, 2 + 2j, 2j, 0]], ids=["return", "lap"])
def test_path_takes_no_short_cut_where_the_route_turns_back(route):
    path = replanning.plan_near_route(build_walls([-4 - 4j, 4 - 4j]), LONG, np.array(route), 0.0)
    assert all(abs(path.points - waypoint).min() < 0.6 for waypoint in route)


def test_trip_on_a_map_rounds_a_corner_with_the_true_footprint(tmp_path):
    pixels = np.zeros((100, 100), np.uint8)
    pixels[4:26, 4:80] = pixels[4:96, 58:80] = 254  # corridors of 1.1 m
    Image.fromarray(pixels[::-1]).save(tmp_path / "corner.pgm")
    header = "image: corner.pgm\nresolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\n"
    path = tmp_path / "corner.yaml"
    path.write_text(header + "occupied_thresh: 0.65\nfree_thresh: 0.2\n", encoding="utf-8")
    outcome = Simulation(trips.trip(path, 1 + 0.75j, 3.45 + 3.8j, LONG), LONG).run()
    assert outcome.arrived and not outcome.contacts


def run_past(robot, leg=None, **objects):
    values = {"walls": [worlds.box(), STUB], "legs": [leg or Leg(to=[3.5, 0])]} | objects
    simulation = Simulation(worlds.room(20, patience=4.0, **values), robot)
    samples = list(simulation.samples())
    return simulation.outcome(), samples


@pytest.mark.parametrize("robot", [ROUND, LONG], ids=["round", "footprint"])
def test_robot_gets_past_a_wall_in_its_route_unless_replanning_is_off(robot):
    outcome, _ = run_past(robot)
    assert outcome.arrived and not outcome.contacts
    outcome, _ = run_past(robot, replanning=False)
    assert not outcome.arrived and outcome.blockage.obstacle.kind == "wall"


@pytest.mark.parametrize(
    "objects",
    [
        {"walls": [worlds.box()], "posts": [Post(at=[1.5, 0], radius=0.1)]},
        {"walls": [worlds.box()], "people": [Person(path=[[1.5, 0]])]},
        {"walls": [worlds.box(1.5)]},
        {"leg": Leg(to=[3.5, 0], patience=9.0)},
    ],
    ids=["post", "person", "goal behind a wall", "leg with a timeout"],
)
def test_planner_keeps_driving_at_the_obstacle(objects):
    outcome, samples = run_past(ROUND, **objects)
    assert not outcome.arrived and samples[-1].status.commanded_speed > 0.5
    assert max(abs(sample.position.imag) for sample in samples) < 0.05


def test_blocked_robot_backs_up_and_rotates_and_the_result_names_the_wall():
    door = [Wall(points=[[2.5, side * 0.22], [2.5, side * 5]]) for side in (1, -1)]
    simulation = Simulation(
        worlds.room(25, walls=[worlds.box(), *door], legs=[Leg(to=[4, 0])]), ROUND
    )
    commands = {
        (one.status.commanded_speed, one.status.commanded_turn_rate) for one in simulation.samples()
    }
    assert {(-0.15, 0), (0, 0.5)} <= commands
    assert simulation.outcome().blockage.obstacle.kind == "wall"
