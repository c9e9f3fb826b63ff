"""What a scanner is like, as its first scans show."""

import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from standoff_host.logs.log import Mounting, Scan
from standoff_host.profile.vision import SECTOR_DEG, SECTORS

_USUAL_PERIOD = 0.1  # s, where there is only one scan
_PERIODS = (0.005, 1.0)  # s
_NARROWEST, _WIDEST = 1e-3, 13  # rad
_EDGE_DEG = 0.26  # that a sector may lack at the edge of the view, beyond a step
_FULL_TURN_DEG = 357


def is_usable(scan: Scan) -> bool:
    width = abs(scan.step) * len(scan.ranges)
    has_angles = abs(scan.first_angle) < _WIDEST and _NARROWEST < width < _WIDEST
    return has_angles and len(scan.ranges) > 1 and math.isfinite(scan.stamp)


@dataclass(frozen=True)
class Scanner:
    """Its own angles start at its mark, and rise the way that it sweeps."""

    mounting: Mounting | None  # None for the profile's
    period: float
    slow_period: float  # that few scans exceed
    sweep_time: float
    sense: int  # 1 if it sweeps anticlockwise, as seen from its own top
    in_view: frozenset[int]  # the sectors that its scans cover whole
    reach: float
    least: float
    step_deg: float  # between two ranges
    delay: float = 0  # s from a scan's last beam until the guard has it, at worst

    @classmethod
    def of(cls, scans: Sequence[Scan], mounting: Mounting | None, delay: float = 0) -> "Scanner":
        """Takes usable scans. No odd one among them, such as a short first one, has a say."""
        steps = sorted(b.stamp - a.stamp for a, b in itertools.pairwise(scans) if b.stamp > a.stamp)
        period = min(max(statistics.median_low(steps or [_USUAL_PERIOD]), _PERIODS[0]), _PERIODS[1])
        slow = min(max(steps[len(steps) * 9 // 10] if steps else 0, period), 2 * period)
        by_width = sorted(scans, key=lambda scan: abs(scan.step) * len(scan.ranges))
        usual = by_width[len(by_width) * 3 // 4]
        sense = 1 if (usual.step > 0) == (usual.duration >= 0 or math.isnan(usual.duration)) else -1
        in_view = _view(usual, sense)
        if np.ma.is_masked(usual.ranges):  # a recording of Standoff's leaves out what was masked
            in_view &= {sector for scan in scans for sector in _present(scan, sense)}
        sweep_time = min(abs(usual.duration), period) if math.isfinite(usual.duration) else 0
        return cls(
            mounting,
            period,
            slow,
            sweep_time,
            sense,
            frozenset(in_view),
            usual.reach,
            usual.least,
            math.degrees(abs(usual.step)),
            delay,
        )

    @property
    def sees_all_round(self) -> bool:
        return len(self.in_view) == SECTORS


def own_degrees(scan: Scan, sense: int) -> np.ndarray:
    return np.asarray(
        np.degrees(sense * (scan.first_angle + scan.step * np.arange(len(scan.ranges))))
    )


def _view(scan: Scan, sense: int) -> set[int]:
    """A sector needs a beam of its own at the edge of the view, and nearly all of its width."""
    degrees, step = own_degrees(scan, sense), math.degrees(abs(scan.step))
    first, last = degrees.min(), degrees.max()
    if last - first + step >= _FULL_TURN_DEG:
        return set(range(SECTORS))
    slack = min(step + _EDGE_DEG, SECTOR_DEG * 0.9)
    whole = range(math.ceil((first - slack) / SECTOR_DEG), int((last + slack) // SECTOR_DEG))
    return {sector % SECTORS for sector in whole}


def _present(scan: Scan, sense: int) -> set[int]:
    degrees = own_degrees(scan, sense)[~np.ma.getmaskarray(scan.ranges)]
    return set((degrees // SECTOR_DEG % SECTORS).astype(int).tolist())
