"""The motion classifier against true geometry: the sure motion is detected, and clutter is not."""

import math
import random

import numpy as np
import pytest

from standoff_host import profile as profiles
from standoff_host.profile.sure_motion import compute_sure_motion
from support.robots import shipped
from support.true_drive import Errors
from support.watching import (
    NO_ECHO,
    add_walker,
    build_drive,
    build_paths,
    is_nearest_moving,
    list_placed_readings,
    sample_sure_walker,
)

PICO, BURGER = shipped("pico-everyday"), shipped("turtlebot3-burger")
_MOUNT = {"position": [0.1, -0.06], "heading_deg": 130.0, "upside_down": True}
_COARSE = PICO.first_sensor.model_copy(update={"model": "rplidar-a2", "tx": 4, "motor": 3})
PROFILES = {
    "pico-everyday": PICO,
    "hoverboard": shipped("hoverboard"),
    "5 Hz": BURGER,
    "offset": profiles.changed(PICO, {f"sensors.lidar.{k}": value for k, value in _MOUNT.items()}),
    "1.8 degrees": PICO.model_copy(update={"sensors": {"lidar": _COARSE}}),
    "5 Hz, 0.4 s": profiles.changed(
        BURGER, {"everyday.watch_time": 0.4, "everyday.still_speed": 1.0}
    ),
}
SURE_CASES = [(name, False) for name in PROFILES]
# Within the 5 Hz lidar's short range, no straight walk is a crossing for long enough.
SURE_CASES += [(name, True) for name in PROFILES if not name.startswith("5 Hz")]
TYPICAL_ERRORS = Errors(speed=0.25, curvature=0.05, angle=0.25)


@pytest.mark.parametrize(("name", "is_crossing"), SURE_CASES)
@pytest.mark.parametrize("sample_count", [4, pytest.param(200, marks=pytest.mark.long)])
def test_sure_motion_is_detected_with_the_worst_errors(sample_count, name, is_crossing):
    rng = random.Random(f"{name} {is_crossing}")
    for _ in range(sample_count):
        sample = sample_sure_walker(PROFILES[name], rng, is_crossing)
        assert is_nearest_moving(sample.drive, sample.noise, sample.horizon), sample.description


@pytest.mark.parametrize("shape", ["legs", "body"])
@pytest.mark.parametrize("side", [-1, 1])
def test_walker_is_detected_beside_a_wall_at_the_edge_of_the_clear_wedge(side, shape):
    sure, speed, gap = compute_sure_motion(PICO), 0.8, 2.0
    drive = build_drive(PICO, sure.duration + 0.2, speed)
    furthest = gap + speed * sure.duration + 1.6 * sure.confirmation_time + 0.3 + sure.clearance
    offset = side * (furthest * math.sin(math.radians(sure.half_angle_deg)) + 0.08)
    start_x = drive.place(drive.seconds).real + gap + 0.2  # the walker is the nearest reading
    drive.beams.meet_wall(complex(start_x, offset), complex(9, offset))
    paths = build_paths(drive.seconds, -1.6, shape)
    add_walker(drive, paths, drive.place(drive.seconds) + gap, shape)
    assert is_nearest_moving(drive)


@pytest.mark.parametrize("velocity", [0, 0.8], ids=["stands", "recedes"])
def test_body_that_enters_no_free_space_is_stationary(velocity):
    drive = build_drive(PICO, 1.5)
    add_walker(drive, build_paths(1.5, velocity, "body"), 2.5, "body")
    assert not is_nearest_moving(drive)


def add_corridor(beams, rng=None):
    for y in (-1.2, 1.2):
        beams.meet_wall(complex(-9, y), complex(9, y))


def add_slats(beams, rng):
    add_corridor(beams)
    for x in np.arange(-2, 6, 0.12):
        for y in (-0.7, 0.7):
            beams.meet_wall(complex(x, y), complex(x + 0.04, y))


