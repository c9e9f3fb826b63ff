"""No value in viper code leaves 32 bits, for profiles and inputs up to the limits."""

import contextlib
import math
import random

import pytest

from campaigns import robots
from standoff.base.constants import Robot
from standoff.control.esc import ENGAGED, Esc
from standoff.link import commands
from standoff.safety.command import Command
from standoff_host.base.errors import UserError
from standoff_host.profile import derived
from standoff_host.protocol.messages import Obstacle
from support import folded
from support.robots import NO_RECEIVER, car, gated_car
from support.stand import Stand


def extreme(rng, mode):
    """With the body, the wheels and the lidar's mounting at their limits too."""

    def limit(low, usual, high):
        return rng.choice((low, usual, usual, high, round(rng.uniform(low, high), 3)))

    changes = robots.extreme(rng, mode)
    reach = changes["robot.radius"] * rng.choice((0, 0.3, 0.7))
    changes |= {
        "robot.top_turn_rate": limit(0.1, 2.0, 12.0),
        "robot.round": rng.random() < 0.5,
        "wheels.track": min(limit(0.05, 0.25, 2.0), 2 * changes["robot.radius"]),
        "wheels.diameter": limit(0.01, 0.065, 1.0),
        "wheels.counts_per_turn": limit(12, 1000, 100_000),
        "errors.heading": limit(0.0, 0.02, 0.3),
        "errors.curvature": limit(0.0, 0.2, 2.0),
        "sensors.lidar.position": [rng.choice((-reach, reach)) for _ in "xy"],
        "sensors.lidar.heading_deg": limit(-360.0, 0.0, 360.0),
        "sensors.lidar.angle_error_deg": limit(0.0, 2.0, 15.0),
        "sensors.lidar.latency": limit(0.006, 0.006, 0.1),
        "sensors.lidar.max_age": limit(0.15, 0.25, 1.0),
    }
    if mode == "inline":
        changes["motors.time_constant"] = limit(0.02, 0.15, 1.0)
        changes["safety.sharp_turns"] = rng.random() < 0.8
    return changes


def extreme_everyday(rng, mode):
    return extreme(rng, mode) | {
        "everyday.still_speed": rng.choice((0.1, 0.5, 2.0)),
        "everyday.watch_time": rng.choice((0.4, 0.8, 1.5)),
        "everyday.docking": mode == "inline",
        "everyday.stride": rng.choice((0.0, 0.35, 0.5)),
        "everyday.creep_speed": (creep_speed := rng.choice((0.0, 0.1, 1.0))),
        "everyday.max_contact_speed": rng.choice((creep_speed, 3.0)),
    }


def some_ranges(rng):
    far, near, wall = 65.535, rng.choice((0.001, 0.2, 1)), rng.uniform(0.3, 3)
    return rng.choice(
        (
            lambda _: 11.9,
            lambda _: far,
            lambda at: near if at % 90 < 3 else 11.9,
            lambda at: min(wall / (abs(math.sin(math.radians(at))) + 1e-9), far),
            lambda _: rng.choice((0, near, rng.uniform(0, 12), far)),
        )
    )


def some_message(rng, stand):
    speed = rng.choice((-10, 0, 0.001, 0.1, stand.profile.robot.top_speed, 10))
    turn_rate = rng.choice((0, 0.001, 2, 20, min(19.9 * abs(speed), 20))) * rng.choice((-1, 1))
    is_docking, encoder = rng.random() < 0.2, stand.encoder
    obstacles = [Obstacle(rng.choice((-32, 0, 32)), 32, rng.choice((0, 5)), 10)]
    tracked = rng.random() < 0.15
    return lambda: (
        encoder.obstacles(obstacles) * tracked + encoder.drive(speed, turn_rate, is_docking)
    )


def put_through(stand, rng):
    """Stretches of rest, of wheels that obey and of wheels that run wild. Returns the verdicts."""
    profile, cycle, seen = stand.profile, stand.rig.cycle, set()
    timing, command = profile.timing, cycle.mode.command
    cap, glitch = cycle.robot[Robot.speed_cap_um_s] / 1e6, 0x7FFF * derived.count_length(profile)
    watch = profile.everyday.watch_time + 0.3 if profile.everyday else 0.3
    stand.ranges = some_ranges(rng)
    for _ in range(math.ceil(watch / timing.epsilon)):
        stand.step(seconds=timing.epsilon)

    for stretch in range(10):
        if stretch > 3:  # until then, what was seen to be still stays so
            stand.ranges = some_ranges(rng)
        message = some_message(rng, stand) if profile.is_inline else bytes
        wild = [cap * rng.choice((-1, 0, 0.01, 0.5, 0.9, 1)) for _ in "lr"]
        obeys = profile.is_inline and rng.random() < 0.7
        stand.step(link=stand.encoder.message(commands.REARM), seconds=timing.cycle)
        for number in range(14):
            if obeys and number == 3:  # a weak robot would take minutes to get this fast
                highest = profile.robot.top_turn_rate * 1e9 / (abs(command[Command.curvature]) + 1)
                command[Command.speed_um_s] = int(min(highest, 1e6 * profile.robot.top_speed))
                if profile.esc:
                    cycle.mode.drive.esc[Esc.phase] = ENGAGED
            wheels = [command[Command.left_um_s + i] / 1e6 for i in (0, 1)] if obeys else wild
            seconds = rng.choice((timing.cycle, timing.epsilon))
            if stretch > 6 and rng.random() < 0.2:
                seconds = rng.choice((0.0001, timing.cycle, 0.1, 2.0))
                wheels = [glitch / seconds * rng.choice((-1, 0, 1)) for _ in "lr"]
            seen.add(stand.step(wheels, message(), seconds).verdict)
    return seen


