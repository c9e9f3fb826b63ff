"""The footprint's guard and monitor, held against exact geometry."""

import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

from campaigns import robots
from standoff.base.angles import SINE_ERROR, TURN
from standoff.base.constants import Robot
from standoff.safety.condition import Stop
from standoff.safety.contact import BESIDE, ON_ARC
from standoff.safety.guard import accel_for
from standoff_host.base import polygon
from standoff_host.profile import derived, everyday
from standoff_host.reference import footprint
from standoff_host.reference.condition import in_floats, path_and_time
from standoff_host.sim import lanes
from support import inner
from support.bodies import Bench, wedge

FEW = range(24)
SEEDS = [FEW, pytest.param(range(24, 200), marks=pytest.mark.long)]
STEPS = 40


def draws(seeds, draw=robots.plausible, modes=("inline", "inline", "inline", "gate")):
    """Robots, each with a few stops and the readings around them."""
    for seed in seeds:
        rng = random.Random(seed)
        bench = Bench(robots.valid(modes[seed % len(modes)], rng, robots.with_footprint(draw)))
        for _ in range(6):
            yield seed, rng, bench, stop_of(rng, bench)


def stop_of(rng, bench):
    robot, is_inline = bench.profile.robot, bench.profile.is_inline
    gear = rng.choice((1, 1, -1, 0))
    bend = round(20_000 * rng.random() ** 5) if gear else bench.robot[Robot.spot_curvature]
    curvature = rng.choice((-1, 1, 1 - abs(gear))) * bend * is_inline
    fastest = min(robot.top_speed, 1000 * robot.top_turn_rate / (abs(curvature) + 1))
    return {"gear": gear, "curvature": curvature, "speed": rng.uniform(0.02, max(fastest, 0.03))}


