"""The guard with its contact tests and waivers, against the reference and exact geometry."""

import bisect
import cmath
import math
import random
from dataclasses import dataclass, replace

import numpy as np
import pytest
import shapely

from standoff.base.angles import TURN
from standoff.base.constants import Robot
from standoff.safety.contact import BESIDE, ON_ARC, ContactTest
from standoff.safety.guard import accel_for
from standoff_host.profile import car, derived, lags
from standoff_host.profile.contact_bounds import compute_contact_bounds
from standoff_host.reference import condition, footprint
from standoff_host.reference.everyday import ClassParameters, ObstacleClass, build_class_table
from support import bodies
from support.robots import cart, gated_car, shipped

PROFILES = {
    "circle": lambda: shipped("pico-everyday"),
    "slow circle": lambda: shipped("turtlebot3-burger"),
    "footprint": cart,
    "serial footprint": lambda: shipped("hoverboard"),
    "car": lambda: shipped("rc-car"),
    "gate": lambda: shipped("pico-gate-everyday"),
    "gate footprint": lambda: cart(base="pico-gate-everyday"),
    "gate car": gated_car,
}
STATE_COUNT = 200
MAX_DISTANCE_MM = 8000
ROUNDING = 0.001  # m, of a reading's position


@dataclass(frozen=True)
class State:
    speed: float  # commanded and measured; never negative
    gear: int
    curvature: float  # to the left, as seen in the direction of travel
    is_stationary: bool
    age_ms: int
    bearing: int