def add_ragged_walls(beams, rng):
    for side in (-1, 1):
        for x in np.arange(-2, 6, 0.1)[rng.random(80) > 0.2]:
            y = side * (0.7 + 0.05 * rng.integers(3))
            beams.meet_wall(complex(x, y), complex(x + 0.1, y))
            beams.meet_wall(complex(x, y), complex(x, y + side * 0.05))


def add_chair_legs(beams, rng):
    add_corridor(beams)
    for chair in (complex(x, y) for x in (0.3, 1.3, 2.3, 3.3) for y in (-1.05, 0.65)):
        for corner in (0, 0.4, 0.4j, 0.4 + 0.4j):
            beams.meet_disc(lambda _, centre=chair + corner: centre, 0.0125)


def add_mixed_pixels(beams, rng):
    """A beam at a depth edge returns a random range between the two surfaces."""
    add_corridor(beams)
    for centre in (0.8 + 0.7j, 1.5 - 0.7j, 2.2 + 0.8j, 3 - 0.7j):
        beams.meet_disc(lambda _, centre=centre: centre, 0.1)
    steps = np.diff(beams.range)
    edges = np.flatnonzero((abs(steps) > 0.15) & (abs(steps) < 5))
    beams.range[edges] += rng.random(len(edges)) * steps[edges]


def add_beam_dropouts(beams, rng):
    add_corridor(beams)
    beams.range[rng.random(len(beams.time)) < 0.5] = NO_ECHO


def add_wall_dropout(beams, rng):
    """One wall returns no echo for 0.4 s."""
    add_corridor(beams)
    beams.range[(beams.hit.imag > 0) & (abs(beams.time - 1.0) < 0.2)] = NO_ECHO


CLUTTER = [
    add_corridor,
    add_slats,
    add_ragged_walls,
    add_chair_legs,
    add_mixed_pixels,
    add_beam_dropouts,
    add_wall_dropout,
]


def run_with_typical_noise(drive, rng, **options):
    """Yields the time and the readings of each cycle."""
    error = drive.profile.first_sensor.range_error
    noise = rng.normal(0, 0.01, len(drive.beams.time)).clip(-error, error)
    for time in drive.cycles(np.where(drive.beams.range < NO_ECHO, noise, -NO_ECHO), **options):
        yield time, list_placed_readings(drive)


@pytest.mark.parametrize("motion", [(0, 0), (0.8, 0), (0.2, -1.5)], ids=str)
@pytest.mark.parametrize("add_clutter", CLUTTER)
def test_clutter_is_stationary(add_clutter, motion):
    rng, drive = np.random.default_rng(0), build_drive(PICO, 2.5, *motion, TYPICAL_ERRORS)
    add_clutter(drive.beams, rng)
    classes = [
        bool(reading.is_still)
        for time, readings in run_with_typical_noise(drive, rng)
        for reading in readings
        if time > 1.2
    ]
    assert len(classes) > 1000 and classes.count(False) == 0


def list_times_with_stationary_readings(drive, **options):
    add_corridor(drive.beams)
    cycles = run_with_typical_noise(drive, np.random.default_rng(0), **options)
    return [time for time, readings in cycles if any(reading.is_still for reading in readings)]


def check_watch_restarts(times, start, end):
    assert times[0] < start
    assert 0 < min(time for time in times if time > start) - end - PICO.everyday.watch_time < 0.25


def test_no_reading_is_stationary_before_watch_time():
    first_time = list_times_with_stationary_readings(build_drive(PICO, 1.3))[0]
    assert 0 < first_time - PICO.everyday.watch_time < 0.25


@pytest.mark.parametrize("duration", [0.07, 0.1, 0.5])
def test_lost_frames_restart_the_watch(duration):
    drive = build_drive(PICO, 2.5 + duration)
    drive.beams.is_lost[(drive.beams.time > 1.2) & (drive.beams.time < 1.2 + duration)] = True
    check_watch_restarts(list_times_with_stationary_readings(drive), 1.265, 1.2 + duration)


def test_cut_restarts_the_watch():
    times = list_times_with_stationary_readings(build_drive(PICO, 2.6), doubted=range(120, 130))
    check_watch_restarts(times, 1.195, 1.29)
