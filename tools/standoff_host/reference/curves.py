"""The conditions that depend on the robot's curve: sharp turns and orientation.

The robot is at the origin and heads along x. Its curvature κ is positive to the left.
"""

from typing import Any

import numpy as np

from standoff_host.reference.condition import Model, Quantity, path_and_time


def distance_to_circle(x: Quantity, y: Quantity, curvature: Quantity) -> Quantity:
    """dc, in a form that also holds for a straight line."""
    spread = 1 + np.hypot(curvature * x, 1 - curvature * y)
    return np.abs(curvature * (x * x + y * y) - 2 * y) / spread


def distance_to_stretch(x: Quantity, y: Quantity, curvature: float, length: float) -> Quantity:
    """The distance to just the part of the circle that the robot drives."""
    if curvature == 0:
        return np.hypot(x - np.clip(x, 0, length), y)
    along = np.arctan2(abs(curvature) * x, 1 - curvature * y) % (2 * np.pi) / abs(curvature)
    angle = curvature * length
    end_x, end_y = np.sin(angle) / curvature, 2 * np.sin(angle / 2) ** 2 / curvature
    to_ends = np.minimum(np.hypot(x, y), np.hypot(x - end_x, y - end_y))
    return np.where(along <= length, distance_to_circle(x, y, curvature), to_ends)


def needed_beside(
    model: Model[Any], speed: Quantity, accel: Quantity, heading_error: float, curve_error: float
) -> Quantity:
    """V·T + m + L·Δθ + L²·Δκ/2: what an obstacle's distance from the arc has to exceed."""
    path, time = path_and_time(model, speed, accel)
    veer = np.minimum(path * heading_error + path * path * curve_error / 2, 2 * path)
    return model.obstacle_speed * time + model.margin + veer


def stays_in_view(path: Quantity, curvature: Quantity, curve_error: float, view: float) -> Quantity:
    """(|κ| + Δκ)·L < γ - 2Δθ, where `view` is the right-hand side."""
    return (abs(curvature) + curve_error) * path < view
