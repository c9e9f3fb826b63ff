"""The laws and deadlines of the waypoint and the intersection, for a robot that knows its state."""

import math
from dataclasses import dataclass
from typing import Any

from standoff_host.reference.condition import Model, Quantity, choose, path_and_time


def _toward(model: Model[Any], speed: Quantity, goal_speed: Quantity) -> Quantity:
    """clamp((Vg - s)/ε, -b, A)"""
    accel = (goal_speed - speed) / model.epsilon
    return choose(
        accel > model.accel, model.accel, choose(accel < -model.brake, -model.brake, accel)
    )


def slow_law(
    model: Model[Any], to_edge: Quantity, speed: Quantity, goal_speed: Quantity
) -> Quantity:
    """`to_edge` is G - p, the way to the near edge of the goal."""
    return choose(to_edge < 0, -model.brake, _toward(model, speed, goal_speed))


def fast_law(
    model: Model[Any], to_edge: Quantity, speed: Quantity, goal_speed: Quantity
) -> Quantity:
    spare = (
        to_edge - path_and_time(model, speed, model.accel)[0] + goal_speed**2 / (2 * model.brake)
    )
    on_the_way = choose(spare >= 0, model.accel, _toward(model, speed, goal_speed))
    return choose(to_edge < 0, -model.brake, on_the_way)


def slow_law_needs(model: Model[Any], goal_speed: Quantity) -> Quantity:
    """What the goal's width 2Δg has to exceed."""
    return goal_speed * model.epsilon + goal_speed**2 / (2 * model.brake)


def fast_law_needs(model: Model[Any], goal_speed: Quantity) -> Quantity:
    return (goal_speed + model.brake * model.epsilon) ** 2 / (2 * model.brake)


def waypoint_deadline(
    model: Model[float],
    way: float,
    goal_speed: float,
    location_error: float = 0,
    speed_error: float = 0,
) -> float:
    """max(Ve/A, ε)/Δa + (D + 2Δp)/Ve + Vg/B + ε, with Ve = Vg - 2Δs."""
    sure = goal_speed - 2 * speed_error
    start = max(sure / model.accel, model.epsilon) / model.damping
    stop = goal_speed / (model.brake * model.damping) + model.epsilon
    return start + max(way + 2 * location_error, 0) / sure + stop


@dataclass(frozen=True)
class Zones:
    """Distances from each party to where it enters the conflict zone, and to where it has left."""

    robot_in: float
    robot_out: float
    vehicle_in: float
    vehicle_out: float


def crossing_law(
    model: Model[float],
    zones: Zones,
    speed: float,
    vehicle_speed: float,
    least_speed: float,
    vehicle_accel: float,
) -> tuple[int, float]:
    """The first of the five cases that applies, and its largest acceleration. Latch case 2."""
    if zones.robot_out < 0 or zones.vehicle_out < 0:
        return 1, model.accel
    if speed > 0:
        time = zones.robot_out / speed
        if vehicle_speed * time + vehicle_accel * time**2 / 2 < zones.vehicle_in:
            return 2, model.accel
        if zones.vehicle_out < least_speed * zones.robot_in / (speed + model.accel * model.epsilon):
            return 3, model.accel
        if zones.vehicle_out < least_speed * zones.robot_in / speed:
            return 4, 0
    can_stop = path_and_time(model, speed, model.accel)[0] < zones.robot_in
    return 5, model.accel if can_stop else -model.brake


def crossing_deadline(
    model: Model[float], zones: Zones, least_speed: float, top_speed: float
) -> float:
    """The vehicle leaves, the robot notices, and it covers the whole way from rest."""
    accel, way = model.accel * model.damping, zones.robot_out
    dash = math.sqrt(2 * way / accel)
    if accel * dash > top_speed:
        dash = way / top_speed + top_speed / (2 * accel)
    return max(0, zones.vehicle_out) / least_speed + model.epsilon + dash
