"""Turns a scan into what a driver gives the firmware: beams in the order of a turning rotor."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from standoff.base.angles import TURN
from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Findings, Scan
from standoff_host.profile.schema import Sensor
from standoff_host.profile.vision import SECTOR_DEG, SECTORS

# The firmware takes a step of over 2.5° for lost beams, and over 64 in a sector for a stuck rotor.
_WIDEST_STEP_DEG, _FINEST_STEP_DEG = 2.0, 0.125
_FURTHEST = 65.0  # m
_WIDEST_OVERLAP = TURN // 12
_BEAM = np.dtype([("angle", "<u2"), ("range_mm", "<u2")])


@dataclass(frozen=True, slots=True)
class Sweep:
    beams: NDArray[np.void]  # each with an `angle`, and a `range_mm` that is 0 for no echo
    measured: int  # the rest only carry the rotor through what the scanner cannot see
    start: float
    duration: float
    is_whole: bool  # it has a beam in each sector that is not masked


@dataclass(frozen=True)
class _Layout:
    pooled: int  # neighbours, for which their nearest echo stands
    order: NDArray[np.intp]  # for each beam, which range it has
    blank: NDArray[np.void]
    is_whole: bool


def compute_beam_step_deg(scanner: Scanner) -> float:
    """Returns the angle between two beams of a `Sweep`, after pooling or copying ranges."""
    step_deg = scanner.step_deg
    pooled, copies = math.ceil(_FINEST_STEP_DEG / step_deg), math.ceil(step_deg / _WIDEST_STEP_DEG)
    return step_deg * pooled / copies


class BeamMaker:
    def __init__(
        self, scanner: Scanner, sensor: Sensor, masked: list[bool], findings: Findings
    ) -> None:
        """`sensor` is what the firmware takes the scanner for."""
        behind_deg = (180 - sensor.heading_deg) * (1 if sensor.upside_down else -1) % 360
        self._masked = masked
        self._scanner, self._findings = scanner, findings
        self._seam_deg = behind_deg // SECTOR_DEG * SECTOR_DEG
        self._last_angle: int | None = None
        self._layout = functools.lru_cache(maxsize=64)(self._lay_out)

    def sweep(self, scan: Scan) -> Sweep:
        start, duration = scan.stamp, scan.duration if math.isfinite(scan.duration) else 0
        start, is_reversed = start + max(min(duration, 0), -self._scanner.period), duration < 0
        if (scan.step * self._scanner.sense < 0) != is_reversed:  # against its habit
            duration = 0
        duration = min(abs(duration), self._scanner.period)
        layout = self._layout(scan.first_angle, scan.step, len(scan.ranges), duration == 0)
        ranges_mm = self._ranges_mm(scan)
        if layout.pooled > 1:  # less 1, no echo is the longest range
            groups = np.arange(0, len(ranges_mm), layout.pooled)
            ranges_mm = np.minimum.reduceat(ranges_mm - np.uint16(1), groups) + np.uint16(1)
        beams, measured = layout.blank.copy(), len(layout.order)
        beams["range_mm"][:measured] = ranges_mm[layout.order]
        if np.ma.is_masked(scan.ranges):
            absent = np.flatnonzero(np.ma.getmaskarray(scan.ranges)[layout.order * layout.pooled])
            beams, measured = np.delete(beams, absent), measured - len(absent)
        seen_before = self._overlap(beams["angle"][:measured])
        if len(beams) > seen_before:
            self._last_angle = int(beams["angle"][-1])
        share = seen_before / max(measured, 1)
        return Sweep(
            beams[seen_before:],
            measured - seen_before,
            start + share * duration,
            (1 - share) * duration,
            layout.is_whole
            and len(beams) == len(layout.blank)
            and seen_before * SECTORS < measured,
        )

    def _overlap(self, angles: NDArray[np.uint16]) -> int:
        """How many beams lie behind the end of the last scan. A rotor would take a turn to them."""
        if self._last_angle is None or not len(angles):
            return 0
        behind = (self._last_angle - int(angles[0])) % TURN
        if not 0 < behind < _WIDEST_OVERLAP:
            return 0
        return int(np.searchsorted(angles - angles[0], behind))

    def _ranges_mm(self, scan: Scan) -> NDArray[np.uint16]:
        """REP 117: -inf is too near, and all else outside the scanner's limits is no echo."""
        ranges, reach = np.asarray(scan.ranges), min(scan.reach, _FURTHEST)
        with np.errstate(invalid="ignore"):  # a signalling NaN
            is_echo = (ranges >= (scan.least if scan.least > 0.001 else 0.001)) & (ranges <= reach)
            ranges_mm = (np.where(is_echo, ranges, 0) * 1000.0001).astype(np.uint16)
            bad = ranges[~is_echo & ~np.ma.getmaskarray(scan.ranges)]
            if len(bad):
                self._count(bad, reach)
                ranges_mm[ranges == -np.inf] = 1
        return ranges_mm

    def _count(self, bad: NDArray[np.float64], reach: float) -> None:
        kinds = (bad == np.inf, bad == -np.inf, bad == 0, bad > reach, np.isnan(bad))
        infinite, too_near, zero, beyond, lost = (int(np.count_nonzero(kind)) for kind in kinds)
        add = self._findings.add
        add("beams with inf, taken for no echo", infinite)
        add("beams with NaN, taken for no echo", lost)
        add("beams with 0, taken for no echo", zero)
        add("beams beyond the scanner's range, taken for no echo", beyond - infinite)
        add("beams with -inf, taken for too close", too_near)
        add("beams under range_min, taken for no echo", len(bad) - beyond - too_near - zero - lost)

    def _lay_out(self, first: float, step: float, count: int, is_snapshot: bool) -> _Layout:
        scanner, step_deg = self._scanner, math.degrees(abs(step))
        pooled = min(math.ceil(_FINEST_STEP_DEG / step_deg), count)
        middles = np.arange(0, count, pooled) + (pooled - 1) / 2
        degrees = np.degrees(scanner.sense * (first + step * middles))
        # A coarse scanner's beam stands for the whole of its step.
        copies = math.ceil(step_deg / _WIDEST_STEP_DEG)
        spread = (np.arange(copies) - (copies - 1) / 2) * step_deg / copies
        degrees = (degrees[:, None] + spread).ravel()
        # A sweep's two ends age longest. Beams of one instant may start anywhere, so at the rear.
        start = self._seam_deg if is_snapshot and scanner.sees_all_round else degrees.min()
        turned = (degrees - start + 1e-4) % 360 if is_snapshot else degrees - start + 1e-4
        order = np.argsort(turned, kind="stable")
        order = order[turned[order] < 360]
        degrees = start + turned[order]
        degrees = np.concatenate((degrees, self._blind_degrees(degrees[0], degrees[-1])))
        blank = np.zeros(len(degrees), _BEAM)
        blank["angle"] = np.ceil(degrees % 360 / 360 * TURN).astype(int) % TURN
        is_covered = np.array(self._masked)
        is_covered[blank["angle"][: len(order)].astype(int) * SECTORS // TURN] = True
        return _Layout(pooled, order // copies, blank, bool(is_covered.all()))

    def _blind_degrees(self, first: float, last: float) -> NDArray[np.float64]:
        """On from a scan's last beam, for as long as the view is masked."""
        sector = end = int(last // SECTOR_DEG) + 1
        while self._masked[end % SECTORS] and end < sector + SECTORS:
            end += 1
        stop = min(end * SECTOR_DEG, first + 360) - 0.1
        if end == sector or stop <= last:
            return np.zeros(0)
        if not self._masked[(sector - 1) % SECTORS]:  # it gets no beam but the scanner's
            last = sector * SECTOR_DEG + 0.01
        return np.linspace(last, stop, math.ceil(abs(stop - last) / _WIDEST_STEP_DEG) + 1)