def draw_state(profile, rng):
    keys = profile.everyday
    speed = rng.choice((keys.creep_speed, keys.max_contact_speed, profile.robot.top_speed))
    speed = min(speed * rng.uniform(0.4, 1.3), profile.robot.top_speed)
    max_curvature = car.lock(profile) or min(2, profile.robot.top_turn_rate / speed)
    curvature = round(rng.choice((0, rng.uniform(-1, 1))) * max_curvature * profile.is_inline, 3)
    gear = rng.choice((1, 1, -1))
    bearing = rng.choice((rng.uniform(-0.02, 0.02) + (gear < 0) / 2, rng.random()))
    bearing = (round(bearing * TURN) + TURN // 2) % TURN - TURN // 2
    return State(speed, gear, curvature, rng.random() < 0.8, rng.randrange(200), bearing)


def compute_speed_bound(profile, state):
    return state.speed + float(derived.speed_slack(profile))


def find_guard_accel(bench, state, distance_mm):
    """Returns the largest acceleration that the guard allows, or minus infinity if it brakes."""
    profile, speed_bound = bench.profile, compute_speed_bound(bench.profile, state)
    difference = 0 if profile.is_car else state.curvature * profile.wheels.track / 2
    wheels = {
        "left_um_s": round(1e6 * state.speed * (state.gear - difference)),
        "right_um_s": round(1e6 * state.speed * (state.gear + difference)),
        "bound_um_s": math.ceil(1e6 * speed_bound),
        "slack_um_s": math.ceil(1e6 * (speed_bound - state.speed)),
    }
    fields = {"age_ms": state.age_ms, "is_still": int(state.is_stationary)}
    fields["speed_mm_s"] = bench.robot[Robot.obstacle_mm_s]
    room = bench.survey(
        bodies.wedge(0, distance_mm, state.bearing, **fields),
        speed=speed_bound,
        gear=state.gear,
        curvature=round(1000 * state.curvature),
        wheels=wheels,
        commanded=state.speed,
    )
    if not profile.is_inline:
        return profile.dynamics.acceleration if room.spare_um > 0 else -math.inf
    return accel_for(bench.robot, room.share) / 1e6 if room.share > 0 else -math.inf


class Reference:
    def __init__(self, profile):
        keys, bounds = profile.everyday, compute_contact_bounds(profile)
        speeds = keys.still_speed, keys.creep_speed, keys.max_contact_speed
        self.profile, self.model = profile, condition.in_floats(derived.model(profile))
        self.table = build_class_table(
            ClassParameters(self.model.obstacle_speed, *speeds, keys.stride)
        )
        self.true_bounds = {keys.creep_speed: bounds.creep_speed}
        self.true_bounds[keys.max_contact_speed] = bounds.max_contact_speed
        self.corners = np.array([complex(*corner) for corner in profile.robot.footprint or ()])
        self.outline = shapely.Polygon(profile.robot.footprint)

    def compute_gaps(self, state, point, length, step_count=200):
        """Returns the distance of `point` from the body at each pose along `length` of the arc."""
        steps = np.full(step_count, length / step_count)
        positions, headings = footprint.poses(state.gear * steps, state.curvature * steps)
        local = (point - positions) * np.exp(-1j * headings)
        if len(self.corners):
            return shapely.distance(self.outline, shapely.points(local.real, local.imag))
        return np.maximum(abs(local) - self.profile.robot.radius, 0)

    def compute_corner_ratio(self, state):
        """Returns the speed of the fastest corner over that of the axle; 1 for a circle."""
        return max(abs(state.gear + 1j * state.curvature * self.corners), default=1)

    def compute_margin(self, state, point, accel, test):
        profile, model = self.profile, self.model
        tail_speed = lags.compute_tail_speed(profile, derived.step(profile))
        if test.contact_speed > tail_speed and not profile.is_car:
            model = replace(model, tail=0)
        length, time = condition.path_and_time(
            model,
            compute_speed_bound(profile, state),
            accel,
            contact_speed=test.contact_speed / self.compute_corner_ratio(state),
        )
        if not test.obstacle_speed and self.compute_gaps(state, point, length).argmin() == 0:
            return math.inf  # the body recedes from it
        # A footprint's guard applies the range error along the beam; a circle's, in any direction.
        range_error = float(derived.range_error(profile)) if len(self.corners) else 0
        gaps = self.compute_gaps(state, point * (1 - range_error / abs(point)), length)
        reach = test.obstacle_speed * (state.age_ms / 1000 + time) + test.stride
        return gaps.min() - reach - (model.margin - profile.robot.radius - range_error)

    def is_waived(self, state, accel, test):
        if not test.waiver_speed:
            return False
        profile, bound = self.profile, self.true_bounds[test.waiver_speed]
        if not profile.is_inline:
            return condition.is_waived(
                self.model, compute_speed_bound(profile, state), accel, bound
            )
        commanded = state.speed + accel * (
            profile.timing.epsilon if accel > 0 else profile.timing.cycle
        )
        return commanded * self.compute_corner_ratio(state) + profile.errors.speed <= bound

    def list_possible_classes(self, state, point):
        """A reading at the edge of the lane may be in either stationary class."""
        if not state.is_stationary:
            return [ObstacleClass.MOVING]
        length = min(math.pi / 2 / abs(state.curvature or 1e-9), 2 * abs(point))
        gaps = self.compute_gaps(state, point, length)
        is_swept = gaps.min() == 0
        return [ObstacleClass.ON_ARC] + [ObstacleClass.BESIDE] * (not is_swept)

    def compute_class_margin(self, state, point, accel, obstacle_class):
        """Returns the least margin of the tests that are not waived."""
        tests = [
            test for test in self.table[obstacle_class] if not self.is_waived(state, accel, test)
        ]
        return min(self.compute_margin(state, point, accel, test) for test in tests)


def compute_point(state, distance_mm):
    return cmath.rect(distance_mm / 1000, state.bearing / TURN * math.tau)


def find_nearest_allowed_mm(bench, reference, state, accel):
    """Searches from the body's edge outward. Returns MAX_DISTANCE_MM if nothing is allowed."""
    distances = range(MAX_DISTANCE_MM)
    edge_mm = bisect.bisect_right(
        distances,
        0,
        key=lambda mm: reference.compute_gaps(state, compute_point(state, mm), 0, 1)[0],
    )
    return bisect.bisect_left(
        distances, accel, lo=edge_mm, key=lambda mm: find_guard_accel(bench, state, mm)
    )


def collect_margins(bench, seed, state_count=STATE_COUNT):
    """Returns the reference's margin at the nearest distance that the guard allows, by state."""
    rng, reference, margins = random.Random(seed), Reference(bench.profile), {}
    model = reference.model
    for _ in range(state_count):
        state = draw_state(bench.profile, rng)
        requested = rng.choice((0, rng.uniform(-0.9 * model.brake, model.accel)))
        distance_mm = find_nearest_allowed_mm(bench, reference, state, requested)
        if distance_mm == MAX_DISTANCE_MM:  # a wheel is above the speed cap
            continue
        accel, point = (
            find_guard_accel(bench, state, distance_mm),
            compute_point(state, distance_mm),
        )
        margins[state] = max(
            reference.compute_class_margin(state, point, accel, obstacle_class)
            for obstacle_class in reference.list_possible_classes(state, point)
        )
    return margins


@pytest.mark.parametrize("name", PROFILES)
def test_the_guard_allows_nothing_that_the_references_classes_forbid(name):
    margins = collect_margins(bodies.Bench(PROFILES[name]()), name)
    assert {state: margin for state, margin in margins.items() if margin < -ROUNDING} == {}
    stationary = [margin for state, margin in margins.items() if state.is_stationary]
    assert len(margins) > 0.9 * STATE_COUNT
    assert sum(margin < 0.1 for margin in stationary) > len(stationary) / 10


@pytest.mark.parametrize("name", ["circle", "footprint", "car", "gate"])
@pytest.mark.parametrize("fault", ["stride", "saving", "waiver"])
def test_the_cross_check_finds_a_wrong_table(name, fault):
    bench = bodies.Bench(PROFILES[name]())
    for offset in (ON_ARC, BESIDE):
        if fault == "stride":
            bench.tests[offset + ContactTest.stride_mm] = 0
        elif fault == "saving":
            bench.tests[offset + ContactTest.saving_ms] += 500
        else:
            bench.tests[offset + ContactTest.command_limit_um_s] += 300_000
            bench.tests[offset + ContactTest.measured_limit_um_s] += 300_000
    assert min(collect_margins(bench, name, 60).values()) < -0.01
