"""Judges a run by the three lines of the guarantee, from the true state of the world."""

import cmath
import math
from dataclasses import dataclass, field, replace
from enum import StrEnum

from standoff_host.profile import Profile, contact_bounds, derived, vision
from standoff_host.protocol.status import Status
from standoff_host.reference.condition import in_floats, path_and_time
from standoff_host.sim import shape
from standoff_host.sim.blockage import get_object_kind
from standoff_host.sim.body import Body
from standoff_host.sim.contact_classes import MOVING, ContactClass, ContactClassifier
from standoff_host.sim.history import Command
from standoff_host.sim.people import Mover
from standoff_host.sim.world import World


class Limitation(StrEnum):
    """Why the assumptions of the guarantee do not hold for a person."""

    ABOVE_V = "exceeded V"
    APPEARED = "appeared"
    BLIND_ARC = "was in a blind arc"


@dataclass(frozen=True)
class Contact:
    """An uninterrupted overlap with one object while the robot moves."""

    time: float  # of its start
    speed: float  # the highest during it, of the robot's fastest point
    kind: str  # "wall", "post" or "person"
    not_covered: Limitation | None
    contact_class: ContactClass | None  # None if it is not covered
    bound: float | None  # m/s; None if it is not covered
    kept_to_v: bool = field(init=False)
    within_bound: bool | None = field(init=False)

    def __post_init__(self) -> None:
        kept_to_v = self.not_covered not in (Limitation.ABOVE_V, Limitation.APPEARED)
        within_bound = None if self.bound is None else self.speed <= self.bound
        object.__setattr__(self, "kept_to_v", kept_to_v)
        object.__setattr__(self, "within_bound", within_bound)

    @property
    def is_violation(self) -> bool:
        return self.within_bound is False


class _BlindArcTracker:
    """With orientation, a person who was in a blind arc is not covered until a stop could end."""

    def __init__(self, profile: Profile, body: Body) -> None:
        self._profile, self._body = profile, body
        self._arcs = vision.blind_arcs(profile) if profile.safety.orientation else []
        self._model = in_floats(derived.model(profile))
        self._max_age = max(sensor.max_age for sensor in profile.sensors.values())
        self._last_hidden: dict[Mover, float] = {}
        self._uncovered_until: dict[Mover, float] = {}

    def update_mover(self, mover: Mover, time: float, robot_speed: float) -> None:
        if not self._arcs or (mover.tracked_speed is not None and self._profile.is_inline):
            return
        body = self._body
        bearing = math.degrees(cmath.phase(mover.position - body.position) - body.heading)
        if any((bearing - start) % 360 < (end - start) % 360 for start, end in self._arcs):
            self._last_hidden[mover] = time
        if time - self._last_hidden.get(mover, -math.inf) <= self._max_age:
            at_rest = time + float(path_and_time(self._model, robot_speed, 0.0)[1])
            self._uncovered_until[mover] = max(at_rest, self._uncovered_until.get(mover, 0))

    def is_uncovered(self, mover: Mover, time: float) -> bool:
        return time <= self._uncovered_until.get(mover, -math.inf)


