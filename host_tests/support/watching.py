"""Runs the motion classifier on walkers whose true geometry is known."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from standoff.base.angles import HALF_TURN
from standoff.perception.log import trusted_still
from standoff.perception.readings import Scene
from standoff_host.profile.sure_motion import compute_sure_motion
from standoff_host.sim.gait import Gait
from support.sight import values_of
from support.true_drive import EXACT, Drive, worst

RADII = {"leg": 0.06, "legs": 0.06, "body": 0.25}
NO_ECHO = 60.0  # m


def build_drive(profile, seconds, speed=0, turn_rate=0, errors=EXACT, rotor_share=1, phase=0):
    """Returns a drive with the profile's own cycle and lidar, in a space that gives no echo."""
    kind = profile.first_sensor.kind
    rotor, beam_rate = rotor_share / kind.period, 360 / kind.output_step_deg / kind.period
    timing = {"cycle": profile.timing.cycle, "beam_rate": beam_rate}
    # With the profile's min_echo_share the lidar would be distrusted, and every reading moving.
    values = values_of(profile, {"least_echoes": 0})
    drive = Drive(profile, seconds, speed, turn_rate, errors, rotor, phase, values, **timing)
    for beams in drive.lidars:
        beams.range[:] = NO_ECHO
    return drive


def list_placed_readings(drive):
    return [reading for reading in drive.sight.listed if reading.spread < HALF_TURN]


def build_paths(seconds, velocity, shape, lead_time=1.0):
    """Returns each disc's position as a function of time. The body is at 0 after `seconds`."""
    if shape != "legs":
        return [lambda at: velocity * (at - seconds)]
    times = np.arange(-lead_time, seconds + 0.02, 0.01)
    gait, positions = Gait(velocity * (times[0] - seconds), velocity), []
    for time in times:
        gait.follow(velocity * (time - seconds), velocity, 0.01)
        positions.append(list(gait.places))
    return [lambda at, leg=leg: np.interp(at, times, leg) for leg in np.array(positions).T]


def add_walker(drive, paths, end, shape):
    for path in paths:
        drive.beams.meet_disc(lambda at, path=path: end + path(at), RADII[shape])


def is_nearest_moving(drive, noise=0, horizon=3.5):
    """Runs the drive, and returns the class of its nearest reading in the last revolution."""
    drive.sight.around.scene[Scene.horizon_mm] = round(1000 * horizon)
    for _ in drive.cycles(np.where(drive.beams.range < NO_ECHO, noise, -NO_ECHO)):
        pass
    view = drive.sight.around.views[0]
    assert trusted_still(view.lidar, view.optics), "every reading would count as moving"
    lidar = drive.profile.first_sensor
    max_age_ms = 1000 * (1.25 * lidar.kind.period + lidar.latency + 2 * drive.profile.timing.cycle)
    readings = [reading for reading in list_placed_readings(drive) if reading.age_ms < max_age_ms]
    return not min(readings, key=lambda reading: (reading.seen_mm, reading.is_still)).is_still


class WalkerSample(NamedTuple):
    drive: Drive
    noise: np.ndarray
    horizon: float
    description: str


def sample_sure_walker(profile, rng, is_crossing):
    """Returns a walker at the limits of the sure motion, and a drive with the worst errors."""
    samples = (_propose_walker(profile, rng, is_crossing) for _ in range(2000))
    return next(filter(None, samples))


def _propose_walker(profile, rng, is_crossing):
    """Returns None if the walker's motion is outside the sure motion."""
    sure, lidar, robot = compute_sure_motion(profile), profile.first_sensor, profile.robot
    speed = rng.choice((0, robot.top_speed, rng.uniform(-0.5, 1) * robot.top_speed))
    turn_rate = rng.choice((0, rng.uniform(-1, 1) * robot.top_turn_rate))
    seconds = sure.duration + 0.2  # the lidar is trusted after a revolution
    drive = build_drive(
        profile, seconds, speed, turn_rate, worst(rng), rng.uniform(0.92, 1.08), rng.random()
    )
    beams, shape = drive.beams, rng.choice(list(RADII))
    max_range, spare_speed = sure.max_range, profile.obstacles.speed - sure.crossing_speed
    if is_crossing:
        max_range = min(max_range, spare_speed / sure.crossing_speed_per_m)
    gap = rng.choice((max_range, rng.uniform(0.5, max_range)))
    outward = cmath.rect(1, rng.uniform(0, math.tau))
    min_speed = sure.compute_crossing_speed(gap) if is_crossing else sure.approach_speed
    walking_speed = rng.choice((1.05 * min_speed, rng.uniform(min_speed, profile.obstacles.speed)))
    angle = rng.uniform(-1, 1) * math.acos(min(min_speed / walking_speed, 1))
    angle += is_crossing * rng.choice((-1, 1)) * math.pi / 2
    velocity = -outward * cmath.rect(walking_speed, angle)
    paths = build_paths(seconds, velocity, shape, rng.uniform(1, 2))
    nearest = min((path(seconds) for path in paths), key=lambda point: (point / outward).real)
    end = beams.origin[-1] + outward * (gap + RADII[shape]) - nearest
    offsets = (end + velocity * (beams.time - seconds) - beams.origin)[beams.time > 0.2]
    components = -velocity * abs(offsets) / offsets
    if (abs(components.imag) if is_crossing else components.real).min() < min_speed or abs(
        offsets
    ).min() < robot.radius + 0.3:
        return None
    add_walker(drive, paths, end, shape)
    # Either the earlier revolutions read short and the last ones long, or each beam has its sign.
    by_time = np.sign(beams.time - seconds + sure.confirmation_time)
    by_beam = np.random.default_rng(rng.getrandbits(32)).choice((-1, 1), len(beams.time))
    horizon = gap + 0.35 + 0.3 * abs(speed)
    description = f"{shape} at {gap:.2f} m, {walking_speed:.2f} m/s, {angle:.2f} rad"
    description += f"; robot at {speed:.2f} m/s, {turn_rate:.2f} rad/s"
    noise = lidar.range_error * rng.choice((by_time, by_beam))
    return WalkerSample(drive, noise, horizon, description)
