"""Exact scans of a lidar at the robot's centre. A pose is (complex position, heading)."""

import cmath
import math

import numpy as np


def compute_pose(speed, turn_rate, time):
    if not turn_rate:
        return complex(speed * time), 0.0
    return speed * (cmath.exp(1j * turn_rate * time) - 1) / 1j / turn_rate, turn_rate * time


def flatten_pose(pose):
    return pose[0].real, pose[0].imag, pose[1]


def compute_directions(pose, beam_count):
    return np.exp(1j * (pose[1] + math.tau * np.arange(beam_count) / beam_count))


def cast_scan(pose, discs, room_radius=math.inf, beam_count=360):
    """Returns the ranges to `discs`, each (centre, radius), in a round room about the origin."""
    directions = compute_directions(pose, beam_count)
    room_centre = -pose[0] / directions
    ranges = room_centre.real + np.sqrt(room_radius**2 - room_centre.imag**2)
    if not discs:
        return ranges
    centres, radii = (np.array(column)[:, None] for column in zip(*discs, strict=True))
    local = (centres - pose[0]) / directions
    is_hit = (local.real > 0) & (abs(local.imag) < radii)
    hits = local.real - np.sqrt(np.maximum(radii**2 - local.imag**2, 0))
    return np.minimum(ranges, np.where(is_hit, hits, math.inf).min(axis=0))


def locate_returns(pose, ranges):
    return pose[0] + ranges * compute_directions(pose, len(ranges))


def cast_corridor_scan(pose, discs, half_width):
    """Returns the ranges to `discs` between walls at y = ±`half_width`, or 0 beyond 8 m."""
    sines = compute_directions(pose, 360).imag
    walls = (half_width - np.sign(sines) * pose[0].imag) / np.maximum(abs(sines), 1e-9)
    ranges = np.minimum(walls, cast_scan(pose, discs))
    return np.where(ranges < 8, ranges, 0)
