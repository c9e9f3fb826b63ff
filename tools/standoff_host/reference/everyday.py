"""The everyday rule: the obstacle classes, and the tests (V, c) that a reading of each must pass.

The robot is at the origin and heads along x.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

from standoff_host.reference.condition import Model, Quantity, aged, needed_distance
from standoff_host.reference.curves import distance_to_stretch

LANE_TURN = math.pi / 2


class ObstacleClass(Enum):
    MOVING = auto()  # or not yet observed for W
    ON_ARC = auto()  # stationary, on the commanded arc
    BESIDE = auto()  # stationary, anywhere else


@dataclass(frozen=True)
class ClassParameters[Number]:
    obstacle_speed: Number  # V
    still_speed: Number
    creep_speed: Number
    max_contact_speed: Number
    stride: Number  # by which a leg may lead a body that moves at V


@dataclass(frozen=True)
class ContactTest:
    """The robot must be down to `contact_speed` before an obstacle at `obstacle_speed` arrives."""

    obstacle_speed: Quantity
    contact_speed: Quantity = 0
    stride: Quantity = 0
    waiver_speed: Quantity = 0  # the test is waived while the robot stays at or below this speed


def build_class_table(
    parameters: ClassParameters[Any],
) -> dict[ObstacleClass, tuple[ContactTest, ...]]:
    """Returns the tests of each class. The first is the rest test, which has no waiver."""
    speed, creep_speed = parameters.obstacle_speed, parameters.creep_speed
    max_speed, stride = parameters.max_contact_speed, parameters.stride if speed else 0
    static_test = ContactTest(0)
    return {
        ObstacleClass.MOVING: (ContactTest(speed, stride=stride),),
        ObstacleClass.ON_ARC: (static_test, ContactTest(speed, creep_speed, stride, creep_speed)),
        ObstacleClass.BESIDE: (
            static_test,
            ContactTest(speed, max_speed, stride, max_speed),
            ContactTest(min(parameters.still_speed, speed), waiver_speed=creep_speed),
        ),
    }


@dataclass(frozen=True)
class Rule[Number]:
    obstacle_speed: Number  # V
    still_speed: Number  # V_s
    watch_time: Number  # W
    lane_half_width: Number
    tolerance: Number
    range_error: Number
    speed_error: Number  # Δs
    heading_error: Number  # Δθ
    curvature_error: Number  # Δκ


def odometry_error(rule: Rule[Any], robot_speed: Quantity) -> Quantity:
    """How far the wheels may misplace the robot within W."""
    travel = robot_speed * rule.watch_time
    veer = travel * (rule.heading_error + rule.curvature_error * travel / 2)
    return rule.speed_error * rule.watch_time + veer


def slowest_noticed(rule: Rule[Any], robot_speed: Quantity) -> Quantity:
    """u: whatever comes nearer faster than this is sure to count as moved."""
    hidden = 2 * rule.range_error + odometry_error(rule, robot_speed)
    return (rule.tolerance + hidden) / rule.watch_time


def has_moved(rule: Rule[Any], distance: Quantity, seen_free: Quantity) -> Quantity:
    """Both are counted from where the lidar was when it saw that much free."""
    return distance < seen_free - rule.tolerance


def in_lane(point: complex, curvature: float, half_width: float, direction: int = 1) -> bool:
    """Whether the body would sweep it, going forward (1) or back (-1) along this circle."""
    ahead = direction * point.real
    length = LANE_TURN / abs(curvature) if curvature else math.inf
    return ahead >= 0 and bool(
        distance_to_stretch(ahead, point.imag, curvature, length) <= half_width
    )


def compute_margin(
    model: Model[Any],
    test: ContactTest,
    distance: Quantity,
    age: Quantity,
    speed: Quantity,
    accel: Quantity = None,
) -> Quantity:
    """Returns the distance by which a reading passes `test` without its waiver; it must exceed 0.

    `distance` runs from the robot's present position to where the reading was, `age` ago.
    """
    own = replace(model, obstacle_speed=test.obstacle_speed)
    needed = needed_distance(own, speed, accel, contact_speed=test.contact_speed)
    return aged(own, distance, age, 0) - test.stride - needed