def verdicts_of(seed, monkeypatch):
    rng = random.Random(seed)
    draw = (extreme, extreme_everyday, robots.everyday)[seed % 3]
    if seed // 6 % 3 == 2:
        draw = robots.with_footprint(draw)
    while True:
        profile = robots.valid(("gate", "inline")[seed % 2], rng, draw)
        if profile.first_sensor.model == "ld06":
            break
    monkeypatch.setattr(
        "standoff_host.rigs.host.Cycle", folded.Firmware().load("standoff.cycle").Cycle
    )
    return put_through(Stand(profile, is_monitored=rng.random() < 0.4), rng)


@pytest.mark.parametrize(
    "seeds", [range(18), pytest.param(range(18, 600), marks=pytest.mark.long)], ids=["few", "many"]
)
def test_every_value_fits(seeds, monkeypatch):
    seen = set().union(*(verdicts_of(seed, monkeypatch) for seed in seeds))
    assert seen == {"pass", "limit", "brake", "cut"}


def extreme_car(rng):
    def limit(*values):
        return rng.choice(values)

    changes = {
        "robot.top_speed": limit(0.1, 3.0, 5.0),
        "robot.top_turn_rate": limit(0.1, 2.0, 12.0),
        "dynamics.acceleration": limit(0.05, 2.5, 20.0),
        "dynamics.braking": limit(0.3, 4.0, 20.0),
        "dynamics.actuation_delay": limit(0.03, 0.5),
        "steering.least_radius": limit(0.2, 20.0),
        "steering.grip": limit(0.5, 15.0),
        "steering.sweep_time": limit(0.05, 0.3),
        "steering.delay": limit(0.03, 0.2),
        "errors.speed": limit(0.0, 0.05, 0.5),
        "errors.curvature": limit(0.0, 2.0),
        "timing.cycle": (cycle := limit(0.005, 0.04)),
        "timing.epsilon": limit(cycle + 0.005, 0.1),
        "wheels.track": 0.05,
        "wheels.counts_per_turn": limit(35, 144, 5000),
        "sensors.lidar.trusted_range": 12.0,
        "everyday": limit(None, {"still_speed": 1.5, "watch_time": 1.5}),
    }
    if rng.random() < 0.25:
        return gated_car(changes)
    motor = {"no_load_speed": limit(5.0, 30.0), "time_constant": limit(0.05, 1.0)}
    motor |= {"coasting": limit(0.2, 5.0), "reverse_speed": limit(0.1, 2.0), "start_time": 0.6}
    return car(changes | {"esc": motor} | limit({}, NO_RECEIVER))


@pytest.mark.parametrize(
    "seeds", [range(2), pytest.param(range(2, 80), marks=pytest.mark.long)], ids=["few", "many"]
)
def test_every_value_of_a_car_fits(seeds, monkeypatch):
    firmware, seen = folded.Firmware(), set()
    monkeypatch.setattr("standoff_host.rigs.host.Cycle", firmware.load("standoff.cycle").Cycle)
    for rng in map(random.Random, seeds):
        profile = None
        while not profile:
            with contextlib.suppress(UserError):
                profile = extreme_car(rng)
        stand = Stand(profile, is_monitored=rng.random() < 0.4)
        stand.pulses = lambda rng=rng: [rng.choice((1500,) * 30 + (1000, 2000)) for _ in "ts"]
        stand.rig.cycle._sense_drive = None  # its ESC needs no time to arm
        seen |= put_through(stand, rng)
    assert {"pass", "brake", "cut"} <= seen


@pytest.mark.parametrize(
    ("body", "error"),
    [
        ("return x * x >> 8", OverflowError),
        ("x += 2147483647; return x > 0", OverflowError),
        ("return least(x << 15, 1)", OverflowError),
        ("return block[x - 65537]", IndexError),
    ],
)
def test_the_check_can_fail(body, error):
    source = "from standoff.base.rounding import least\n@micropython.viper\ndef f(x, block): "
    function = folded.Firmware().run(folded.checked(source + body)).f
    with pytest.raises(error):
        function(65_536, [0])
