"""The symbols, premises and solver calls that the z3 proofs share."""

import z3
from z3 import And, If

from standoff_host.reference.condition import Model

A, B, V, EPSILON, DELAY, M = z3.Reals("A B V epsilon delay m")
S, SPEED, COMMAND, TRUE, T = z3.Reals("S s command true t")
# With Δa = 1, `brake` is B and the command is a'. The first test of test_proofs.py justifies that.
MODEL = Model(A, B, 1, V, EPSILON, 0, M)
SANE = And(A > 0, B > 0, V >= 0, EPSILON > 0, DELAY >= 0, M >= 0)
# For up to ε, a robot no faster than S accelerates no more than a', and does not reverse.
CYCLE = And(
    SANE,
    SPEED >= 0,
    SPEED <= S,
    -B <= COMMAND,
    COMMAND <= A,
    TRUE <= COMMAND,
    T >= 0,
    T <= EPSILON,
    SPEED + TRUE * T >= 0,
)
AFTER, DRIVEN = SPEED + TRUE * T, SPEED * T + TRUE * T * T / 2


def is_satisfiable(*facts):
    """In a context of its own, for z3's search depends on all that the context has seen."""
    context = z3.Context()
    solver = z3.SolverFor("QF_NRA", ctx=context)
    solver.set(timeout=60_000)
    solver.add(And(*facts).translate(context))
    return {"sat": True, "unsat": False}[str(solver.check())]


def holds(given, claim):
    assert is_satisfiable(given), "the premises contradict each other"
    return not is_satisfiable(given, z3.Not(claim))


def at_least_0(value):
    return If(value < 0, 0, value)


def convex_path_and_time(start, end):
    """The inline guard's form, from S₁ and w⁺."""
    return (start + end) * EPSILON / 2 + end * end / (2 * B), EPSILON + end / B
