"""For each notion, a seeded hunt for a contact: with the notion's term, and then without it."""

import cmath
import random

import pytest

from campaigns.runner import rig
from standoff_host.profile import derived
from standoff_host.reference.condition import friendly_margin
from standoff_host.sim.scenario import Leg, Person, Post
from standoff_host.sim.simulation import Simulation
from support import inner, worlds
from support.robots import gate, inline

STATIC = {"safety.notion": "static", "obstacles.speed": 0.0}
FRIENDLY = {"safety.notion": "friendly", "obstacles.braking": 1.0, "obstacles.reaction_time": 0.3}
HUNTS = 6


def a_post(rng):
    return {"posts": [Post(at=[rng.uniform(2.5, 3.5), rng.uniform(-0.1, 0.1)], radius=0.2)]}


def chasers(rng, count=1, **more):
    starts = (cmath.rect(rng.uniform(4, 4.6), rng.uniform(-0.1, 0.1) + 2 * i) for i in range(count))
    people = [
        Person(path=[[at.real, at.imag]], chases=True, waits=rng.uniform(0, 1), **more)
        for at in starts
    ]
    return {"people": people}


def around_a_post(rng):
    """The curve that the planner asks for runs through a post beside the straight way."""
    side = rng.choice((-1, 1))
    post = Post(at=[rng.uniform(1.9, 2.2), side * rng.uniform(0.75, 0.95)], radius=0.2)
    return {"posts": [post], "legs": [Leg(to=[1.3, 0]), Leg(to=[3.2, side * 2.5])]}


def behind_its_shoulder(rng):
    side = rng.choice((-1, 1))
    return {
        "posts": [Post(at=[-rng.uniform(0.5, 0.7), side * 0.05], radius=0.1)],
        "legs": [Leg(to=[-4, 0], backwards=True)],
    }


def without(changes):
    return lambda profile_of, base: (profile_of(base | changes), {})


def with_constants(**constants):
    return lambda profile_of, base: (profile_of(base), constants)


# The robot, the world's truth, the adversary, and the firmware without the term
NOTIONS = {
    "static: the braking path": (gate, STATIC, a_post, without({"dynamics.braking": 20.0})),
    "passive: V": (gate, {}, chasers, without(STATIC)),
    "many obstacles, each in its own time": (
        inline,
        {},
        lambda rng: chasers(rng, 3),
        without(STATIC),
    ),
    "actuator: Δa": (
        gate,
        STATIC | {"dynamics.damping": 0.4},
        a_post,
        without({"dynamics.damping": 1.0}),
    ),
    "location: Δp": (
        gate,
        STATIC | {"errors.location": 0.5},
        a_post,
        without({"errors.location": 0.0}),
    ),
    "velocity: Δs": (
        gate,
        STATIC | {"errors.speed": 0.5, "dynamics.braking": 0.7},
        a_post,
        without({"errors.speed": 0.0}),
    ),
    "delay: d": (
        gate,
        STATIC | {"dynamics.actuation_delay": 0.4},
        a_post,
        without({"dynamics.actuation_delay": 0.0}),
    ),
    "actual acceleration: the room for a cycle": (
        inline,
        {"safety.sharp_turns": False},
        chasers,
        with_constants(per_braking_ppm=1, hold_us=1),
    ),
    "sharp turns: the robot's width beside the arc": (
        inline,
        STATIC,
        around_a_post,
        with_constants(margin_um=0),
    ),
    "orientation: only what is in view": (
        inline,
        STATIC
        | {
            "safety.sharp_turns": False,
            "safety.orientation": True,
            "sensors.lidar.masked_deg": [[130.0, 230.0]],
        },
        behind_its_shoulder,
        with_constants(may_reverse=True, view_urad=0),
    ),
}


def hunt(truth, adversary, firmware=None):
    """Yields the outcome of each try."""
    believed, constants = firmware or (truth, {})
    for seed in range(HUNTS):
        world = worlds.room(5.5, noise="worst", brakes="weakest", **adversary(random.Random(seed)))
        yield Simulation(
            world, truth, seed, rig(believed, is_monitored=not firmware, **constants)
        ).run()


@pytest.mark.parametrize("notion", NOTIONS)
def test_no_contact_with_the_term_and_one_without(notion):
    profile_of, changes, adversary, weakened = NOTIONS[notion]
    truth = profile_of(changes)
    outcomes = list(hunt(truth, adversary))
    assert not any(outcome.contacts_while_moving for outcome in outcomes)
    assert "orientation" in notion or all(outcome.top_speed > 0.3 for outcome in outcomes)
    assert any(
        o.contacts_while_moving for o in hunt(truth, adversary, weakened(profile_of, changes))
    )


def test_friendly_leaves_the_obstacle_room_to_stop():
    room = friendly_margin(1, 1, 0.3)
    assert float(derived.margins(gate(FRIENDLY))["room for the obstacle to stop"]) == room
    assert all(outcome.min_clearance > room for outcome in hunt(gate(FRIENDLY), chasers))
    assert any(
        outcome.min_clearance < room for outcome in hunt(gate(FRIENDLY), chasers, (gate(), {}))
    )


def test_a_tracked_obstacle_counts_with_its_own_speed():
    def fast(rng, tracked):
        return {
            "people": [
                Person(
                    path=[[4.5, 0]],
                    chases=True,
                    speed=2.5,
                    waits=rng.uniform(0.8, 1.3),
                    tracked=tracked,
                )
            ]
        }

    slow_world = inline({"obstacles.speed": 0.1})
    told = list(hunt(slow_world, lambda rng: fast(rng, True)))
    assert not any(outcome.contacts_while_moving for outcome in told)
    assert any(
        outcome.contacts_with_faster for outcome in hunt(slow_world, lambda rng: fast(rng, False))
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("changes", "adversary"), [(STATIC, a_post), ({}, chasers)])
def test_safety_does_not_rest_on_the_governor(changes, adversary, seed, monkeypatch):
    rng = random.Random(seed)
    inner.take_out_governor(monkeypatch, lambda: rng.choice((0, 3000, 3000, 50_000)))
    world = worlds.room(5.5, noise="worst", brakes="weakest", **adversary(rng))
    outcome = Simulation(world, inline(changes), seed).run()
    assert outcome.contacts_while_moving == 0 and outcome.top_speed > 0.8
