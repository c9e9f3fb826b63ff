"""Tests whether the odometry describes the motion that the scans show.

Under the true motion, no return of one scan lies in space that another scan saw to be free. The
odometry is compared with the motions that common set-up faults would give.
"""

import cmath
import math
import statistics
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standoff_host.logs.log import Mounting, Scan
from standoff_host.replay import beam_geometry
from standoff_host.replay.beam_geometry import Floats, Points
from standoff_host.replay.track import Track

_PAIR_INTERVAL = (0.45, 1.2)  # s between the two scans of a pair
_MAX_PAIR_COUNT = 60
_MIN_TRANSLATION, _MIN_ROTATION = 0.01, 0.05  # m and rad within a pair
_MAX_POINT_COUNT = 240
_MIN_RANGE = 0.3  # m; a nearer return may be the robot's own chassis
_TOLERANCE, _RELATIVE_TOLERANCE = 0.05, 0.01  # m, and a fraction of the range
_MIN_CONFLICT_COUNT = 8
_CONFLICT_RATIO = 3  # by which a motion has to exceed the best one's conflicts to be refuted
_RESIDUAL_WEIGHT = 0.3  # of a conflict; otherwise scans that do not overlap would fit best
_DISTANCES = np.arange(0.04, 1.5, 0.04)  # m
_DIRECTIONS = np.exp(1j * np.radians(np.arange(0, 360, 15)))
_TURN_FACTORS = np.array([0.25, 0.5, 0.7, 1.4, 2, 4])
_MIN_MISMATCH_COUNT = 4
_MIN_ANGLE_ERROR_DEG = 20


class _Motion(NamedTuple):
    translation: complex  # in the base frame of the first scan
    rotation: float


class _PreparedScan:
    def __init__(self, scan: Scan, mounting: Mounting) -> None:
        self._mounting, self._step = mounting, abs(scan.step)
        order = slice(None, None, 1 if scan.step > 0 else -1)
        ranges = beam_geometry.extract_returns(scan)[order]
        angles = beam_geometry.compute_angles(scan)[order]
        self._first_angle = angles[0]
        is_used = (ranges > _MIN_RANGE) & (ranges < np.inf)
        # Between two beams, space is free up to the nearer return. Without both, it is unknown.
        known = np.where(is_used, ranges, np.nan)
        self._free_ranges = np.append(np.minimum(known[:-1], known[1:]), np.nan)
        points = ranges[is_used] * np.exp(1j * angles[is_used])
        stride = len(points) // _MAX_POINT_COUNT + 1
        self.points = beam_geometry.transform_to_base(points[::stride], mounting)

    def compare_points(self, points: Points) -> tuple[NDArray[np.intp], Floats]:
        """Returns, for each row, the count of points in free space, and the truncated residual."""
        local = beam_geometry.transform_to_scanner(points, self._mounting)
        indexes = ((np.angle(local) - self._first_angle) % math.tau / self._step).astype(int)
        free_ranges = self._free_ranges[np.minimum(indexes, len(self._free_ranges) - 1)]
        depths = (free_ranges - abs(local)) / (_TOLERANCE + _RELATIVE_TOLERANCE * free_ranges)
        return (depths > 1).sum(axis=1), np.fmin(depths**2, 1).sum(axis=1)


def diagnose_odometry(scans: Iterable[Scan], track: Track, mounting: Mounting) -> str | None:
    """Returns the cause and the remedy of a mismatch. `scans` are on the track's clock."""
    mismatches: list[tuple[_Motion, _Motion]] = []
    match_count = pair_count = 0
    for first, second, reported in _select_pairs(scans, track):
        prepared = _PreparedScan(first, mounting), _PreparedScan(second, mounting)
        if observed := _estimate_motion(*prepared, reported):
            if observed == reported:
                match_count += 1
            else:
                mismatches.append((reported, observed))
        if (pair_count := pair_count + 1) == _MAX_PAIR_COUNT:
            break
    if len(mismatches) < max(_MIN_MISMATCH_COUNT, 2 * match_count, pair_count / 4):
        return None
    return f"The scans and the odometry disagree: {_describe_mismatch(mismatches)}."


