"""The referee's class and bound for each contact, with a robot that no firmware guards."""

import random

import pytest

from standoff_host import profile
from standoff_host.profile import contact_bounds
from standoff_host.profile.sure_motion import compute_sure_motion
from standoff_host.sim import world
from standoff_host.sim.body import Body
from standoff_host.sim.contact_classes import ContactClass
from standoff_host.sim.people import Walker
from standoff_host.sim.referee import Limitation, Referee
from standoff_host.sim.scenario import Person, Post, Wall
from standoff_host.sim.world import World
from support import worlds

BOUNDS = contact_bounds.compute_contact_bounds(profile.load("pico-everyday"))
SURE = compute_sure_motion(profile.load("pico-everyday"))


def drive_unguarded(robot, scene, velocities):
    """Yields the referee after each 10 ms step at the next of `velocities`."""
    body = Body(robot, 0j, 0)
    referee = Referee(robot, body, scene)
    for step, (speed, turn_rate) in enumerate(velocities, 1):
        wheel_offset = turn_rate * robot.wheels.track / 2
        body.left, body.right = speed - wheel_offset, speed + wheel_offset
        body.roll(body.left, body.right, 0.01)
        scene.advance(step / 100, 0.01, body.position)
        referee.watch(step / 100, (speed, turn_rate))
        yield referee


def build_world(robot, **objects):
    return world.build(worlds.room(9, **({"walls": []} | objects)), robot, random.Random(0), None)


def find_first_contact(speed=0.8, turn_rate=0.0, name="pico-everyday", changes=None, **objects):
    robot = profile.changed(profile.load(name), changes or {})
    referees = drive_unguarded(robot, build_world(robot, **objects), [(speed, turn_rate)] * 900)
    return next((referee.contacts[0] for referee in referees if referee.contacts), None)


def make_chaser(start, starts_within, speed=1.6, **more):
    return [Person(path=[start], chases=True, starts_within=starts_within, speed=speed, **more)]


CORNER = Wall(points=[[2.0, 0.4], [2.6, 0.4], [2.6, 3]])
BOX = {"robot.footprint": [[0.4, 0.15], [0.4, -0.15], [-0.4, -0.15], [-0.4, 0.15]]}
BOX |= {"robot.radius": None, "robot.round": None}
ROTATING_BOX = {"speed": 0.0, "turn_rate": 0.4, "changes": BOX}
CASES = {
    ContactClass.STATIONARY: {
        "wall": {"walls": [worlds.box(2)]},
        "post": {"posts": [Post(at=[2, 0.2], radius=0.1)]},
        "post at the lowest speed": {"posts": [Post(at=[0.3, 0], radius=0.1)], "speed": 0.01},
        "person who stands": {"people": [Person(path=[[2, 0]], shape="legs")]},
        "person who stopped long before": {"people": [Person(path=[[3, 1], [3, 0]])]},
    },
    ContactClass.SEEN_MOVING: {
        "walks in": {"people": make_chaser([3, 3], 9), "speed": 0.2},
        "legs that swing above V": {"people": make_chaser([3, 3], 9, shape="legs"), "speed": 0.2},
        "overtakes": {"people": make_chaser([-3, 0.5], 9)},
        "steps in and is tracked": {"people": make_chaser([3, 0.6], 0.8, tracked=True)},
        "walks away and turns round": {
            "people": [Person(path=[[4, 0.6], [5.5, 0.6], [3, -0.1]], speed=1.0)]
        },
        "head-on at top speed": {"people": make_chaser([9, 0], 20, shape="legs"), "speed": 1.5},
        "head-on at a hoverboard's top speed": {
            "people": make_chaser([10, 0], 20, shape="legs"),
            "speed": 1.2,
            "name": "hoverboard",
        },
        "walks across the path": {
            "people": [Person(path=[[4.6, 3.9], [4.6, -1]], speed=1.3)],
            "speed": 1.5,
        },
        "at the lowest sure speed": {"people": make_chaser([4, 2], 9, SURE.approach_speed)},
    },
    ContactClass.ON_ARC: {
        "ahead": {"people": make_chaser([3, 0.3], 0.8)},
        "in reverse": {"people": make_chaser([-3, 0.3], 0.8), "speed": -0.8},
        "in a bend": {"people": make_chaser([1.6, 1.6], 0.8), "turn_rate": 0.5},
        "ahead of a gate": {"people": make_chaser([3, 0], 0.8), "name": "pico-gate-everyday"},
        "below the sure speed": {"people": make_chaser([4, 0], 9, SURE.approach_speed - 0.05)},
        "recedes": {"people": [Person(path=[[1.6, 0], [9, 0]], speed=1.0)], "speed": 1.5},
        "behind a post": {
            "people": make_chaser([6, 0], 9),
            "posts": [Post(at=[1.6, 0.25], radius=0.03)],
        },
        "in the disc of a rotation": ROTATING_BOX
        | {"people": [Person(path=[[0, 0.55], [0, 0]], waits=1.0)]},
    },
    ContactClass.OFF_ARC: {
        "steps in": {"people": make_chaser([3, 0.6], 0.8)},
        "hidden": {"people": [Person(path=[[2.9, 5.8], [2.9, -1]])], "walls": [CORNER]},
        "along a wall": {
            "people": [Person(path=[[8, 0.6], [3.2, 0.6], [2.7, 0]])],
            "walls": [Wall(points=[[0, 0.85], [9, 0.85]])],
        },
        "in the bend of a gate": {
            "people": make_chaser([1.0, 1.0], 0.9),
            "turn_rate": 0.8,
            "name": "pico-gate-everyday",
        },
        "outside the disc of a rotation": ROTATING_BOX
        | {"people": [Person(path=[[0, 0.7], [0, 0]], waits=1.0)]},
    },
}


