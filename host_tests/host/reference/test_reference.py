import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from standoff_host.reference import curves, manoeuvres
from standoff_host.reference.condition import (
    Model,
    distance_to,
    highest_speed,
    in_floats,
    is_waived,
    largest,
    needed_distance,
    path_and_time,
)

# s, A, b, V, ε; then distance, corridor speed and door speed, static and passive
TABLES = [
    ((1, 1, 1, 1, 0.05), (0.6025, 1.4827, 0.6106), (1.7025, 0.7722, 0.1268)),
    ((0.5, 0.5, 0.5, 0.5, 0.025), (0.2753, 1.0932, 0.4753), (0.8003, 0.6999, 0.1823)),
    ((2, 2, 2, 2, 0.1), (1.42, 1.8539, 0.6392), (3.82, 0.6133, 0)),
    ((1, 1, 2, 1, 0.05), (0.3269, 2.0894, 0.8575), (0.9019, 1.3025, 0.2695)),
    ((1, 2, 1, 2, 0.05), (0.6575, 1.4335, 0.5624), (2.9575, 0.4010, 0)),
]


@pytest.mark.parametrize(("row", "static", "passive"), TABLES)
def test_the_papers_tables_as_corrected(row, static, passive):
    speed, accel, brake, obstacle_speed, epsilon = row
    for v, expected in ((0, static), (obstacle_speed, passive)):
        model = Model(accel, brake, 1, v, epsilon, 0, 0)
        found = (
            needed_distance(model, speed),
            highest_speed(model, 1.25),
            highest_speed(model, 0.25),
        )
        assert found == pytest.approx(expected, abs=1e-4)


def test_a_weak_actuator_makes_gentle_braking_need_more_room():
    model = Model(*map(Fraction, (1, 2, "0.5", 0, "0.5", 0, 0)))
    assert needed_distance(model, 1, -1) > Fraction("0.6")


# A = 1, b = 4, Δa = 1/2, V = 2, ε = 1/2, d = 1/4, m = 1, and a tail of 1/8
CONTACT_MODEL = Model(*map(Fraction, (1, 4, "1/2", 2, "1/2", "1/4", 1, "1/8")))
# S, a, c; L_c less the delay's path, and T_c
CONTACT_CASES = [
    (("7/4", 1, 0), ("43/16", "17/8")),
    (("7/4", 1, "1/2"), ("21/8", "15/8")),
    (("7/4", -2, "1/2"), ("11/8", "11/8")),
    (("7/4", -2, 2), ("7/8", "3/4")),
    (("1/4", -4, 0), ("1/16", "5/8")),
    (("1/4", -4, "1/4"), ("1/16", "1/2")),
]


@pytest.mark.parametrize(("state", "expected"), CONTACT_CASES)
def test_the_stop_to_a_contact_speed_is_exact(state, expected):
    speed, accel, contact_speed = map(Fraction, state)
    path, time = Fraction(expected[0]) + speed / 4 + Fraction(1, 32), Fraction(expected[1])
    assert path_and_time(CONTACT_MODEL, speed, accel, contact_speed=contact_speed) == (path, time)
    needed = needed_distance(CONTACT_MODEL, speed, accel, contact_speed=contact_speed)
    assert isinstance(needed, Fraction) and needed == path + 2 * time + 1


def test_arrays_give_the_same_contact_distances_as_fractions():
    states = [tuple(map(Fraction, state)) for state, _ in CONTACT_CASES]
    speeds, accels, contact_speeds = np.array(states, float).T
    actual = needed_distance(in_floats(CONTACT_MODEL), speeds, accels, contact_speed=contact_speeds)
    expected = [needed_distance(CONTACT_MODEL, s, a, contact_speed=c) for s, a, c in states]
    assert actual.tolist() == expected


def test_the_waiver_needs_the_start_and_the_end_of_the_cycle_within_the_contact_speed():
    speeds, accels = np.array([(0.25, 1), (0.26, 1), (0.75, -4), (0.76, -4)]).T
    actual = is_waived(in_floats(CONTACT_MODEL), speeds, accels, 1)
    assert actual.tolist() == [True, False, True, False]


METRES = st.floats(-3, 3)


@given(x=METRES, y=METRES, curvature=st.floats(-3, 3, width=32), length=st.floats(0, 3))
def test_the_distances_to_circle_and_stretch_match_a_sampled_arc(x, y, curvature, length):
    along = np.linspace(0, length, 3000)
    arc = along * np.sinc(curvature * along / math.tau) * np.exp(0.5j * curvature * along)
    sampled = abs(arc - complex(x, y)).min()
    assert curves.distance_to_stretch(x, y, curvature, length) == pytest.approx(sampled, abs=1e-3)
    assert curves.distance_to_circle(x, y, curvature) <= sampled + 1e-9


def test_the_two_norms_and_the_edge_of_the_view():
    assert distance_to(3, -4) == 5 and distance_to(3, -4, "max") == 4
    assert curves.stays_in_view(1, -0.5, 0.1, 0.61) and not curves.stays_in_view(1, -0.5, 0.1, 0.6)