class Referee:
    def __init__(self, profile: Profile, body: Body, world: World) -> None:
        self._profile, self._body = profile, body
        # What an obstacle did before the longest stop began cannot have caused a contact.
        _, stop = path_and_time(derived.model(profile), profile.robot.top_speed, 0)
        self._memory = float(stop) + max(sensor.max_age for sensor in profile.sensors.values())
        bounds = contact_bounds.compute_contact_bounds(profile)
        self._bounds = {
            ContactClass.ON_ARC: bounds.creep_speed,
            ContactClass.OFF_ARC: bounds.max_contact_speed,
        }
        self._people = {mover for mover in world.movers if get_object_kind(mover) == "person"}
        self._classifier = ContactClassifier(profile, body, world) if profile.everyday else None
        self._blind_arcs = _BlindArcTracker(profile, body)
        self._last_moved: dict[Mover, float] = {}
        self._last_above_v: dict[Mover, float] = {}
        self._open_contacts: dict[Mover | None, int] = {}  # indices into `contacts`
        self._was_braking = True
        self._shape = shape.of(profile, body, world)
        self.contacts: list[Contact] = []
        self.full_brakes = 0
        self.clearance = min(near.gap for near in self._shape.gaps())
        self.min_clearance = self.clearance  # while moving
        self.top_speed = 0.0

    @property
    def contacts_while_moving(self) -> int:
        return len(self.contacts)

    def allow_for_lost_frames(self) -> None:
        """Classifies contacts with `max_age` as the age of a reading."""
        if self._classifier:
            self._classifier.allow_for_lost_frames()

    def watch(self, time: float, command: Command = (0.0, 0.0)) -> None:
        """Judges the state at `time`. `command` is the velocity that the robot is asked for."""
        speed = self._shape.speed
        self.top_speed = max(self.top_speed, abs(self._body.speed))
        if self._classifier and self._people:
            self._classifier.history.record_snapshot(time, command)
        clearance, touched = math.inf, []
        for gap, mover in self._shape.gaps():
            if mover and mover in self._people:
                self._update_person(mover, time, speed)
            if gap < clearance:
                clearance = gap
            if gap <= 0:
                touched.append(mover)
        self.clearance = clearance
        if speed <= MOVING:
            self._open_contacts.clear()
            return
        self.min_clearance = min(self.min_clearance, clearance)
        if touched or self._open_contacts:
            self._update_contacts(touched, time, speed)

    def hear(self, status: Status) -> None:
        is_braking = status.verdict in ("brake", "cut")
        self.full_brakes += is_braking and not self._was_braking and abs(self._body.speed) > MOVING
        self._was_braking = is_braking

    def _update_person(self, person: Mover, time: float, robot_speed: float) -> None:
        """V applies to the body. A leg that swings faster excuses no contact."""
        self._blind_arcs.update_mover(person, time, robot_speed)
        if speed := abs(person.velocity):
            self._last_moved[person] = time
            if speed > max(self._profile.obstacles.speed, person.tracked_speed or 0) + 1e-6:
                self._last_above_v[person] = time

    def _update_contacts(self, touched: list[Mover | None], time: float, speed: float) -> None:
        self._open_contacts = {
            mover: index
            for mover, index in self._open_contacts.items()
            if mover in touched or self._is_between_legs(mover)
        }
        for mover in touched:
            index = self._open_contacts.get(mover)
            if index is None or self._has_become_stationary(mover, self.contacts[index], time):
                self._open_contacts[mover] = len(self.contacts)
                self.contacts.append(self._judge_contact(mover, time, speed))
            elif speed > self.contacts[index].speed:
                self.contacts[index] = replace(self.contacts[index], speed=speed)

    def _is_between_legs(self, mover: Mover | None) -> bool:
        """One leg after the other is one contact."""
        if not mover or not mover.gait:
            return False
        reach = mover.outer_radius + self._profile.robot.radius
        return abs(mover.position - self._body.position) < reach

    def _has_become_stationary(self, mover: Mover | None, contact: Contact, time: float) -> bool:
        """To keep pushing a person who has since stood for a whole stop is a new contact."""
        if not mover or contact.is_violation:
            return False
        return self._is_stationary(mover, time) and not self._find_limitation(mover, time)

    def _is_stationary(self, person: Mover, time: float) -> bool:
        return time - self._last_moved.get(person, -math.inf) > self._memory

    def _find_limitation(self, person: Mover, time: float) -> Limitation | None:
        if time - person.appeared_at <= self._memory:
            return Limitation.APPEARED
        if time - self._last_above_v.get(person, -math.inf) <= self._memory:
            return Limitation.ABOVE_V
        return Limitation.BLIND_ARC if self._blind_arcs.is_uncovered(person, time) else None

    def _judge_contact(self, mover: Mover | None, time: float, speed: float) -> Contact:
        measured = (round(time, 6), speed, get_object_kind(mover))
        if mover and (limitation := self._find_limitation(mover, time)):
            return Contact(*measured, limitation, None, None)
        if not mover or self._is_stationary(mover, time):
            contact_class = ContactClass.STATIONARY
        elif self._classifier:
            contact_class = self._classifier.classify_contact(mover)
        else:
            contact_class = ContactClass.STRICT
        return Contact(*measured, None, contact_class, self._bounds.get(contact_class, 0.0))
