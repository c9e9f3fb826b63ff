"""What a range sensor on the robot measures along its beams, with its errors."""

import cmath
import math

import numpy as np

from standoff_host.devices.mount import BeamFan
from standoff_host.profile import Profile, vision
from standoff_host.profile.body import is_outside, to_rim
from standoff_host.profile.schema import Sensor
from standoff_host.sim.body import Body
from standoff_host.sim.scenario import Noise
from standoff_host.sim.walls import FURTHEST_ECHO, BeamBounds, Floats, Points
from standoff_host.sim.world import World

_NEAREST_READING = 0.02
_TYPICAL_SPREAD = 0.01
_POST_SHARE = 0.9  # of the arc that masks it


class Optics:
    """At its worst it reads too far by every error that the profile allows, and askew."""

    def __init__(
        self, profile: Profile, sensor: Sensor, body: Body, world: World, noise: Noise, seed: int
    ) -> None:
        self._sensor, self._body, self._world = sensor, body, world
        self._rng = np.random.default_rng(seed)
        self._bias = {"none": 0, "worst": sensor.range_error + profile.errors.location}.get(noise)
        own_error = math.radians(sensor.angle_error_deg - sensor.kind.sorting_error_deg)
        skew = own_error * {"none": 0, "typical": 0.25, "worst": 1}[noise]
        self._forward = math.radians(sensor.heading_deg) + skew * self._rng.choice((-1, 1))
        self._profile, self._least_range = profile, sensor.kind.least_range
        self._mount = complex(*sensor.position)
        self._per_degree = math.radians(sensor.sense)
        self._posts = [self._post(profile, *arc) for arc in vision.posts(profile, sensor)]

    def _post(self, profile: Profile, start_deg: float, width_deg: float) -> tuple[float, ...]:
        """Its middle in its own degrees, half its width, and its range: halfway to the rim."""
        middle = -start_deg - width_deg / 2
        beam = cmath.rect(1, math.radians(self._sensor.heading_deg) + self._per_degree * middle)
        return middle, _POST_SHARE * width_deg / 2, float(to_rim(profile, self._mount, beam)) / 2

    def measure(self, fan: BeamFan, aside: float = 0) -> Floats:
        """In metres from its axis, or 0 for no echo. Angles count in the sense in which it turns,
        and so does `aside`, by which each beam passes that axis.
        """
        body = self._body
        origins, directions, bounds = self._compute_beams(fan, aside)
        level = self._world.cast(origins, directions, fan, bounds)
        along = body.along_beams(origins, directions, level)
        ranges = np.hypot(along, aside) if aside else along
        if np.count_nonzero(near := ranges < self._least_range):
            places = origins + directions * np.where(near, along, 0) - body.position
            places *= cmath.rect(1, -body.heading)
            ranges[near & is_outside(self._profile, places)] = np.inf  # a contact stays in sight
        if self._posts:
            self._apply_posts(ranges, fan, aside)
        error: float | Floats | None = self._bias
        if error is None:
            noise = self._rng.normal(0, _TYPICAL_SPREAD, len(ranges))
            error = np.minimum(noise, self._sensor.range_error)
        readings = np.maximum(ranges + error, _NEAREST_READING)
        readings[ranges >= FURTHEST_ECHO] = 0
        return readings

    def _compute_beams(self, fan: BeamFan, aside: float) -> tuple[Points, Points, BeamBounds]:
        """Returns each beam's origin and direction in the world, from the pose at its time."""
        body, indices = self._body, np.arange(fan.beam_count, dtype=complex)
        velocity, turn_rate = body.velocity, body.turn_rate
        first_position = body.position - velocity * fan.first_age
        first_heading = body.heading - turn_rate * fan.first_age
        first_bearing = first_heading + self._per_degree * fan.first_deg + self._forward
        position_step, heading_step = velocity * fan.interval, turn_rate * fan.interval
        bearing_step = heading_step + self._per_degree * fan.step_deg
        directions = np.exp(1j * first_bearing + 1j * bearing_step * indices)
        origins = first_position + position_step * indices
        if self._mount:
            origins += self._mount * np.exp(1j * first_heading + 1j * heading_step * indices)
        if aside:
            origins += 1j * self._sensor.sense * aside * directions
        origin_step = abs(position_step) + abs(self._mount * heading_step)
        bounds = BeamBounds(
            first_position + self._mount * cmath.rect(1, first_heading),
            origin_step * fan.beam_count + abs(aside),
            first_bearing + bearing_step * (fan.beam_count - 1) / 2,
            abs(bearing_step) * fan.beam_count / 2,
        )
        return origins, directions, bounds

    def _apply_posts(self, ranges: Floats, fan: BeamFan, aside: float) -> None:
        """Shortens the `ranges` of the beams that hit one of the robot's own posts."""
        half_span = fan.step_deg * (fan.beam_count - 1) / 2
        for middle, half, far in self._posts:
            if abs(math.remainder(fan.first_deg + half_span - middle, 360)) > half + abs(half_span):
                continue
            off = (fan.compute_angles_deg() - middle + 180) % 360 - 180
            # A mask takes in the post and its shadow.
            is_met = (abs(off) < half) & (abs(off + math.degrees(math.atan2(aside, far))) < half)
            np.minimum(ranges, far, out=ranges, where=is_met)
