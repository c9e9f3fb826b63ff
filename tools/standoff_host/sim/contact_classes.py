"""Selects the line of the everyday guarantee that applies to a contact with a moving person.

A contact was settled at the last time from which the weakest stop would have ended before it, less
the age of a reading. The class depends on the true geometry at that time. The commanded arc can
change afterwards, so a person is on the arc only if it still covers them at the last decision that
could have kept the contact within `creep_speed`.
"""

import math
from enum import StrEnum

from standoff_host.profile import Profile, contact_bounds, derived
from standoff_host.reference.condition import in_floats, path_and_time
from standoff_host.sim import lanes
from standoff_host.sim.body import Body
from standoff_host.sim.history import History, Snapshot
from standoff_host.sim.people import Circle, Mover
from standoff_host.sim.sure_detection import SureDetection
from standoff_host.sim.world import World

MOVING = 0.005  # m/s; a robot at or below this speed is at rest


class ContactClass(StrEnum):
    STATIONARY = "stationary"  # line 1
    SEEN_MOVING = "seen-moving"  # line 2
    ON_ARC = "on-arc"  # line 3, with creep_speed
    OFF_ARC = "off-arc"  # line 3, with max_contact_speed
    STRICT = "strict"  # a profile without [everyday] requires rest for everything up to V


class ContactClassifier:
    def __init__(self, profile: Profile, body: Body, world: World) -> None:
        self._profile = profile
        self._model = in_floats(derived.model(profile))
        self._reading_age = derived.usual_age(profile)
        self._max_age = max(self._reading_age, *(s.max_age for s in profile.sensors.values()))
        self._detection = SureDetection(profile)
        self._creep_speed = contact_bounds.compute_contact_bounds(profile).creep_speed
        longest_stop = self._compute_stop_time(float(derived.speed_cap(profile)))
        slack = 2 * profile.timing.epsilon
        duration = longest_stop + self._max_age + self._detection.duration + slack
        self.history = History(body, world, duration)

    def allow_for_lost_frames(self) -> None:
        """Uses `max_age` as the age of a reading."""
        self._reading_age = self._max_age

    def classify_contact(self, mover: Mover) -> ContactClass:
        """Classifies a contact at the time of the newest snapshot."""
        if mover.tracked_speed is not None and self._profile.is_inline:
            return ContactClass.SEEN_MOVING
        snapshots = list(self.history.iterate_snapshots(mover))
        earlier = snapshots[self._find_settled_index(snapshots, 0, self._reading_age) :]
        if self._detection.is_sure(mover, earlier):
            return ContactClass.SEEN_MOVING
        circles = earlier[0].circles[mover]
        deciding = snapshots[self._find_settled_index(snapshots, self._creep_speed, 0)]
        observed = snapshots[
            self._find_settled_index(snapshots, self._creep_speed, self._reading_age)
        ]
        is_on_arc = self._is_on_arc(circles, earlier[0]) and self._is_on_arc(
            [*circles, *observed.circles[mover]], deciding
        )
        return ContactClass.ON_ARC if is_on_arc else ContactClass.OFF_ARC

    def _find_settled_index(
        self, snapshots: list[Snapshot], contact_speed: float, reading_age: float
    ) -> int:
        """Returns the oldest index if the contact was settled before the first snapshot."""
        in_time = (
            one.time
            for one in snapshots
            if one.time + self._compute_slowing_time(one, contact_speed) <= snapshots[0].time
        )
        settled_time = next(in_time, -math.inf) - reading_age
        indices = (index for index, one in enumerate(snapshots) if one.time <= settled_time)
        return next(indices, len(snapshots) - 1)

    def _compute_slowing_time(self, snapshot: Snapshot, contact_speed: float) -> float:
        """Below `contact_speed` it is the reaction time: the robot need only hold its speed."""
        speed = self._get_braking_speed(snapshot)
        if speed < contact_speed:
            return self._model.delay + self._model.epsilon
        return self._compute_stop_time(speed, contact_speed)

    def _get_braking_speed(self, snapshot: Snapshot) -> float:
        """Returns the speed that a stop removes: a corner's, if a footprint rotates in place."""
        robot = self._profile.robot
        if robot.footprint and _is_rotation(snapshot.speed, snapshot.turn_rate):
            return abs(snapshot.turn_rate) * robot.radius
        return abs(snapshot.speed)

    def _compute_stop_time(self, speed: float, contact_speed: float = 0) -> float:
        return float(path_and_time(self._model, speed, 0.0, contact_speed=contact_speed)[1])

    def _is_on_arc(self, world_circles: list[Circle], snapshot: Snapshot) -> bool:
        """Tests whether any of `world_circles` is in the corridor that the bare body sweeps."""
        profile, (speed, turn_rate) = self._profile, snapshot.command
        is_stopping = abs(snapshot.speed) > MOVING and speed * snapshot.speed <= 0
        if is_stopping or not (speed or turn_rate):  # a stop keeps the arc that it started on
            speed, turn_rate = snapshot.speed, snapshot.turn_rate
        circles = [(snapshot.transform_to_robot(at), size) for at, _, size in world_circles]
        if profile.robot.footprint and not profile.is_car and _is_rotation(speed, turn_rate):
            return any(abs(centre) - radius < profile.robot.radius for centre, radius in circles)
        if not speed:
            return False
        curvature = turn_rate / abs(speed) if profile.is_inline else 0
        direction = math.copysign(1, speed)
        return any(lanes.is_in_lane(profile, direction, curvature, *circle) for circle in circles)


def _is_rotation(speed: float, turn_rate: float) -> bool:
    return abs(turn_rate) > lanes.TIGHTEST_ARC * abs(speed)
