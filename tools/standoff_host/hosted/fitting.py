"""Fits a profile to the scanners that stand in for its sensors."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

from standoff_host import profile as profiles
from standoff_host.hosted.beams import compute_beam_step_deg
from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Mounting
from standoff_host.profile import Profile, constants, derived
from standoff_host.profile.devices import SENSORS, SensorModel
from standoff_host.profile.rounded import angle_up
from standoff_host.profile.schema import WEAKER_GUARANTEE, Sensor
from standoff_host.profile.vision import SECTOR_DEG, SECTORS

_SILENCE_MARGIN = 0.11  # s by which `max_age` exceeds the longest silence
_NEAR_READINGS_PERIOD = 0.1  # s; the board's list has room for the turns of such a lidar
_BURSTS = 1.25  # times its usual rate, at which a scanner may go for a while
_FIRST_BUS = _NO_PIN = 100
_MOST_PASSES = 1 << 14


class _Scanning(Sensor):
    """A sensor whose figures are a scanner's own, and not those of a model in the table."""

    own_kind: SensorModel
    delay: float
    beam_step_deg: float

    @property
    def kind(self) -> SensorModel:
        return self.own_kind


def lidars_of(profile: Profile) -> dict[str, Sensor]:
    """Its own, or else that of the default profile."""
    lidars = {name: sensor for name, sensor in profile.sensors.items() if sensor.kind.rotates}
    return lidars or dict(profiles.load(profiles.DEFAULT_GATE_PROFILE).sensors)


def with_scanners(profile: Profile, scanners: Sequence[Scanner], trims_view: bool) -> Profile:
    """It is no profile for a board, so it is not validated.

    With `trims_view`, what a scanner does not cover is masked, so it is not judged.
    """
    unused, sensors = lidars_of(profile), {}
    first_name, first = next(iter(unused.items()))
    for number, scanner in enumerate(scanners, 1):
        misfits = {name: _misfit(lidar, scanner.mounting) for name, lidar in unused.items()}
        name = min(misfits, key=misfits.__getitem__, default=f"{first_name} {number}")
        own = unused.pop(name, first.model_copy(update={"masked_deg": []}))
        sensors[name] = _sensor(profile, own, scanner, trims_view)
    safety = profile.safety
    if trims_view and not all(scanner.sees_all_round for scanner in scanners):
        safety = safety.model_copy(update={"accept": WEAKER_GUARANTEE})
    # A reading's life grows without bound as the robot's turn rate nears the rotor's.
    turn_rate = min(profile.robot.top_turn_rate, math.pi / max(s.period for s in scanners))
    robot = profile.robot.model_copy(update={"top_turn_rate": turn_rate})
    return profile.model_copy(update={"sensors": sensors, "safety": safety, "robot": robot})


def _misfit(lidar: Sensor, mounting: Mounting | None) -> float:
    return abs(complex(*lidar.position) - mounting.position) if mounting else 0


def _sensor(profile: Profile, own: Sensor, scanner: Scanner, trims_view: bool) -> Sensor:
    mounting = scanner.mounting or Mounting(
        complex(*own.position), math.radians(own.heading_deg), own.upside_down
    )
    # The firmware's angles run clockwise, so a scanner that sweeps the other way is turned over.
    masks = (
        [[-end, -start] for start, end in own.masked_deg] if scanner.sense > 0 else own.masked_deg
    )
    hidden = sorted(set(range(SECTORS)) - scanner.in_view) if trims_view else []
    # The sector in which a full turn ends is renewed only when the next turn starts.
    pause = scanner.period - scanner.sweep_time if scanner.sees_all_round else 0
    waits = scanner.slow_period + max(pause, scanner.period / 4)
    oldest = max(waits + 2 * profile.timing.cycle, scanner.slow_period + _SILENCE_MARGIN)
    # What comes within `range_min` gives no echo, so the robot has to keep that far away.
    least = max(own.kind.least_range, min(round(scanner.least, 3), own.trusted_range))
    values: dict[str, Any] = dict(own) | {
        "own_kind": dataclasses.replace(SENSORS["ld06"], period=scanner.period, least_range=least),
        "delay": scanner.delay,
        "beam_step_deg": compute_beam_step_deg(scanner),
        "position": [round(mounting.position.real, 4), round(mounting.position.imag, 4)],
        "heading_deg": round(math.degrees(mounting.heading), 2),
        "upside_down": mounting.upside_down == (scanner.sense < 0),
        "masked_deg": masks + [[-SECTOR_DEG * (s + 1), -SECTOR_DEG * s] for s in hidden],
        "trusted_range": min(own.trusted_range, max(scanner.reach, 0.3)),
        "max_age": round(max(own.max_age, oldest + own.latency + scanner.delay), 3),
    }
    return _Scanning.model_construct(**values)


def board_constants(profile: Profile) -> dict[str, Any]:
    """The wheels do not obey this firmware, so it must not watch whether they do."""
    values = constants.for_board(profile)
    for bus, own in enumerate(values["sensors"], _FIRST_BUS):  # no wire is real
        own |= {"bus": bus, "pins": dict.fromkeys(("rx", "tx", "motor"), _NO_PIN)}
    values |= {"is_monitored": False, "packed_profile": ""}
    values["pins"] = {key: pin for key, pin in values["pins"].items() if "_request" not in key}
    for sensor, own in zip(profile.sensors.values(), values["sensors"], strict=True):
        if isinstance(sensor, _Scanning):
            own["driver"] = ""
            own["beam_step"] = angle_up(math.radians(sensor.beam_step_deg))
            kept = _fit_watch(profile, sensor, own) + derived.longest_life(profile, sensor)
            while own["passes"] < min(_BURSTS * SECTORS * kept / sensor.kind.period, _MOST_PASSES):
                own["passes"] *= 2
            while values["moments"] < kept / profile.timing.cycle:
                values["moments"] *= 2
    fastest = min(sensor.kind.period for sensor in profile.sensors.values())
    values["near_readings"] *= max(round(_NEAR_READINGS_PERIOD / fastest / 2), 1)
    if profile.everyday:  # a reading that the list has no room for counts as moving
        lives = (derived.longest_life(profile, one) / one.kind.period for one in profile.lidars)
        values["near_readings"] = max(values["near_readings"], math.ceil(SECTORS * sum(lives)))
    return values


def _fit_watch(profile: Profile, sensor: _Scanning, own: dict[str, Any]) -> float:
    """Returns how far back it looks. Four turns of a fast scanner are too few cycles to time."""
    if not profile.everyday:
        return 0
    watch_time, period = profile.everyday.watch_time, sensor.kind.period
    own["timed_turns"] = max(own["timed_turns"], round(watch_time / period))
    lag = sensor.latency + 2 * profile.timing.cycle + sensor.delay
    look_back = watch_time * (1 + lag / (own["timed_turns"] * period))
    own["look_back_us"] = math.ceil(1e6 * look_back)
    return float(max(look_back, own["timed_turns"] * period) + period)
