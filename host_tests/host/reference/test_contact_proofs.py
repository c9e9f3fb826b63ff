"""z3 proves the condition with a contact speed c. docs/condition.md lists the claims."""

from dataclasses import replace

import pytest
import z3
from z3 import And, If, Implies

from standoff_host.reference import condition
from standoff_host.reference.condition import is_waived, needed_distance, path_and_time
from standoff_host.reference.everyday import ContactTest, compute_margin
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

C, DISTANCE, AGE, STRIDE, TAIL = z3.Reals("c distance age stride tail")
DELAYED_MODEL = replace(MODEL, delay=DELAY)
# COMMAND ranges from -B to A, so this includes gentle braking.
ENDS_ABOVE_C = And(CYCLE, C >= 0, AFTER > C)


@pytest.fixture(autouse=True)
def use_symbolic_branches(monkeypatch):
    monkeypatch.setattr(condition, "choose", If)


def compute_braking_path(speed):
    return (speed * speed - C * C) / (2 * B)


def compute_braking_distance(speed):
    return compute_braking_path(speed) + V * (speed - C) / B


def build_invariant(distance, speed):
    return Implies(speed > C, distance - M > compute_braking_distance(speed))


def test_the_invariant_bounds_the_speed_at_a_contact():
    given = And(SANE, C >= 0, build_invariant(DISTANCE, SPEED), DISTANCE <= M)
    assert holds(given, SPEED <= C)
    assert not holds(given, SPEED < C)


def test_l_c_and_t_c_bound_the_stop_to_the_contact_speed():
    path, time = path_and_time(MODEL, S, COMMAND, contact_speed=C)
    assert holds(ENDS_ABOVE_C, path >= DRIVEN + compute_braking_path(AFTER))
    assert holds(ENDS_ABOVE_C, time >= T + (AFTER - C) / B)


def test_the_delay_adds_a_stretch_at_full_acceleration_to_l_c_and_t_c():
    """`test_a_delay_is_a_stretch_at_a_before_the_cycle` bounds that stretch and its end speed."""
    path, time = path_and_time(DELAYED_MODEL, S, COMMAND, contact_speed=C)
    later_path, later_time = path_and_time(MODEL, S + A * DELAY, COMMAND, contact_speed=C)
    delay_path = S * DELAY + A * DELAY * DELAY / 2
    assert holds(And(SANE, S >= 0, C >= 0), path == delay_path + later_path)
    assert holds(And(SANE, S >= 0, C >= 0), time == DELAY + later_time)


def keeps_invariant(monkeypatch, model=MODEL, age=AGE, stride=STRIDE):
    """L_c and T_c are unknowns with only the bounds that the two tests above prove.

    `elapsed` and `driven` include the delay. The obstacle leads a point at V by up to STRIDE.
    """
    path, time, elapsed, driven, speed, later = z3.Reals("L_c T_c elapsed driven speed later")
    monkeypatch.setattr(condition, "path_and_time", lambda *_, **__: (path, time))
    given = And(
        SANE,
        *(value >= 0 for value in (C, AGE, STRIDE, elapsed, driven)),
        Implies(speed > C, driven + compute_braking_path(speed) <= path),
        Implies(speed > C, elapsed + (speed - C) / B <= time),
        later >= DISTANCE - STRIDE - V * (AGE + elapsed) - driven,
        compute_margin(model, ContactTest(V, C, stride), DISTANCE, age, S, COMMAND) > 0,
    )
    return holds(given, build_invariant(later, speed))


def test_a_passed_contact_test_keeps_the_invariant_for_an_old_reading(monkeypatch):
    path, time = path_and_time(DELAYED_MODEL, S, COMMAND, contact_speed=C)
    margin = compute_margin(DELAYED_MODEL, ContactTest(V, C), DISTANCE, 0, S, COMMAND)
    assert holds(SANE, margin == DISTANCE - path - V * time - M)
    assert keeps_invariant(monkeypatch)


@pytest.mark.parametrize(
    "dropped", [{"age": 0}, {"stride": 0}, {"model": replace(MODEL, margin=0)}]
)
def test_a_contact_test_without_a_term_of_the_reading_has_a_counterexample(monkeypatch, dropped):
    assert not keeps_invariant(monkeypatch, **dropped)


def test_braking_keeps_the_invariant_with_a_contact_speed():
    given = And(SANE, C >= 0, TRUE <= -B, T >= 0, AFTER > C, build_invariant(DISTANCE, SPEED))
    assert holds(given, build_invariant(DISTANCE - DRIVEN - V * T, AFTER))


DROPPED_TERMS = {
    "V·T_c": (replace(MODEL, obstacle_speed=0), S, COMMAND, C),
    "ε": (replace(MODEL, epsilon=0), S, COMMAND, C),
    "Δa": (replace(MODEL, brake=2 * B), S, COMMAND, C),
    "Δs": (MODEL, S / 2, COMMAND, C),
    "the acceleration": (MODEL, S, z3.RealVal(0), C),
    "the bound c": (MODEL, S, COMMAND, 2 * C),
}


