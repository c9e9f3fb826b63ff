"""z3 proves the reference's own formulas. docs/condition.md says which claim each test backs."""

from dataclasses import replace

import pytest
import z3
from z3 import And, If, Implies, Or

from standoff_host.reference import condition, everyday, manoeuvres
from standoff_host.reference.condition import Model, aged, needed_distance, path_and_time
from support.proofs import (
    AFTER,
    COMMAND,
    CYCLE,
    DELAY,
    DRIVEN,
    EPSILON,
    MODEL,
    SANE,
    SPEED,
    TRUE,
    A,
    B,
    M,
    S,
    T,
    V,
    at_least_0,
    convex_path_and_time,
    holds,
)


@pytest.fixture(autouse=True)
def symbolic(monkeypatch):
    for module in (condition, manoeuvres):
        monkeypatch.setattr(module, "choose", If)


def test_the_actuator_never_delivers_more_than_a_prime_nor_brakes_less_than_b_times_damping():
    b, damping, share = z3.Reals("b damping share")
    given = And(b > 0, damping > 0, damping <= share, share <= 1, -b <= COMMAND)
    effective = If(COMMAND < 0, damping * COMMAND, COMMAND)
    assert holds(
        given,
        And(share * COMMAND <= effective, -b * damping <= effective, -b * share <= -b * damping),
    )
    assert not holds(given, share * COMMAND <= COMMAND)
    weak, full = Model(A, b, damping, V, EPSILON, 0, M), Model(A, b * damping, 1, V, EPSILON, 0, M)
    same = path_and_time(weak, S, COMMAND)[1] == path_and_time(full, S, effective)[1]
    assert holds(And(given, EPSILON > 0, S >= 0), same)


def test_l_bounds_the_path_to_a_stop():
    assert holds(CYCLE, path_and_time(MODEL, S, COMMAND)[0] >= DRIVEN + AFTER * AFTER / (2 * B))


def test_t_bounds_the_time_to_a_stop():
    assert holds(And(CYCLE, AFTER > 0), path_and_time(MODEL, S, COMMAND)[1] >= T + AFTER / B)


def test_those_two_bounds_keep_the_invariant():
    distance, later, path, time, driven, after = z3.Reals("distance later L T driven after")
    bounds = And(driven + after * after / (2 * B) <= path, T + after / B <= time)
    given = And(SANE, bounds, distance > path + V * time + M, later >= distance - driven - V * T)
    assert holds(given, later - M > after * after / (2 * B) + V * after / B)
    path, time = path_and_time(MODEL, S, COMMAND)
    assert holds(CYCLE, needed_distance(MODEL, S, COMMAND) == path + V * time + M)


def test_braking_keeps_the_invariant():
    def needs(speed):
        return speed * speed / (2 * B) + V * speed / B

    given = And(SANE, SPEED >= 0, TRUE <= -B, T >= 0, AFTER >= 0)
    assert holds(given, DRIVEN + V * T + needs(AFTER) <= needs(SPEED))


DROPPED = {
    "V·T": lambda: needed_distance(replace(MODEL, obstacle_speed=0), S, COMMAND),
    "ε": lambda: needed_distance(replace(MODEL, epsilon=0), S, COMMAND),
    "m": lambda: needed_distance(replace(MODEL, margin=0), S, COMMAND),
    "Δa": lambda: needed_distance(replace(MODEL, brake=2 * B), S, COMMAND),
    "Δs": lambda: needed_distance(MODEL, S / 2, COMMAND),
    "the acceleration": lambda: needed_distance(MODEL, S, z3.RealVal(0)),
}


@pytest.mark.parametrize("term", DROPPED)
def test_without_any_one_term_there_is_a_counterexample(term):
    truly_needed = DRIVEN + AFTER * AFTER / (2 * B) + V * (T + AFTER / B) + M
    assert not holds(And(CYCLE, AFTER > 0), truly_needed <= DROPPED[term]())


def test_a_delay_is_a_stretch_at_a_before_the_cycle():
    path, time = path_and_time(replace(MODEL, delay=DELAY), S, COMMAND)
    later_path, later_time = path_and_time(MODEL, S + A * DELAY, COMMAND)
    stretch = S * DELAY + A * DELAY * DELAY / 2
    assert holds(And(SANE, S >= 0), And(path == stretch + later_path, time == DELAY + later_time))
    waiting = And(SANE, SPEED >= 0, SPEED <= S, TRUE <= A, T >= 0, T <= DELAY, AFTER >= 0)
    assert holds(waiting, And(AFTER <= S + A * DELAY, stretch >= DRIVEN))
    assert not holds(waiting, AFTER <= S)
    assert not holds(waiting, DRIVEN <= S * DELAY)


