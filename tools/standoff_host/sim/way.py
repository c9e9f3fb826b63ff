"""A planned way, and how to keep to it. It slows for its bends, and for nothing else."""

import cmath
import math

import numpy as np

from standoff_host.sim.body import Body
from standoff_host.sim.walls import Points

POINT_SPACING = 0.05  # m
_SIDEWAYS = 1.0  # m/s² in a bend
_SLOWING = 1.0  # m/s² before one
_LOOKS_AHEAD = 0.25  # m, at rest
_LOOKS_AHEAD_TIME = 0.35  # s
_BEND = 12  # points over which a bend is measured


class Way:
    def __init__(self, corners: Points, max_turn_rate: float = math.inf) -> None:
        gone = np.append(0, np.cumsum(abs(np.diff(corners))))
        self.length = float(gone[-1])
        along = np.append(np.arange(0, self.length, POINT_SPACING), self.length)
        self.points: Points = np.interp(along, gone, corners)
        headings = np.unwrap(np.angle(np.diff(self.points))) if self.length else np.zeros(1)
        padded = np.pad(headings, (_BEND // 2, _BEND // 2 + 1), "edge")
        curvatures = abs(padded[_BEND:] - padded[:-_BEND]) / (_BEND * POINT_SPACING)
        radii = 1 / np.maximum(curvatures[: len(along)], 1e-3)
        squares = np.minimum(_SIDEWAYS * radii, (max_turn_rate * radii) ** 2) + 2 * _SLOWING * along
        self._speeds = np.sqrt(np.minimum.accumulate(squares[::-1])[::-1] - 2 * _SLOWING * along)
        self._aim = 0

    def aim(self, body: Body) -> tuple[complex, float]:
        """The point to steer for, and the highest speed."""
        reach = _LOOKS_AHEAD + _LOOKS_AHEAD_TIME * abs(body.speed)
        last = len(self.points) - 1
        while self._aim < last and abs(self.points[self._aim] - body.position) < reach:
            self._aim += 1
        here = max(0, self._aim - round(reach / POINT_SPACING))
        return complex(self.points[self._aim]), float(self._speeds[here : self._aim + 1].min())

    def measure_progress(self, position: complex) -> float:
        """Returns the length up to the point nearest to `position`, in the last metre aimed for."""
        first = max(0, self._aim - round(1 / POINT_SPACING))
        return (
            first + int(abs(self.points[first : self._aim + 1] - position).argmin())
        ) * POINT_SPACING

    def get_remaining_points(self) -> Points:
        return self.points[self._aim :]

    @property
    def first_heading(self) -> float:
        ahead = self.points[: round(_LOOKS_AHEAD / POINT_SPACING) + 1]
        return cmath.phase(ahead[-1] - ahead[0])
