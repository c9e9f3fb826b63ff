"""Tests by true geometry whether a person made the motion that the classifier is sure to detect."""

import cmath
import math

import numpy as np

from standoff_host.profile import Profile, vision
from standoff_host.profile.schema import Sensor
from standoff_host.profile.sure_motion import SureMotion, compute_sure_motion
from standoff_host.sim.history import Snapshot
from standoff_host.sim.people import Mover

_TOLERANCE = 1e-6
_SAMPLE_INTERVAL = 0.05  # s between two snapshots whose view is tested
_RAY_COUNT = 49  # across the wedge that has to be clear


class SureDetection:
    def __init__(self, profile: Profile) -> None:
        motion = compute_sure_motion(profile) if profile.everyday else None
        self.duration = motion.duration if motion else 0.0
        self._views = [_LidarView(profile, one, motion) for one in profile.lidars] if motion else []

    def is_sure(self, mover: Mover, snapshots: list[Snapshot]) -> bool:
        """Tests the `duration` that ends at the first of `snapshots`, which is the newest."""
        start_time = snapshots[0].time - self.duration + _TOLERANCE
        window = [snapshot for snapshot in snapshots if snapshot.time > start_time]
        is_complete = len(window) < len(snapshots)
        return is_complete and any(view.is_sure(mover, window) for view in self._views)


class _LidarView:
    def __init__(self, profile: Profile, lidar: Sensor, motion: SureMotion) -> None:
        self._lidar, self._motion = lidar, motion
        self._masked = np.array(vision.masked_sectors(profile, lidar))

    def is_sure(self, mover: Mover, window: list[Snapshot]) -> bool:
        origin, motion = self._get_origin(window[0]), self._motion
        gap = min(abs(centre - origin) - radius for centre, _, radius in window[0].circles[mover])
        if gap > motion.referee_range or not self._is_fast_enough(mover, window, gap):
            return False
        samples = list({round(one.time / _SAMPLE_INTERVAL): one for one in window[::-1]}.values())
        recent = [one for one in samples if one.time >= window[0].time - motion.confirmation_time]
        targets = [centre for one in recent for centre, _, _ in one.circles[mover]]
        return all(self._is_clear(mover, one, target) for one in samples for target in targets)

    def _get_origin(self, snapshot: Snapshot) -> complex:
        return snapshot.position + complex(*self._lidar.position) * cmath.rect(1, snapshot.heading)

    def _is_fast_enough(self, mover: Mover, window: list[Snapshot], gap: float) -> bool:
        """Tests for an approach throughout `window`, or a crossing to one side throughout it."""
        components = np.zeros(len(window), complex)  # toward the lidar, plus i times across
        for index, snapshot in enumerate(window):
            centres = [centre for centre, _, _ in snapshot.circles[mover]]
            bearing = cmath.phase(self._get_origin(snapshot) - sum(centres) / len(centres))
            components[index] = snapshot.velocities[mover] * cmath.rect(1, -bearing)
        crossing_speed = max(components.imag.min(), -components.imag.max())
        return bool(
            components.real.min() >= self._motion.approach_speed - _TOLERANCE
            or crossing_speed >= self._motion.compute_crossing_speed(gap) - _TOLERANCE
        )

    def _is_clear(self, mover: Mover, snapshot: Snapshot, target: complex) -> bool:
        """Tests that the wedge around `target` has no mask, and no object other than `mover`."""
        lidar, origin = self._lidar, self._get_origin(snapshot)
        distance, bearing = cmath.polar(target - origin)
        depth = distance + self._motion.clearance
        half_angle = math.radians(self._motion.half_angle_deg)
        bearings = bearing + np.linspace(-half_angle, half_angle, _RAY_COUNT)
        sensor_deg = lidar.sense * (np.degrees(bearings - snapshot.heading) - lidar.heading_deg)
        sectors = (sensor_deg // vision.SECTOR_DEG).astype(int) % vision.SECTORS
        if self._masked[sectors].any():
            return False
        directions = np.exp(1j * bearings)
        others = (
            one for other, its in snapshot.circles.items() if other is not mover for one in its
        )
        for centre, _, radius in others:
            offsets = (centre - origin) / directions
            if (abs(offsets - offsets.real.clip(0, depth)) < radius).any():
                return False
        return bool(snapshot.walls.cast(np.full(_RAY_COUNT, origin), directions).min() >= depth)
