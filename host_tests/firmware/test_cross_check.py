"""The firmware's conditions against the reference, in fixed point and in floats."""

import bisect
import math
import random

import numpy as np
import pytest

from standoff import floating
from standoff.base.constants import Robot
from standoff.perception.readings import Scene
from standoff_host import profile as profiles
from standoff_host.profile import derived
from standoff_host.reference import condition as reference
from standoff_host.reference import curves, everyday
from support import arc_cases, inner, states
from support.blocks import point, still
from support.contacts import find_largest_accel
from support.robots import BLIND, board_constants, inline, shipped
from support.stand import Stand

PROFILES, STATES_EACH = 250, 4000


@pytest.mark.parametrize("part", range(5))
def test_a_million_states_over_profiles_up_to_the_limits(part):
    for seed in range(part, PROFILES, 5):
        profile, constants = states.extreme_robot(seed)
        speeds, accels, exact = states.states(profile, constants, seed, STATES_EACH)
        pairs = zip(speeds.tolist(), accels.tolist(), strict=True)
        needed = np.array([inner.needed_um(constants.robot, *pair) for pair in pairs])
        states.check_fixed_point(needed, exact, profile, speeds, accels)
        distances = np.floor(exact + np.random.default_rng(seed).uniform(-1000, 1000, STATES_EACH))
        assert not ((distances > needed) & (distances <= exact)).any()
        assert needed.max() < 2**29


def test_the_distance_to_an_arc_is_never_overstated():
    robot = board_constants(inline(), heading_error=0, hidden_turn=0).robot
    beside = sum(
        arc_cases.check(seed, inner.gap_mm(robot, *arc_cases.case(seed))) for seed in range(6000)
    )
    assert 1000 < beside < 5900


@pytest.mark.parametrize("seed", range(40))
def test_the_float_library_is_on_the_safe_side_for_every_notion(seed, monkeypatch):
    rng, (profile, constants) = random.Random(seed), states.extreme_robot(seed)
    monkeypatch.setattr(derived, "tail", lambda _: 0)  # the library is told of no motors
    model = reference.in_floats(derived.model(profile))
    library = floating.SafetyCondition(
        model.accel,
        model.brake,
        model.obstacle_speed,
        model.epsilon,
        model.damping,
        model.delay,
        model.margin,
    )
    for speed, accel, exact in zip(
        *(a / 1e6 for a in states.states(profile, constants, seed, 50)), strict=True
    ):
        assert exact < library.needed(speed, accel) < 1.01 * exact + 0.005
        assert library.needed_beside(speed, 0.02, 0.2, accel) > curves.needed_beside(
            model, speed, accel, 0.02, 0.2
        )
        assert library.aged(exact, 0.1, 0.2) < reference.aged(model, exact, 0.1, 0.2)
        largest = library.largest_accel(exact, speed)
        assert largest == -model.brake or reference.needed_distance(model, speed, largest) < exact
        path = reference.path_and_time(model, speed, accel)[0]
        assert not library.stays_in_view(speed, 2, 2 * path, accel)
        assert library.stays_in_view(speed, 2, 2.01 * path + 0.001, accel)
        x, y, curvature = (rng.uniform(-5, 5) for _ in range(3))
        assert (
            0
            < curves.distance_to_circle(x, y, curvature) - floating.distance_to_arc(x, y, curvature)
            < 0.001
        )
    assert floating.friendly_margin(1, 2, 0.5) > reference.friendly_margin(1, 2, 0.5) == 0.75


def test_the_float_library_allows_nothing_on_a_nan():
    library = floating.SafetyCondition(1, 1, 1, 0.05)
    assert not library.allows(math.nan, 0) and not library.allows(9, math.nan)
    assert library.largest_accel(math.nan, 1) == -1
    with pytest.raises(ValueError):
        floating.SafetyCondition(1, 0, 1, 0.05)