@pytest.mark.parametrize(
    ("expected", "case"), [(expected, case) for expected, cases in CASES.items() for case in cases]
)
def test_contact_gets_class_and_bound(expected, case):
    arguments = CASES[expected][case]
    contact = find_first_contact(**arguments)
    robot = profile.load(arguments.get("name", "pico-everyday"))
    bounds = contact_bounds.compute_contact_bounds(
        profile.changed(robot, arguments.get("changes", {}))
    )
    by_class = {"on-arc": bounds.creep_speed, "off-arc": bounds.max_contact_speed}
    assert (contact.contact_class, contact.bound) == (expected, by_class.get(expected, 0))
    assert contact.kept_to_v and not contact.not_covered


@pytest.mark.parametrize("excess", [-0.005, 0.005])
@pytest.mark.parametrize(("y", "bound"), [(0, BOUNDS.creep_speed), (0.6, BOUNDS.max_contact_speed)])
def test_contact_is_a_violation_only_above_its_bound(y, bound, excess):
    contact = find_first_contact(bound + excess, people=make_chaser([1.0, y], 0.7))
    assert contact.bound == bound and contact.is_violation == (excess > 0)


def test_round_robot_that_rotates_in_place_is_at_rest():
    assert find_first_contact(0.0, 2.0, people=make_chaser([1, 0], 9)) is None


def test_contact_keeps_the_highest_speed_of_the_overlap():
    robot = profile.load("pico-everyday")
    scene = build_world(robot, people=[Person(path=[[0.5, 0], [-1, 0]], speed=0.5)])
    *_, referee = drive_unguarded(robot, scene, [(0.05, 0)] * 50 + [(0.3, 0)] * 20)
    (contact,) = referee.contacts
    assert contact.time < 0.5 and contact.speed == pytest.approx(0.3) and contact.is_violation


def test_pushing_a_person_who_has_stopped_violates_line_1():
    robot = profile.load("pico-everyday")
    scene = build_world(robot, people=[Person(path=[[0.5, 0], [0.33, 0]], speed=0.5)])
    *_, referee = drive_unguarded(robot, scene, [(0.02, 0)] * 300)
    judged = [(contact.contact_class, contact.within_bound) for contact in referee.contacts]
    assert judged == [(ContactClass.ON_ARC, True), (ContactClass.STATIONARY, False)]


def test_strict_profile_requires_rest_for_someone_who_steps_in():
    contact = find_first_contact(people=make_chaser([3, 0.6], 0.8, speed=1.0), name="pico-inline")
    assert contact.contact_class == ContactClass.STRICT and contact.is_violation


@pytest.mark.parametrize(("speed", "is_violation"), [(0.0, True), (0.1, False)])
def test_static_profile_has_only_line_1(speed, is_violation):
    static = {"safety.notion": "static", "obstacles.speed": 0.0}
    people = make_chaser([3, 0], 9, speed=speed)
    contact = find_first_contact(name="pico-inline", changes=static, people=people)
    assert contact.is_violation == contact.kept_to_v == is_violation


def test_person_above_v_has_no_bound():
    contact = find_first_contact(people=make_chaser([3, 0.6], 0.8, speed=1.7))
    assert contact.not_covered == Limitation.ABOVE_V and not contact.kept_to_v
    assert contact.bound is None and contact.within_bound is None


def test_person_who_appears_is_counted_and_labelled():
    scene = World([], [Walker([1.0, 3.0], [1.2, 1.2], 0.2, stays=False)])
    *_, referee = drive_unguarded(profile.load("pico-everyday"), scene, [(0.8, 0)] * 120)
    assert [contact.not_covered for contact in referee.contacts] == [Limitation.APPEARED]


BEHIND = [-3, 0.5]


@pytest.mark.parametrize(
    ("people", "expected"),
    [
        (make_chaser([3, 3], 9, speed=1), None),
        (make_chaser(BEHIND, 9, speed=1), Limitation.BLIND_ARC),
        (make_chaser(BEHIND, 9, speed=1, tracked=True), None),
        (make_chaser(BEHIND, 9, speed=2), Limitation.ABOVE_V),
        ([Person(path=[[-0.7, 0.6], [0.9, 0.6], [0.6, 0]], speed=1.5)], None),
    ],
    ids=["in view", "from behind", "tracked", "above V", "came into view in time"],
)
def test_orientation_covers_what_was_in_view_in_time(people, expected):
    changes = {"safety.orientation": True, "safety.sharp_turns": False, "obstacles.speed": 1.5}
    changes["sensors.lidar.masked_deg"] = [[120.0, 240.0]]
    contact = find_first_contact(0.4, name="pico-inline", changes=changes, people=people)
    assert contact.not_covered == expected


@pytest.mark.parametrize(
    ("turn_rate", "expected"), [(0.0, ContactClass.ON_ARC), (1.5, ContactClass.OFF_ARC)]
)
def test_a_person_is_off_the_arc_once_the_command_has_turned_away(turn_rate, expected):
    robot = profile.load("pico-everyday")
    scene = build_world(robot, people=[Person(path=[[0.8, -0.2], [0.1, -0.1]], waits=1.5)])
    velocities = [(0.07, 0.0)] * 160 + [(0.15, turn_rate)] * 100
    referees = drive_unguarded(robot, scene, velocities)
    contact = next(referee.contacts[0] for referee in referees if referee.contacts)
    assert contact.contact_class == expected
