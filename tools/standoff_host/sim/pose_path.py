"""Follows a path from the lattice: sections of one direction, with rotations between them."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from standoff_host.profile import Profile, derived
from standoff_host.sim.body import Body
from standoff_host.sim.lattice import LatticePose, resample_polyline
from standoff_host.sim.walls import Points
from standoff_host.sim.way import POINT_SPACING, Way

_MAX_BLENDED_ROTATION = 0.4  # rad; a smaller rotation in place is driven as part of a bend
_SPACING = 0.025  # m between the points that are smoothed
_SMOOTHING_POINTS = 3  # on each side of a point
_EXTENSION = 0.7  # m beyond a section's end, so that there is always a point to steer for
_HEADING_TOLERANCE = 0.08  # rad
_END_TOLERANCE = 0.02  # m
_DECELERATION = 0.4  # m/s² toward a section's end
_MIN_SPEED, _REVERSE_SPEED = 0.05, 0.3  # m/s
_ROTATION_GAIN = 3.0  # rad/s per rad of heading error
_TURN_RATE_FRACTION = 0.6  # of the top turn rate in a bend; the rest corrects errors


@dataclass(frozen=True)
class _Section:
    direction: int  # 1 forward, -1 in reverse
    rotation: float  # rad that the plan rotates in place before it
    heading: float  # at its start
    length: float
    way: Way  # with the extension


def _smooth_polyline(corners: Points) -> Points:
    """Returns a moving average that keeps both ends."""
    points = resample_polyline(corners, _SPACING)
    count = min(_SMOOTHING_POINTS, len(points) - 1)
    padded = np.pad(points, count, "reflect", reflect_type="odd")
    return np.convolve(padded, np.ones(2 * count + 1) / (2 * count + 1), "valid")


def _split_sections(poses: list[LatticePose]) -> list[tuple[float, list[LatticePose]]]:
    """Returns each section's preceding rotation and its poses, the first of which is its start."""
    sections: list[tuple[float, list[LatticePose]]] = []
    rotation = 0.0
    for previous, pose in pairwise(poses):
        if not pose.direction:
            rotation += math.remainder(pose.heading - previous.heading, math.tau)
            continue
        is_reversal = not sections or sections[-1][1][-1].direction != pose.direction
        if is_reversal or abs(rotation) > _MAX_BLENDED_ROTATION:
            sections.append((rotation, [previous]))
        sections[-1][1].append(pose)
        rotation = 0.0
    return sections


class PosePath:
    """It slows for bends and for the end of a section, and for no obstacle."""

    def __init__(self, poses: list[LatticePose], profile: Profile) -> None:
        self.points: Points = np.array([pose.position for pose in poses])
        self.length = float(abs(np.diff(self.points)).sum())
        self.first_heading, self.last_heading = poses[0].heading, poses[-1].heading
        self._turn_acceleration = derived.turn_acceleration(profile)
        max_turn_rate = _TURN_RATE_FRACTION * profile.robot.top_turn_rate
        self._sections = []
        for rotation, its in _split_sections(poses):
            points = _smooth_polyline(np.array([pose.position for pose in its]))
            last = its[-1]
            beyond = last.position + last.direction * cmath.rect(_EXTENSION, last.heading)
            way = Way(np.append(points, beyond), max_turn_rate)
            length = way.length - _EXTENSION
            self._sections.append(_Section(last.direction, rotation, its[0].heading, length, way))
        self._is_aligned = not (
            self._sections and abs(self._sections[0].rotation) > _MAX_BLENDED_ROTATION
        )

    @property
    def is_finished(self) -> bool:
        return not self._sections

    def get_remaining_points(self) -> Points:
        """Returns the points not yet steered for, without the sections' extensions."""
        count = round(_EXTENSION / POINT_SPACING)
        remaining = [section.way.get_remaining_points()[:-count] for section in self._sections]
        return np.concatenate([*remaining, self.points[-1:]])

    def compute_velocity(self, body: Body, max_speed: float) -> tuple[float, float]:
        """Returns the speed and the turn rate. At the end of a section, advances to the next."""
        if not self._sections:
            return 0.0, 0.0
        section = self._sections[0]
        if not self._is_aligned:
            if turn_rate := self._compute_rotation(section, body):
                return 0.0, turn_rate
            self._is_aligned = True
        aim, speed = section.way.aim(body)
        remaining = section.length - section.way.measure_progress(body.position)
        if remaining < _END_TOLERANCE:
            self._sections.pop(0)
            self._is_aligned = False
            return 0.0, 0.0
        if len(self._sections) > 1:
            speed = min(speed, max(_MIN_SPEED, math.sqrt(_DECELERATION * remaining)))
        speed = min(speed, max_speed, _REVERSE_SPEED if section.direction < 0 else math.inf)
        offset = section.direction * (aim - body.position) * cmath.rect(1, -body.heading)
        return section.direction * speed, speed * 2 * offset.imag / (abs(offset) ** 2 or 1)

    def _compute_rotation(self, section: _Section, body: Body) -> float:
        """Returns the turn rate toward the section's heading, or 0 once the robot has it."""
        error = math.remainder(section.heading - body.heading, math.tau)
        if abs(error) > math.pi / 2 and error * section.rotation < 0:  # the plan turns the long way
            error += math.copysign(math.tau, section.rotation)
        if abs(error) < _HEADING_TOLERANCE:
            return 0.0
        rate = min(_ROTATION_GAIN * abs(error), math.sqrt(self._turn_acceleration * abs(error)))
        return math.copysign(rate, error)