def drive(law, model, way, goal_speed, cycles=()):
    """From rest. Returns where and when it came to rest, or None if the law had no action."""
    position = speed = time = 0.0
    for seconds in itertools.chain(cycles, [model.epsilon] * 2000):
        if (accel := law(model, way - position, speed, goal_speed)) is None:
            return None
        if position > way and speed == 0:
            break
        seconds = min(seconds, speed / -accel) if accel < 0 else seconds
        position, time = position + speed * seconds + accel * seconds**2 / 2, time + seconds
        speed = max(0.0, round(speed + accel * seconds, 12))
    return position, time


def printed_law(choice):
    """The paper's deadline model, whose last branch may pick any legal acceleration."""

    def law(model, to_edge, speed, goal_speed):
        accel, brake, epsilon = model.accel, model.brake, model.epsilon
        rush = (speed**2 - goal_speed**2) / (2 * brake) + (accel / brake + 1) * (
            accel * epsilon**2 / 2 + epsilon * speed
        )
        if to_edge < 0 or rush <= to_edge:
            return -brake if to_edge < 0 else accel
        highest = (goal_speed - speed) / epsilon
        return choice(highest) if -brake <= highest <= accel else None

    return law


def unit(accel=1, epsilon=1):
    return Model(accel, 1, 1, 0, epsilon, 0, 0)


def test_the_counterexamples_to_the_printed_waypoint_model():
    best = printed_law(lambda highest: highest)
    assert drive(printed_law(lambda _: 0), unit(), 0.4, 1)[0] == 0  # it stalls
    assert drive(best, unit(epsilon=0.1), 5, 0.5) is None  # no legal action
    assert drive(best, unit(), 3.5, 1, (1, 1, 0.5, 0.45, 1))[0] == pytest.approx(
        5.137, abs=1e-3
    )  # beyond 5.1
    printed_deadline = 0.2 / 2 + 1 / 0.2 + 0.2 + 0.5
    assert (
        drive(manoeuvres.slow_law, unit(2, 0.5), 1, 0.2, (0.5,) * 10 + (0.249,))[1]
        > printed_deadline
    )


@pytest.mark.parametrize("name", ["slow", "fast"])
@settings(max_examples=200)
@given(
    model=st.builds(unit, st.floats(0.3, 3), st.floats(0.05, 1)),
    way=st.floats(0, 5),
    goal_speed=st.floats(0.2, 2),
)
@example(model=unit(), way=0.4, goal_speed=1)
@example(model=unit(epsilon=0.1), way=5, goal_speed=0.5)
@example(model=unit(), way=3.5, goal_speed=1)
@example(model=unit(2, 0.5), way=1, goal_speed=0.2)
def test_both_laws_arrive_inside_the_goal_by_the_deadline(name, model, way, goal_speed):
    law, needs = getattr(manoeuvres, f"{name}_law"), getattr(manoeuvres, f"{name}_law_needs")
    position, time = drive(law, model, way, goal_speed)
    assert way < position <= way + needs(model, goal_speed) + 1e-9  # the bound is tight
    assert time <= manoeuvres.waypoint_deadline(model, way, goal_speed) + 1e-9


@settings(max_examples=300)
@given(
    model=st.builds(unit, st.floats(0.5, 2), st.just(0.05)),
    top=st.floats(0.5, 2),
    way=st.floats(0.2, 2),
    ahead=st.floats(-1, 8),
    least=st.floats(0.5, 2),
    rng=st.randoms(use_true_random=True),  # the vehicle's driver
)
def test_the_crossing_law_never_shares_the_zone_and_is_never_late(
    model, top, way, ahead, least, rng
):
    zones = manoeuvres.Zones(way, way + 0.8, ahead, ahead + 1.5)
    deadline = manoeuvres.crossing_deadline(model, zones, least, top)
    speed, vehicle_speed, is_latched, time = 0.0, least + rng.random(), False, 0.0
    while zones.robot_out >= 0:
        case, accel = manoeuvres.crossing_law(model, zones, speed, vehicle_speed, least, 0.5)
        is_latched |= case == 2
        new_speed = min(max(speed + (model.accel if is_latched else accel) * 0.05, 0), top)
        moved, speed = (speed + new_speed) / 2 * 0.05 if new_speed else speed**2 / 2, new_speed
        vehicle_speed = max(least, vehicle_speed + 0.05 * rng.choice((-1, 0.45)))
        came = 0.05 * vehicle_speed
        zones = manoeuvres.Zones(
            zones.robot_in - moved,
            zones.robot_out - moved,
            zones.vehicle_in - came,
            zones.vehicle_out - came,
        )
        assert not (
            zones.robot_in <= 0 <= zones.robot_out and zones.vehicle_in <= 0 <= zones.vehicle_out
        )
        assert time <= deadline
        time += 0.05


def test_a_search_for_a_speed_where_none_fits_asks_once():
    asked = []
    assert largest(asked.append, 1.0) == 0 and asked == [0]