@pytest.mark.parametrize("term", DROPPED_TERMS)
def test_the_stop_to_a_contact_speed_without_a_term_has_a_counterexample(term):
    *arguments, contact_speed = DROPPED_TERMS[term]
    expected = DRIVEN + V * T + compute_braking_distance(AFTER) + M
    actual = needed_distance(*arguments, contact_speed=contact_speed)
    assert not holds(And(ENDS_ABOVE_C, C > 0), expected <= actual)


def test_a_cycle_that_ends_below_the_contact_speed_needs_the_clamp_of_w():
    """Without w' = max(w, c), T_c can be negative, and cancel the age of a reading."""
    end = S + COMMAND * EPSILON
    given = And(SANE, S >= 0, C > 0, -B <= COMMAND, COMMAND <= A, end >= 0)
    assert holds(given, path_and_time(MODEL, S, COMMAND, contact_speed=C)[1] >= EPSILON)
    assert not holds(given, EPSILON + (end - C) / B >= 0)


def test_a_higher_contact_speed_never_needs_more_distance():
    """So c over a body's corner ratio is safe for its axle, and a rest test implies any other."""
    lower = z3.Real("lower")
    given = And(SANE, S >= 0, -B <= COMMAND, COMMAND <= A, lower >= 0, lower <= C)
    higher_stop = path_and_time(MODEL, S, COMMAND, contact_speed=C)
    lower_stop = path_and_time(MODEL, S, COMMAND, contact_speed=lower)
    for actual, limit in zip(higher_stop, lower_stop, strict=True):
        assert holds(given, actual <= limit)


def test_a_waived_command_keeps_the_speed_within_the_contact_speed():
    now, old_accel, waited = z3.Reals("now old_accel waited")
    given = And(
        SANE,
        *(now >= 0, now <= S, old_accel <= A, waited >= 0, waited <= DELAY),
        now + old_accel * waited == SPEED,
        *(TRUE <= COMMAND, T >= 0, T <= EPSILON),
    )
    stays_within = And(SPEED <= C, AFTER <= C)
    assert holds(And(given, is_waived(DELAYED_MODEL, S, COMMAND, C)), stays_within)
    assert not holds(And(given, is_waived(MODEL, S, COMMAND, C)), stays_within)


def test_a_waiver_on_the_end_speed_alone_has_a_counterexample():
    """A robot that brakes gently is still above c during the cycle."""
    given = And(CYCLE, C > 0, build_invariant(DISTANCE, SPEED))
    claim = build_invariant(DISTANCE - DRIVEN - V * T, AFTER)
    assert holds(And(given, is_waived(MODEL, S, COMMAND, C)), claim)
    assert not holds(And(given, S + COMMAND * EPSILON <= C), claim)
    assert not holds(And(given, S <= C), claim)


def test_the_waiver_on_the_commanded_speed_holds_if_the_wheels_follow_it():
    """The board's waiver. The true speed is within `error` of some command of the last delay."""
    commanded, earlier, error, limit = z3.Reals("commanded earlier error limit")
    given = And(
        *(SANE, error >= 0, commanded <= limit, earlier <= limit, T >= 0, T <= EPSILON),
        (limit - commanded) / EPSILON >= COMMAND,
        z3.Or(earlier + error >= SPEED, commanded + COMMAND * T + error >= SPEED),
    )
    assert holds(And(given, limit == C - error), SPEED <= C)
    assert not holds(And(given, limit == C), SPEED <= C)


def compute_board_stop(accel):
    path, time = convex_path_and_time(S, at_least_0(S + accel * EPSILON))
    return path, time + TAIL


def test_the_boards_form_bounds_l_c_and_t_c():
    """The board takes the whole path, and subtracts one saving from T for every command.

    That saving is at most c/B, and leaves ε of the shortest stop.
    """
    saving = z3.Real("saving")
    path, time = compute_board_stop(COMMAND)
    exact_path, exact_time = path_and_time(replace(MODEL, tail=TAIL), S, COMMAND, contact_speed=C)
    given = And(SANE, S >= 0, C >= 0, TAIL >= 0, -B <= COMMAND, COMMAND <= A)
    is_below_c, leaves_cycle = saving <= C / B, saving <= compute_board_stop(-B)[1] - EPSILON
    assert holds(given, path >= exact_path)
    assert holds(And(given, is_below_c, leaves_cycle), time - saving >= exact_time)
    assert not holds(And(given, is_below_c), time - saving >= exact_time)
    assert not holds(And(given, leaves_cycle), time - saving >= exact_time)


def test_the_boards_chord_bounds_a_contact_test():
    """The saving shifts the whole chord, so `test_a_command_found_on_the_chord_is_allowed` applies.

    `test_the_guards_form_is_convex_in_the_command` puts w⁺ at or below its own chord.
    """
    low, high, end, share, saving = z3.Reals("low high end share saving")

    def compute_need(end_speed):
        path, time = convex_path_and_time(S, end_speed)
        return path + V * (time - saving) + M

    given = And(SANE, S >= 0, low >= 0, low <= high, share >= 0, share <= 1, end >= 0)
    chord = compute_need(low) + share * (compute_need(high) - compute_need(low))
    assert holds(And(given, end <= low + share * (high - low)), compute_need(end) <= chord)
    assert not holds(And(given, end <= high), compute_need(end) <= chord)
