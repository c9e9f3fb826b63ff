"""Closes the loop: world, sensors, the shipped firmware, motors, and back to the world."""

import functools
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass

from standoff_host.base.errors import UserError
from standoff_host.devices.mount import Source
from standoff_host.profile import Profile
from standoff_host.profile.schema import Sensor
from standoff_host.protocol import wording
from standoff_host.protocol.status import Decoder, Status
from standoff_host.rigs import places
from standoff_host.rigs.interface import Inputs, Rig
from standoff_host.sim import robots, sensors, trips, world
from standoff_host.sim.blockage import Blockage, BlockageTracker
from standoff_host.sim.car import CarController
from standoff_host.sim.drives import OwnController
from standoff_host.sim.flaws import Flaws
from standoff_host.sim.manoeuvring import ManoeuvreOutcome, ManoeuvrePlanner
from standoff_host.sim.optics import Optics
from standoff_host.sim.planner import Planner
from standoff_host.sim.progress import ProgressChecker
from standoff_host.sim.radio import Radio
from standoff_host.sim.referee import Contact, Referee
from standoff_host.sim.scenario import Scenario
from standoff_host.sim.tracks import Tracks


@dataclass(frozen=True, slots=True)
class Sample:
    """What the firmware said in one cycle, beside what was true."""

    time: float
    status: Status
    position: complex
    heading: float
    speed: float
    clearance: float


@dataclass(frozen=True)
class Outcome:
    """docs/simulator.md describes each field."""

    contacts_while_moving: int
    contacts_with_faster: int
    contacts_not_covered: int
    contacts_over_bound: int
    contacts: list[Contact]
    peak_contact_speed: float
    min_clearance: float | None
    time: float
    arrived: bool
    full_brakes: int
    mean_speed: float
    top_speed: float
    last_reason: str
    blockage: Blockage | None
    manoeuvre: ManoeuvreOutcome | None

    def as_json(self) -> dict[str, object]:
        fields = asdict(self)
        manoeuvre = fields.pop("manoeuvre")
        return fields | (manoeuvre or {})