def reading_of(rng, bench, moved=0.1, **values):
    eye = complex(*bench.profile.first_sensor.position) + complex(rng.uniform(-moved, moved), 0)
    range_mm = round(
        1000 * bench.profile.robot.radius * rng.uniform(0.3, 1.5) + 1500 * rng.random() ** 3
    )
    bearing, spread = rng.randrange(-TURN // 2, TURN // 2), rng.choice((600, 1250, 4000))
    error_mm = rng.choice((1, 20))
    fields = wedge(1000 * eye, range_mm, bearing, spread, error_mm + 1, **values)
    edges = [(bearing + side * (spread - SINE_ERROR)) / TURN * math.tau for side in (-1, 1)]
    nearest = range_mm / 1000 - bench.profile.first_sensor.range_error
    place = complex(fields["x_mm"], fields["y_mm"]) / 1000
    region = footprint.wedge(eye, nearest, edges)
    return SimpleNamespace(fields=fields, region=region, error=error_mm / 1000, place=place)


def any_true_poses(rng, bench, stop, length):
    """With each error at a limit, and changing on the way."""
    profile, gear = bench.profile, stop["gear"]
    step = np.full(STEPS, length / STEPS)

    def either():
        return np.where(
            np.arange(STEPS) < rng.choice((STEPS, rng.randrange(STEPS))), 1, -1
        ) * rng.choice((-1, 1))

    ways, turns = gear * step, stop["curvature"] / 1000 * step
    if not profile.is_inline:  # neither wheel rolls further than L
        share = rng.choice((0, 1, rng.random()))
        ways, turns = (
            either() * step * share,
            either() * step * (1 - share) * 2 / profile.wheels.track,
        )
    turns = turns + either() * profile.errors.curvature * step
    skew = rng.choice((-1, 1)) * profile.errors.heading
    places, headings = footprint.poses(ways, turns, skew)
    if not profile.safety.sharp_turns:
        places = places * np.exp(1j * rng.choice((0, rng.uniform(0, math.tau))))
    return places, headings


def any_true_stop(rng, bench, stop, length):
    places, headings = any_true_poses(rng, bench, stop, length)
    skew = rng.choice((-1, 1)) * bench.profile.errors.heading
    return footprint.swept(bench.corners, places, headings + skew)


def ideal_stop(bench, stop, length):
    step = np.full(STEPS, length / STEPS)
    poses = footprint.poses(stop["gear"] * step, stop["curvature"] / 1000 * step)
    return footprint.swept(bench.corners, *poses)


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
def test_what_the_guard_allows_keeps_the_swept_ground_clear(seeds):
    """For the acceleration that it solves for, and the reference's own L and T."""
    inside_the_circle = 0
    for seed, rng, bench, stop in draws(seeds):
        model = in_floats(derived.model(bench.profile))
        errors = (
            model.margin - bench.profile.robot.radius - float(derived.range_error(bench.profile))
        )
        for _ in range(12):
            reading = reading_of(rng, bench)
            # The fastest V that it lets pass makes the case as tight as can be.
            spare_um = bench.survey(reading.fields | {"speed_mm_s": 0}, **stop).spare_um
            if spare_um <= 0:
                continue
            time_ms = rng.uniform(bench.shortest[Stop.time_ms], bench.longest[Stop.time_ms])
            speed_mm_s = min(int((spare_um - 1) / time_ms), 10_000)
            share = bench.survey(reading.fields | {"speed_mm_s": speed_mm_s}, **stop).share
            accel = (
                accel_for(bench.robot, share) / 1e6
                if bench.shortest is not bench.longest
                else model.accel
            )
            length, time = path_and_time(model, stop["speed"], accel)
            gap = footprint.gap(any_true_stop(rng, bench, stop, length), reading.region)
            assert gap - reading.error > speed_mm_s / 1000 * time + errors, (seed, stop)
            inside_the_circle += abs(reading.place) < bench.profile.robot.radius + length
    assert inside_the_circle > len(seeds)


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
def test_the_gap_from_the_swept_ground_is_as_tight_as_stated(seeds):
    def on_its_curve(rng, mode):
        changes = robots.plausible(rng, mode) | {"safety.sharp_turns": True}
        return changes | {"safety.orientation": False, "sensors.lidar.masked_deg": []}

    held = 0
    for seed, rng, bench, stop in draws(seeds, on_its_curve, ["inline"]):
        profile, radius = bench.profile, bench.profile.robot.radius
        readings = [reading_of(rng, bench, 0, speed_mm_s=10_000, age_ms=500) for _ in range(30)]
        found = bench.survey(*(reading.fields for reading in readings), **stop).found
        length = bench.shortest[Stop.length_mm] / 1000
        turn, way = abs(stop["curvature"]) / 1000 * length, abs(stop["gear"]) * length
        if turn >= 1.6:
            continue
        hull = ideal_stop(bench, stop, length).convex_hull
        heading, curvature = derived.heading_error(profile), derived.curvature_error(profile)
        errors = way * (heading + curvature * length / 2) + radius * (heading + curvature * length)
        for reading, one in zip(readings, found, strict=True):
            exact = footprint.gap(hull, reading.place)
            if footprint.gap(hull, reading.region) < reading.fields["blur_mm"] / 1000:
                continue
            lost = exact - reading.fields["blur_mm"] / 1000 - errors - one.body_mm / 1000
            stated = 0.01 + 0.01 * (exact + radius) + 0.02 * way + (radius + way) * min(turn, 0.15)
            assert lost < stated, (seed, stop)
            held += 1
    assert held > 50 * len(seeds)


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
def test_the_monitor_lets_pass_what_the_guard_allows_and_not_what_is_too_near(seeds):
    allowed = forbidden = 0
    for seed, rng, bench, stop in draws(seeds, robots.everyday):
        profile, robot = bench.profile, bench.robot
        eye = complex(*profile.first_sensor.position)
        if stop["gear"] < 0 and not robot[Robot.may_reverse]:
            continue
        for _ in range(20):
            speed_mm_s, is_still = rng.choice((200, 200, 1000)), rng.random() < 0.3
            if is_still:
                speed_mm_s = robot[Robot.obstacle_mm_s]
            reading = reading_of(rng, bench, speed_mm_s=speed_mm_s, is_still=is_still)
            share = bench.survey(reading.fields, commanded=0, **stop).share
            if share >= 0:
                accel = accel_for(robot, share)
                assert not bench.forbids(reading.fields, accel_um_s2=accel, **stop), (seed, stop)
                allowed += 1
            elif not is_still:
                longest = inner.stop_for(
                    robot, round(1e6 * stop["speed"]), robot[Robot.accel_um_s2]
                )
                length, time = (cell / 1000 for cell in longest)
                step = np.full(4, min(length, 1000 / (abs(stop["curvature"]) + 1)) / 4)
                turns = stop["curvature"] / 1000 * step
                places, headings = footprint.poses(stop["gear"] * step, turns)
                seen = (reading.place - places) * np.exp(-1j * headings)
                gap = polygon.distance(polygon.simplified(bench.corners, 8), seen).min()
                # It measures to the middle of a sector, so it lets half of one pass.
                slack = 0.02 + abs(reading.place - eye) * math.radians(2.5)
                if gap < 0.95 * speed_mm_s / 1000 * time + profile.errors.location - slack:
                    accel = robot[Robot.accel_um_s2]
                    assert bench.forbids(reading.fields, accel_um_s2=accel, **stop), (seed, stop)
                    forbidden += 1
    assert min(allowed, forbidden) > 10 * len(seeds)


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
def test_what_the_body_will_sweep_is_in_the_lane(seeds):
    inside = outside = 0
    for seed, rng, bench, stop in draws(seeds, robots.everyday):
        if not stop["gear"]:
            continue
        readings = [reading_of(rng, bench, is_still=1) for _ in range(20)]
        found = bench.survey(*(reading.fields for reading in readings), **stop).found
        arc = (bench.profile, stop["gear"], stop["curvature"] / 1000)
        for reading, one in zip(readings, found, strict=True):
            if lanes.is_in_lane(*arc, reading.place, everyday.lane_margin(bench.profile) / 2):
                assert one.obstacle_class == ON_ARC, (seed, stop, reading.place)
                inside += 1
            outside += one.obstacle_class == BESIDE
    assert outside > inside > 5 * len(seeds)


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
def test_a_crawl_touches_nothing_that_it_leaves_behind(seeds):
    """Each thing lies just outside the body, anywhere in a wedge whose echo is near the rim."""

    def on_its_curve(rng, mode):
        return robots.everyday(rng, mode) | {"safety.sharp_turns": True}

    left = 0
    for seed, rng, bench, stop in draws(seeds, on_its_curve, ["inline"]):
        stop["speed"] = min(stop["speed"], rng.choice((0.1, 0.4, 1)))
        profile, corners = bench.profile, bench.corners
        lidar, eye = profile.first_sensor, complex(*profile.first_sensor.position)
        for _ in range(30):
            aim = rng.choice(corners) + complex(rng.gauss(0, 0.05), rng.gauss(0, 0.05))
            bearing, spread = round(np.angle(aim - eye) / math.tau * TURN), rng.choice((600, 1250))
            beams = np.exp(1j * math.tau / TURN * (bearing + np.linspace(-1, 1, 9) * spread))
            true_eye = eye + profile.errors.location * np.exp(1j * rng.uniform(0, math.tau))
            if polygon.distance(corners, true_eye) >= 0:
                continue
            rims = polygon.exit_distance(corners, true_eye, beams)
            nearest = rims.min() + 0.1 * rng.random() ** 3
            seen_mm = round(1000 * (nearest + rng.choice((-1, 1)) * lidar.range_error))
            reading = wedge(1000 * eye, max(seen_mm, 1), bearing, spread, 2, is_still=1)
            if not bench.survey(reading, **stop).is_receding:
                continue
            left += 1
            things = true_eye + beams * (rims.clip(nearest) + 1e-6)
            length = bench.shortest[Stop.length_mm] / 1000
            places, headings = any_true_poses(rng, bench, stop, length)
            passing = (things[:, None] - places) * np.exp(-1j * headings)
            assert polygon.distance(corners, passing).min() > 0, (seed, stop, reading)
    assert left > 10 * len(seeds)
