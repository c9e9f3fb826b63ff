"""The one condition, in SI units: exact with fractions, or in bulk with NumPy arrays."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass
from fractions import Fraction
from typing import Any

import numpy as np

Quantity = Any  # a Fraction, a float or an array of floats


@dataclass(frozen=True)
class Model[Number]:
    accel: Number  # A
    brake: Number  # b
    damping: Number  # Δa
    obstacle_speed: Number  # V
    epsilon: Number  # ε
    delay: Number  # d
    margin: Number  # m
    tail: Any = 0  # that a brake which fades adds to T; its path is a part of m


def in_floats(model: Model[Fraction]) -> Model[float]:
    return Model(*map(float, astuple(model)))


def choose(condition: Quantity, if_true: Quantity, if_false: Quantity) -> Quantity:
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def path_and_time(
    model: Model[Any], speed: Quantity, accel: Quantity, *, contact_speed: Quantity = 0
) -> tuple[Quantity, Quantity]:
    """Returns L_c and T_c: the delay at A, a cycle at `accel`, then the weakest braking down to c.

    c is `contact_speed`, and 0 gives L and T of a stop to rest. `model.tail` counts whenever the
    cycle ends above c. Set it to 0 if all of the tail is known to be below c.
    """
    epsilon, delay = model.epsilon, model.delay
    braking = model.brake * model.damping
    start = speed + model.accel * delay
    effective = choose(accel < 0, model.damping * accel, accel)
    end = start + effective * epsilon
    stops_early = end < 0
    slowing = choose(stops_early, -effective, 1)  # 1 only keeps the unused branch defined
    ends_below = end < contact_speed
    cycle_path = start * epsilon + effective * epsilon * epsilon / 2
    braking_path = (end * end - contact_speed * contact_speed) / (2 * braking)
    path = choose(
        ends_below,
        choose(stops_early, start * start / (2 * slowing), cycle_path),
        cycle_path + braking_path,
    )
    time = choose(
        ends_below,
        choose(stops_early, start / slowing, epsilon),
        epsilon + (end - contact_speed) / braking,
    )
    tail = choose(end > contact_speed, model.tail, choose(contact_speed > 0, 0, model.tail))
    return speed * delay + model.accel * delay * delay / 2 + path, delay + time + tail


def needed_distance(
    model: Model[Any], speed: Quantity, accel: Quantity = None, *, contact_speed: Quantity = 0
) -> Quantity:
    """Returns L_c + V·T_c + m, without the waiver. `accel` defaults to A."""
    accel = model.accel if accel is None else accel
    path, time = path_and_time(model, speed, accel, contact_speed=contact_speed)
    return path + model.obstacle_speed * time + model.margin


def compute_peak_speed(model: Model[Any], speed: Quantity, accel: Quantity) -> Quantity:
    """Returns max(S₁, w), the highest speed during the delay and the cycle."""
    return speed + model.accel * model.delay + choose(accel > 0, accel, 0) * model.epsilon


def is_waived(
    model: Model[Any], speed: Quantity, accel: Quantity, contact_speed: Quantity
) -> Quantity:
    """Tests whether the robot stays at or below `contact_speed`, so that V needs no distance."""
    return compute_peak_speed(model, speed, accel) <= contact_speed


def aged(model: Model[Any], distance: Quantity, age: Quantity, travel: Quantity) -> Quantity:
    """The least distance now to an obstacle that was read `age` ago, `travel` metres back."""
    return distance - model.obstacle_speed * age - travel


def friendly_margin(obstacle_speed: Quantity, braking: Quantity, reaction: Quantity) -> Quantity:
    """V²/2b_o + τV: the room that an obstacle needs to notice the robot and stop."""
    return obstacle_speed * obstacle_speed / (2 * braking) + reaction * obstacle_speed


def distance_to(x: Quantity, y: Quantity, norm: str = "euclidean") -> Quantity:
    """The paper tests the "max" norm. The Euclidean one is also sound, and allows more."""
    return np.maximum(np.abs(x), np.abs(y)) if norm == "max" else np.hypot(x, y)


def largest(holds: Callable[[float], bool], high: float) -> float:
    """The largest value from 0 up for which a test holds that fails from there on; else 0."""
    low = 0.0
    if not holds(low):  # or the search would halve its way through every float
        return low
    while holds(high) and math.isfinite(2 * high):
        low, high = high, 2 * high
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def highest_speed(model: Model[float], distance: float) -> float:
    """The speed at which full acceleration needs just this distance, or 0 if rest needs more."""
    return largest(lambda speed: needed_distance(model, speed) <= distance, 1.0)