class Simulation:
    """The world obeys `profile`. The rig's firmware may have been built from another one."""

    def __init__(
        self,
        scenario: Scenario,
        profile: Profile,
        seed: int = 0,
        rig: Rig | None = None,
        tracks: Tracks | None = None,
    ) -> None:
        self.scenario, self.profile = scenario, profile
        self.rig = rig or places.create_host_rig(profile)
        self._rng = rng = random.Random(seed)
        mapped, self.ways = trips.on_map(scenario, profile)
        self.world = world.build(scenario, profile, rng, tracks, mapped)
        self.body, self.drive = robots.build(scenario, profile)
        body = self.body
        worst = scenario.noise == "worst"
        if worst:
            self._make_body_err()
        self.sensors = [self._source(sensor) for sensor in profile.sensors.values()]
        if any(leg.docking for leg in scenario.legs) and not profile.is_inline:
            raise UserError('a leg with docking = true needs a profile with mode = "inline"')
        course = list(zip(scenario.legs, self.ways, strict=True))
        self.planner: Planner | ManoeuvrePlanner = Planner(
            course, profile, body, self.world, scenario.replanning
        )
        if scenario.waypoint or scenario.intersection:
            if not profile.is_inline:
                raise UserError(
                    'a waypoint or an intersection needs a profile with mode = "inline"'
                )
            self.planner = ManoeuvrePlanner(scenario, profile, body, rng)
        self.radio = Radio(profile, body, rng) if profile.receiver else None
        if self.radio:  # only a planner can dock, run a manoeuvre, or send a list of obstacles
            needs_link = [leg.docking for leg in scenario.legs] + [not scenario.legs]
            needs_link += [person.tracked for person in scenario.people]
            self.radio.drives = scenario.by_hand and not any(needs_link)
        self.referee = Referee(profile, body, self.world)
        if scenario.lidar.damaged_frames:
            self.referee.allow_for_lost_frames()
        self._blockage_tracker = BlockageTracker(body, self.world)
        self._requests = (False, False)  # as the pull-ups leave the lines
        self._jitters = worst and self.rig.step_seconds == profile.timing.cycle  # not a wired chip
        self._decoder = Decoder()
        self.tamper: Callable[[Inputs], None] | None = None  # may change what the board gets
        self.lines: list[str] = []  # text that the board printed
        self.sent = b""  # by the board, in the last step
        self._status: Status | None = None
        self.time = 0.0
        self._progress = ProgressChecker(body, profile.robot.radius)

    def _source(self, sensor: Sensor) -> Source:
        seed, scenario = self._rng.getrandbits(32), self.scenario
        optics = Optics(self.profile, sensor, self.body, self.world, scenario.noise, seed)
        flaws, pin = Flaws(scenario.lidar, seed), sensor.motor
        duty = None if pin is None else functools.partial(self.rig.level, pin)
        return sensors.for_model(sensor.kind, optics, self._rng, flaws, duty)

    def _make_body_err(self) -> None:
        body, errors = self.body, self.profile.errors
        body.encoder_scales = [1 / (1 + errors.speed / self.profile.robot.top_speed)] * 2
        if self.profile.is_inline or self.profile.is_car:
            body.crab = self._rng.choice((-1, 1)) * errors.heading
            # The other half of Δκ is for the speed loop, unless a servo steers.
            body.veer = self._rng.choice((-1, 1)) * errors.curvature / (2 - self.profile.is_car)

    def step(self) -> list[Sample]:
        body, rig = self.body, self.rig
        seconds = rig.step_seconds
        if self._jitters and self._rng.random() < 0.3:
            seconds = self._rng.choice((self.profile.timing.epsilon, seconds * 1.3))
            seconds = min(seconds, self.profile.timing.epsilon)
        link_bytes = self.planner.bytes_until(self.time)
        self.drive.wish = self.planner.wish
        self._drive_request_lines()
        self.drive.advance(rig.level, seconds)
        self.time += seconds
        self.world.advance(self.time, seconds, body.position)
        self.referee.watch(self.time, self._get_command())
        self._progress.update_pose(self.time)

        sensor_bytes = [sensor.bytes_until(self.time) for sensor in self.sensors]
        inputs = Inputs(seconds, *body.counts(), sensor_bytes, link_bytes)
        self._add_pulses(inputs)
        inputs.motor_bytes = self.drive.said()
        if self.tamper:
            self.tamper(inputs)
        samples = []
        self.sent = rig.step(inputs)
        self.drive.hear(rig.to_motors())
        for heard in self._decoder.feed(self.sent):
            if isinstance(heard, str):
                self.lines.append(heard)
            elif isinstance(heard, Status):
                self._status = heard
                self.planner.hear(heard, self.time)
                self.referee.hear(heard)
                is_recovering = isinstance(self.planner, Planner) and self.planner.is_recovering
                self._blockage_tracker.record_status(heard, self.time, is_recovering)
                if self.radio:
                    self.radio.hear(heard, self.time)
                truth = (body.position, body.heading, body.speed, self.referee.clearance)
                samples.append(Sample(self.time, heard, *truth))
        return samples

    def _get_command(self) -> tuple[float, float]:
        """Returns the velocity that an inline board has received, or else the planner's."""
        if self.profile.is_inline and self._status:
            return self._status.commanded_speed, self._status.commanded_turn_rate
        return self.planner.wish

    def _add_pulses(self, inputs: Inputs) -> None:
        if self.radio:
            inputs.pulses_us = self.radio.pulses_until(self.time, self.planner.wish)
            inputs.link_bytes = b"" if self.radio.drives else inputs.link_bytes
        elif isinstance(self.drive, CarController):
            inputs.pulses_us = self.drive.pulses()

    def _drive_request_lines(self) -> None:
        if not isinstance(self.drive, OwnController) or not self.scenario.request_lines:
            return
        if (requests := self.drive.requests()) != self._requests:
            self._requests, pins = requests, self.profile.pins
            for pin, is_on in zip(
                (pins.forward_request, pins.reverse_request), requests, strict=True
            ):
                if pin is not None:
                    self.rig.set_input(pin, not is_on)

    @property
    def is_over(self) -> bool:
        is_stuck = self._progress.get_stall_time(self.time) > (self.scenario.patience or math.inf)
        return self.time >= self.scenario.duration or self.planner.is_finished or is_stuck

    def samples(self) -> Iterator[Sample]:
        while not self.is_over:
            yield from self.step()

    def run(self) -> Outcome:
        for _ in self.samples():
            pass
        return self.outcome()

    def outcome(self) -> Outcome:
        referee, planner = self.referee, self.planner
        return Outcome(
            contacts_while_moving=referee.contacts_while_moving,
            contacts_with_faster=sum(not contact.kept_to_v for contact in referee.contacts),
            contacts_not_covered=sum(bool(contact.not_covered) for contact in referee.contacts),
            contacts_over_bound=sum(contact.is_violation for contact in referee.contacts),
            contacts=list(referee.contacts),
            peak_contact_speed=max((contact.speed for contact in referee.contacts), default=0.0),
            min_clearance=referee.min_clearance if math.isfinite(referee.min_clearance) else None,
            time=round(self.time, 6),
            arrived=self.planner.has_arrived,
            full_brakes=referee.full_brakes,
            mean_speed=self.body.travelled / (self.time or 1),
            top_speed=referee.top_speed,
            last_reason=wording.reason(self._status) if self._status else "no status came",
            blockage=None if planner.has_arrived else self._blockage_tracker.find_blockage(),
            manoeuvre=planner.outcome() if isinstance(planner, ManoeuvrePlanner) else None,
        )