NOTIONS = {
    "static": {"safety.notion": "static", "obstacles.speed": 0.0},
    "friendly": {
        "safety.notion": "friendly",
        "obstacles.braking": 2.0,
        "obstacles.reaction_time": 0.2,
    },
    "always A": {"safety.actual_acceleration": False, "safety.sharp_turns": False},
    "sharp turns": {},
    "blind": BLIND | {"safety.sharp_turns": False, "sensors.lidar.masked_deg": [[170.0, 190.0]]},
}


@pytest.mark.parametrize("notion", NOTIONS)
def test_the_whole_inline_guard_passes_no_command_that_the_reference_forbids(notion):
    profile, rng, allowed = inline(NOTIONS[notion]), random.Random(notion), 0
    model = reference.in_floats(derived.model(profile))
    errors = derived.heading_error(profile), profile.errors.curvature
    for _ in range(12):
        stand, far, bearing = Stand(profile), rng.uniform(0.3, 2), rng.uniform(-150, 150)
        stand.ranges = lambda at, far=far, bearing=bearing: far if abs(at - bearing) < 2 else 5
        cycle = stand.settled().rig.cycle
        cycle.scene[Scene.horizon_mm] = 20_000
        stand.step()
        around = (cycle.robot, cycle.scene, cycle.readings)
        x, y = far * math.cos(math.radians(bearing)), far * math.sin(math.radians(bearing))
        for _ in range(60):
            speed, accel, curvature = rng.uniform(0, 1.5), rng.uniform(-2.5, 1), rng.uniform(-2, 2)
            most = inner.largest_accel_um_s2(*around, round(1000 * curvature), round(1e6 * speed))
            largest = min(accel, most / 1e6)
            if largest > -model.brake:
                allowed += 1
                tested = largest if profile.safety.actual_acceleration else model.accel
                path = reference.path_and_time(model, speed, tested)[0]
                is_beside = curves.distance_to_stretch(
                    x, y, curvature, path
                ) > curves.needed_beside(model, speed, tested, *errors)
                assert far > reference.needed_distance(model, speed, tested) or (
                    is_beside and profile.safety.sharp_turns
                )
    assert 50 < allowed < 12 * 60


@pytest.mark.parametrize("name", ["pico-everyday", "turtlebot3-burger", "rc-car"])
@pytest.mark.parametrize("seed", range(4))
def test_the_guard_allows_no_command_that_fails_a_test_of_the_references_class_table(name, seed):
    """No test is waived here. Without `sharp_turns`, the distance to a reading is its range."""
    rng = random.Random(seed)
    creep_speed, max_contact_speed = sorted(rng.choice((0.0, 0.1, 0.3, 0.9)) for _ in range(2))
    speeds = {"everyday.creep_speed": creep_speed, "everyday.max_contact_speed": max_contact_speed}
    profile = profiles.changed(shipped(name), speeds | {"safety.sharp_turns": False})
    constants, model = board_constants(profile), reference.in_floats(derived.model(profile))
    rule, classes = profile.everyday, everyday.ObstacleClass
    table = everyday.build_class_table(
        everyday.ClassParameters(
            model.obstacle_speed, rule.still_speed, creep_speed, max_contact_speed, rule.stride
        )
    )
    for _ in range(30):
        speed_um_s = rng.randint(40_000, round(1e6 * profile.robot.top_speed))
        obstacle_class, age_ms = rng.choice(list(classes)), rng.randrange(200)
        accel = rng.uniform(-0.9 * model.brake, model.accel)

        def find_accel(distance_mm, state=(obstacle_class, age_ms, speed_um_s)):
            create = point if state[0] == classes.MOVING else still
            position = (distance_mm, 0) if state[0] == classes.ON_ARC else (0, distance_mm)
            fields = {"age_ms": state[1], "speed_mm_s": constants.robot[Robot.obstacle_mm_s]}
            return find_largest_accel(constants, create(*position, **fields), state[2])

        nearest_mm = bisect.bisect_left(range(8000), accel, lo=1, key=find_accel)
        state = nearest_mm / 1000, age_ms / 1000, speed_um_s / 1e6, find_accel(nearest_mm)
        assert state[-1] >= accel
        for test in table[obstacle_class]:
            assert everyday.compute_margin(model, test, *state) > 0, (test, state)