def test_an_old_reading_is_at_least_its_aged_distance_away():
    read, age, travel, ox, oy, rx, ry = z3.Reals("read age travel ox oy rx ry")
    moves = And(ox * ox + oy * oy <= V * age * V * age, rx * rx + ry * ry <= travel * travel)
    given = And(V >= 0, age >= 0, travel >= 0, moves)
    # Along the line of the reading, which no distance in the plane is less than
    along = read + ox - rx
    assert holds(given, along >= aged(MODEL, read, age, travel))
    assert not holds(given, along >= aged(MODEL, read, 0, travel))
    assert not holds(given, along >= aged(MODEL, read, age, 0))


def test_l_and_t_rise_with_the_speed_and_the_command():
    for index in (0, 1):
        here = path_and_time(MODEL, S, COMMAND)[index]
        assert holds(CYCLE, path_and_time(MODEL, SPEED, COMMAND)[index] <= here)
        assert holds(And(CYCLE, -B <= TRUE, S > 0), path_and_time(MODEL, S, TRUE)[index] <= here)


def is_clear(distance, speed, obstacle_speed):
    return distance - M > speed * speed / (2 * B) + obstacle_speed * speed / B


def two_readings_keep_their_invariants(spare):
    """One command passes both. `spare` gets a reading's V, the other's, its distance and its age.

    The stop's L and T are unknowns here, with just the bounds that the tests above prove.
    """
    path, time, driven, after = z3.Reals("L T driven after")
    speeds, distances, ages, laters = (
        z3.Reals(f"{name}_1 {name}_2") for name in ("V", "distance", "age", "later")
    )
    given = [SANE, driven + after * after / (2 * B) <= path, T + after / B <= time]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(condition, "path_and_time", lambda *_, **__: (path, time))
        for own, other, far, age, later in zip(
            speeds, speeds[::-1], distances, ages, laters, strict=True
        ):
            given += [own >= 0, age >= 0, later >= far - own * (age + T) - driven]
            given += [spare(own, other, far, age) > 0]
    given = And(*given, T >= 0, after > 0, driven >= 0)
    return all(
        holds(given, is_clear(later, after, own)) for later, own in zip(laters, speeds, strict=True)
    )


def compute_margin(model, obstacle_speed, *arguments):
    return everyday.compute_margin(model, everyday.ContactTest(obstacle_speed), *arguments)


def test_each_reading_keeps_the_invariant_with_a_v_of_its_own():
    assert two_readings_keep_their_invariants(
        lambda own, _, far, age: compute_margin(MODEL, own, far, age, S, COMMAND)
    )


DROPPED_FOR_A_READING = {
    "its own V": lambda own, other, far, age: compute_margin(MODEL, other, far, age, S),
    "V·T": lambda own, other, far, age: compute_margin(MODEL, 0, far - own * age, 0, S),
    "its age": lambda own, other, far, age: compute_margin(MODEL, own, far, 0, S),
    "ageing at its own V": lambda own, other, far, age: compute_margin(
        MODEL, own, far - other * age, 0, S
    ),
    "m": lambda own, other, far, age: compute_margin(replace(MODEL, margin=0), own, far, age, S),
}


@pytest.mark.parametrize("term", DROPPED_FOR_A_READING)
def test_without_any_one_term_of_a_reading_there_is_a_counterexample(term):
    assert not two_readings_keep_their_invariants(DROPPED_FOR_A_READING[term])


def test_lowering_a_readings_v_keeps_the_invariant_and_raising_it_may_not():
    distance, new = z3.Reals("distance new")
    given = And(SANE, SPEED > 0, new >= 0, is_clear(distance, SPEED, V))
    assert holds(And(given, new <= V), is_clear(distance, SPEED, new))
    assert not holds(And(given, new > V), is_clear(distance, SPEED, new))


def test_the_guards_form_bounds_l_and_t():
    given, end = And(SANE, S >= 0, -B <= COMMAND, COMMAND <= A), S + COMMAND * EPSILON
    exact = path_and_time(MODEL, S, COMMAND)
    for index in (0, 1):
        bound = convex_path_and_time(S, at_least_0(end))[index]
        assert holds(given, bound >= exact[index])
        assert holds(And(given, end >= 0), bound == exact[index])
    assert not holds(given, convex_path_and_time(S, end)[0] >= exact[0])


