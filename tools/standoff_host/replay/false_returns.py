"""Detects returns that are no obstacle: the robot's own chassis, and ghosts from sunlight.

They only explain a result. The firmware still gets every return.
"""

import cmath
from collections import deque
from typing import NamedTuple

import numpy as np

from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Mounting, Scan
from standoff_host.profile import Profile
from standoff_host.replay import beam_geometry
from standoff_host.replay.beam_geometry import BIN_COUNT, Floats, Points

_INITIAL_SCAN_COUNT, _SAMPLE_INTERVAL = 200, 20  # all of the first scans, and then every nth
_MIN_SAMPLE_COUNT = 10
_MAX_CHASSIS_RANGE = 0.8  # m
_MIN_CHASSIS_RATIO = 0.6  # of a bin's beams, since returns near range_min come and go
_MAX_CHASSIS_DEVIATION = 0.015  # m
_MIN_TRAVEL = 1.0  # m, over which a constant return outside the body is attached to the robot
_MIN_WALL_LENGTH, _MAX_WALL_DEVIATION = 0.3, 0.02  # m
_MAX_GHOST_RANGE = 1.5  # m
_MIN_GHOST_DEPTH = 0.3  # m by which both neighbouring beams are longer
_MATCH_DISTANCE = 0.1  # m, within which an adjacent scan confirms a return
_GHOST_WINDOW, _MIN_GHOST_SCAN_COUNT = 20, 10  # samples


class _PosedScan(NamedTuple):
    scan: Scan
    position: complex
    heading: float


class FalseReturnDetector:
    """For one scanner. `profile` is fitted to it, and names it `sensor_name`."""

    def __init__(
        self, profile: Profile, sensor_name: str, scanner: Scanner, mounting: Mounting
    ) -> None:
        self._profile, self._name, self._scanner = profile, sensor_name, scanner
        self._mounting = mounting
        self._recent: deque[_PosedScan] = deque(maxlen=3)
        self._scan_count = self._sample_count = 0
        self._travel = 0.0
        self._beam_counts = np.zeros(BIN_COUNT)
        self._near_moments = np.zeros((3, BIN_COUNT))  # count, sum and sum of squares of ranges
        self._ghost_flags: deque[bool] = deque(maxlen=_GHOST_WINDOW)
        self._first_ghost_time: float | None = None

    def add_scan(self, scan: Scan, position: complex, heading: float) -> None:
        if self._recent:
            self._travel += abs(position - self._recent[-1].position)
        self._recent.append(_PosedScan(scan, position, heading))
        self._scan_count += 1
        if self._scan_count > _INITIAL_SCAN_COUNT and self._scan_count % _SAMPLE_INTERVAL:
            return
        self._sample_count += 1
        bins, ranges = beam_geometry.compute_bins(scan), beam_geometry.extract_returns(scan)
        is_near = ranges < _MAX_CHASSIS_RANGE
        self._beam_counts += np.bincount(bins, minlength=BIN_COUNT)
        for power, sums in enumerate(self._near_moments):
            sums += np.bincount(bins[is_near], ranges[is_near] ** power, BIN_COUNT)
        if len(self._recent) == self._recent.maxlen and self._first_ghost_time is None:
            self._ghost_flags.append(self._has_ghost(*self._recent))
            if sum(self._ghost_flags) >= _MIN_GHOST_SCAN_COUNT:
                self._first_ghost_time = scan.stamp

    def describe_faults(self) -> list[str]:
        faults = []
        if arcs := self._find_chassis_arcs():
            faults.append(
                "The scanner sees the robot's own chassis: some returns keep the same short range"
                f" throughout. Add {arcs} to sensors.{self._name}.masked_deg in the profile, which"
                " makes that blind, or mount the scanner above the chassis."
            )
        if self._first_ghost_time is not None:
            faults.append(
                f"Around {self._first_ghost_time:.0f} s, many scans have ghosts: single near"
                " returns that no adjacent beam or scan confirms, as from sunlight or dust. Each"
                " counts as an obstacle. Shade the scanner, or use one that is rated for sunlight."
                " Under ROS, the speckle filter of laser_filters removes them, and thin poles too."
            )
        return faults

    def _has_ghost(self, before: _PosedScan, middle: _PosedScan, after: _PosedScan) -> bool:
        ranges = beam_geometry.extract_returns(middle.scan)
        neighbours = np.minimum(np.roll(ranges, 1), np.roll(ranges, -1))
        # Among beams that fail, a real surface also gives single returns.
        is_isolated = (neighbours > ranges + _MIN_GHOST_DEPTH) & (neighbours < np.inf)
        is_isolated &= ranges < _MAX_GHOST_RANGE
        if not is_isolated.any():
            return False
        candidates = self._compute_points(middle, np.where(is_isolated, ranges, np.inf))
        others = np.concatenate(
            [
                self._compute_points(each, beam_geometry.extract_returns(each.scan))
                for each in (before, after)
            ]
        )
        distances: Floats = abs(candidates[:, None] - others).min(axis=1, initial=np.inf)
        return bool((distances > _MATCH_DISTANCE).any())

    def _compute_points(self, posed: _PosedScan, ranges: Floats) -> Points:
        """Returns the near returns in the odometry frame."""
        is_near = ranges < 2 * _MAX_GHOST_RANGE
        local = ranges[is_near] * np.exp(1j * beam_geometry.compute_angles(posed.scan)[is_near])
        points = beam_geometry.transform_to_base(local, self._mounting)
        return np.asarray(posed.position + points * cmath.rect(1, posed.heading))

    def _find_chassis_arcs(self) -> list[list[int]]:
        if self._sample_count < _MIN_SAMPLE_COUNT:
            return []
        bins = np.flatnonzero(self._beam_counts)
        counts, sums, squares = self._near_moments[:, bins]
        means = sums / np.maximum(counts, 1)
        is_constant = (counts >= _MIN_CHASSIS_RATIO * self._beam_counts[bins]) & (
            squares / np.maximum(counts, 1) - means**2 < _MAX_CHASSIS_DEVIATION**2
        )
        local = means * np.exp(1j * np.radians(bins))
        points = beam_geometry.transform_to_base(local, self._mounting)
        # The fitted profile's masks are negated angles in the direction of the sweep.
        for start, end in self._profile.sensors[self._name].masked_deg:
            is_constant &= (-self._scanner.sense * bins - start) % 360 > (end - start) % 360
        arcs = []
        for run in beam_geometry.find_runs(is_constant):
            if self._is_attached(points[run]):
                first, last = beam_geometry.compute_arc(bins[run])
                arcs.append([first - 1, last + 1])
        return arcs

    def _is_attached(self, points: Points) -> bool:
        if np.median(abs(points)) <= self._profile.robot.radius:
            return True
        # A wall that the robot follows keeps its range too.
        is_wall = np.ptp(points.real) > _MIN_WALL_LENGTH and points.imag.std() < _MAX_WALL_DEVIATION
        return self._travel >= _MIN_TRAVEL and not is_wall
