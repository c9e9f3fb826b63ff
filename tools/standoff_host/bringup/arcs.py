"""Finds the curve that a robot has driven, from what its lidar saw before and after."""

import numpy as np
from numpy.typing import NDArray

_STEP = 0.005  # 1/m between two curvatures that are tried
_NEAR = 0.15  # m; a point that fits worse has no partner
_WIDEST_GAP = 0.3  # of the range, between two echoes of one surface
_LEAST_POINTS = 20
_LEAST_FIT = 0.5  # of the points
_RIVAL_TURN = 0.25  # rad from the best fit, beyond which another is a rival
_RIVAL_SHARE = 0.85  # of the best fit, that a rival may reach


def _fit(before: NDArray[np.complex128], after: NDArray[np.complex128]) -> float:
    """1 if each of the later points lies on the earlier outline, and 0 if none is near it."""
    sides = np.roll(before, -1) - before
    sides = sides * (abs(sides) < _WIDEST_GAP * abs(before)) + 1e-9
    offsets = after[:, None] - before
    gaps = np.abs(offsets - np.clip((offsets / sides).real, 0, 1) * sides).min(axis=1)
    return float(np.mean(1 - np.minimum(gaps / _NEAR, 1) ** 2))


def curvature(
    before: list[complex], after: list[complex], travel: float, tightest: float
) -> float | None:
    """Each list is in the order of the beams, as seen from the robot. None if they cannot tell."""
    if min(len(before), len(after)) < _LEAST_POINTS:
        return None
    turns = np.arange(-tightest, tightest, _STEP) * travel
    ways = travel * np.sinc(turns / (2 * np.pi)) * np.exp(0.5j * turns)
    earlier, later = np.array(before), np.array(after)
    moved = zip(ways, np.exp(1j * turns), strict=True)
    fits = np.array([_fit(earlier, way + later * turned) for way, turned in moved])
    best = int(fits.argmax())
    rival = fits[abs(turns - turns[best]) > _RIVAL_TURN].max(initial=0)
    is_clear = fits[best] >= _LEAST_FIT and rival < _RIVAL_SHARE * fits[best]
    return float(turns[best] / travel) if is_clear else None