def test_the_guards_form_is_convex_in_the_command():
    """w⁺ is convex in a, and L + V·T is convex in w⁺ and rises with it."""
    low, high, share, damping = z3.Reals("low high share damping")
    given = And(SANE, S >= 0, low <= high, share >= 0, share <= 1, damping > 0, damping <= 1)

    def between(function):
        return function(low) + share * (function(high) - function(low))

    def effective(accel):
        return If(accel < 0, damping * accel, accel)

    def end_speed(effective):
        return at_least_0(S + effective * EPSILON)

    def needs(end):
        path, time = convex_path_and_time(S, end)
        return path + V * time

    middle = between(lambda value: value)
    for function in (effective, end_speed, needs):
        assert holds(given, function(middle) <= between(function))
        assert holds(And(given, function is not needs or low >= 0), function(low) <= function(high))
    assert not holds(given, end_speed(middle) == between(end_speed))


def test_a_command_found_on_the_chord_is_allowed():
    """The chord runs from the need at -b to that at A. The test above puts the need below it."""
    b, at_brake, at_full, need, room, share = z3.Reals("b at_brake at_full need room share")
    found = -b + (A + b) * (room - at_brake) / (at_full - at_brake)
    given = And(
        A > 0,
        b > 0,
        at_brake < room,
        room <= at_full,
        share >= 0,
        -b + share * (A + b) == COMMAND,
        need <= at_brake + share * (at_full - at_brake),
    )
    assert holds(And(given, found > COMMAND), And(share < 1, need < room))
    assert not holds(given, need < room)


RULE = everyday.Rule(V, *z3.Reals("V_s W half_width tolerance e delta_s delta_theta delta_kappa"))


def is_sure_to_be_noticed(rule):
    """Something is the nearest in its sector and both neighbours, and comes nearer to that spot.

    The lidar and the wheels err as `RULE` allows, and u is worked out by `rule`.
    """
    then, now, free, read, misplaced = z3.Reals("then now free read misplaced")
    travel = SPEED * RULE.watch_time
    drift = RULE.speed_error * RULE.watch_time + travel * RULE.heading_error
    drift += RULE.curvature_error * travel * travel / 2
    given = And(
        *(value >= 0 for value in vars(RULE).values()),
        RULE.watch_time > 0,
        SPEED >= 0,
        free >= then - RULE.range_error,
        read <= now + RULE.range_error + misplaced,
        misplaced <= drift,
        then - now > everyday.slowest_noticed(rule, SPEED) * RULE.watch_time,
    )
    return holds(given, everyday.has_moved(RULE, read, free))


def test_what_comes_nearer_faster_than_u_counts_as_moved():
    assert is_sure_to_be_noticed(RULE)
    assert not is_sure_to_be_noticed(replace(RULE, range_error=RULE.range_error / 2))


@pytest.mark.parametrize("term", ["tolerance", "speed_error", "heading_error", "curvature_error"])
def test_without_any_one_term_of_u_there_is_a_counterexample(term):
    assert not is_sure_to_be_noticed(replace(RULE, **{term: 0}))


@pytest.mark.parametrize("law", ["slow", "fast"])
def test_a_waypoint_law_can_always_stop_inside_the_goal(law):
    to_edge, width, goal = z3.Reals("to_edge width Vg")
    one = z3.RealVal(1)
    model = Model(A, one, 1, 0, one, 0, 0)  # ε = 1 and b = 1 choose the units of time and length
    accel = getattr(manoeuvres, f"{law}_law")(model, to_edge, SPEED, goal)
    premise = getattr(manoeuvres, f"{law}_law_needs")(model, goal) < width

    def invariant(to_edge, speed):
        return And(speed * speed / 2 < to_edge + width, Implies(law == "slow", speed <= goal))

    step = And(
        A > 0,
        goal > 0,
        SPEED >= 0,
        accel == TRUE,
        T >= 0,
        T <= 1,
        AFTER >= 0,
        invariant(to_edge, SPEED),
    )
    assert holds(And(step, premise), invariant(to_edge - DRIVEN, AFTER))
    assert not holds(And(step, goal * goal / 2 < width), invariant(to_edge - DRIVEN, AFTER))


def test_passing_in_front_and_passing_behind_each_stay_true():
    way, ahead, speed, accel, least = z3.Reals("way ahead v_o A_o V_min")
    # Case 2: no slower than now, the robot is still in the zone only while the vehicle is not.
    k = way / SPEED
    front = And(SPEED > 0, way >= 0, speed >= 0, accel >= 0, speed * k + accel * k * k / 2 < ahead)
    assert holds(And(front, T >= 0), Or(way < SPEED * T, speed * T + accel * T * T / 2 < ahead))
    # Cases 3 and 4: no faster than `top`, it reaches the zone only after the vehicle has left.
    top = z3.Real("top")
    behind = And(top > 0, least > 0, way > 0, ahead < least * way / top)
    assert holds(And(behind, T >= 0), Or(top * T < way, least * T > ahead))