def _select_pairs(scans: Iterable[Scan], track: Track) -> Iterator[tuple[Scan, Scan, _Motion]]:
    """Yields pairs of scans between which the odometry reports motion."""
    first = None
    for scan in scans:
        first = first or scan
        if (interval := scan.stamp - first.stamp) < _PAIR_INTERVAL[0]:
            continue
        motion = track.at(np.array([first.stamp, scan.stamp]))
        translation = complex(np.diff(motion.position)[0]) * cmath.rect(1, -motion.heading[0])
        rotation = float(np.diff(motion.heading)[0])
        has_moved = abs(translation) >= _MIN_TRANSLATION or abs(rotation) >= _MIN_ROTATION
        if has_moved and motion.is_known.all() and interval <= _PAIR_INTERVAL[1]:
            yield first, scan, _Motion(translation, rotation)
        first = scan


def _estimate_motion(
    first: _PreparedScan, second: _PreparedScan, reported: _Motion
) -> _Motion | None:
    """Returns `reported` unless the scans refute it, and None if they show no motion at all.

    A featureless corridor shows none, and neither does a person who keeps pace with the robot.
    """

    def score(translations: Points, rotations: Floats) -> tuple[NDArray[np.intp], Floats]:
        shifts, turns = translations[:, None], np.exp(1j * rotations)[:, None]
        forward = first.compare_points(shifts + turns * second.points)
        backward = second.compare_points((first.points - shifts) / turns)
        conflicts = forward[0] + backward[0]
        return conflicts, conflicts + _RESIDUAL_WEIGHT * (forward[1] + backward[1])

    (at_rest, as_reported), _ = score(
        np.array([0j, reported.translation]), np.array([0, reported.rotation])
    )
    if at_rest < _MIN_CONFLICT_COUNT:
        return None
    if as_reported < _MIN_CONFLICT_COUNT:
        return reported
    translations, rotations = _build_candidates(reported)
    conflicts, costs = score(translations, rotations)
    best = int(costs.argmin())
    limit = max(_CONFLICT_RATIO * conflicts[best], conflicts[best] + _MIN_CONFLICT_COUNT)
    if at_rest < limit:
        return None
    if as_reported < limit:
        return reported
    return _Motion(complex(translations[best]), float(rotations[best]))


def _build_candidates(reported: _Motion) -> tuple[Points, Floats]:
    translation, rotation = reported
    direction = cmath.rect(1, cmath.phase(translation))
    scaled = np.outer([direction, -direction], _DISTANCES).ravel()
    translations = np.concatenate((translation * _DIRECTIONS, scaled))
    rotations = np.full(len(translations), rotation)
    if abs(rotation) < _MIN_ROTATION:
        return translations, rotations
    # A wrong track scales the rotation alone, and a wrong wheel size the translation too.
    rescaled = np.tile(rotation * _TURN_FACTORS, 2)
    rescaled_translations = translation * np.append(_TURN_FACTORS**0, _TURN_FACTORS)
    return (
        np.concatenate((translations, translations, rescaled_translations)),
        np.concatenate((rotations, -rotations, rescaled)),
    )


def _describe_mismatch(mismatches: list[tuple[_Motion, _Motion]]) -> str:
    turn_ratios = [
        observed.rotation / reported.rotation
        for reported, observed in mismatches
        if abs(reported.rotation) >= _MIN_ROTATION
    ]
    ratios = [
        observed.translation / reported.translation
        for reported, observed in mismatches
        if abs(reported.translation) >= _MIN_TRANSLATION
    ] or [1]
    turn_ratio, scale = statistics.median(turn_ratios or [1]), statistics.median(map(abs, ratios))
    angle_deg = abs(math.degrees(cmath.phase(sum(ratio / abs(ratio) for ratio in ratios))))
    if angle_deg > 180 - _MIN_ANGLE_ERROR_DEG:
        return (
            "the scans show motion in the opposite direction. Either the odometry's sign is"
            " reversed, or the scanner's transform is off by 180°. Drive forward, and check that"
            " the odometry's speed is positive and that the ranges ahead of the robot shrink"
        )
    if turn_ratio < 0:
        return (
            "the scans show turns in the opposite direction. Check whether the scanner is upside"
            " down or mirrored in its transform, and whether the encoders' sides are swapped"
        )
    if angle_deg > _MIN_ANGLE_ERROR_DEG:
        return (
            f"their directions of travel differ by about {angle_deg:.0f}°. Correct the yaw of the"
            " scanner's transform"
        )
    if abs(math.log(scale)) >= abs(math.log(turn_ratio)) / 2:
        return (
            f"the scans show about {scale:.1f} times the odometry's distance. Correct the wheel"
            " radius, the gear ratio or the encoder's counts per revolution"
        )
    return (
        f"the scans show about {turn_ratio:.1f} times the odometry's rotation. Correct the"
        " distance between the wheels"
    )
