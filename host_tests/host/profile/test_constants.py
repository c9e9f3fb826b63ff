"""The host's integers for the board, and how the board takes them."""

import base64
import json
import math
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from campaigns import robots
from standoff.base.constants import Constants, Optics, Robot
from standoff_host import profile as profiles
from standoff_host.profile import constants, contact_bounds, derived, everyday, vision
from support.blocks import read
from support.robots import BLIND, NARROW_SENSORS, TWO_LIDARS, car, cart, gate, inline, shipped

MICRO, MILLI, SLOPE, ANGLE = 1e6, 1e3, 4096, 65536 / math.tau
# With these digits, no rounding is without effect.
AWKWARD = {
    "robot.radius": 0.1512347,
    "robot.top_speed": 1.4123457,
    "robot.top_turn_rate": 2.0123457,
    "dynamics.acceleration": 1.0123457,
    "dynamics.braking": 2.5123457,
    "dynamics.damping": 0.8123457,
    "dynamics.actuation_delay": 0.0101234,
    "obstacles.speed": 1.6123457,
    "errors.location": 0.0101234,
    "errors.speed": 0.0201234,
    "errors.curvature": 0.2012345,
    "timing.cycle": 0.0101234,
    "timing.epsilon": 0.0212348,
    "wheels.track": 0.2512347,
    "link.command_life": 0.2012345,
    "sensors.lidar.position": [0.0314, -0.0127],
    "sensors.lidar.trusted_range": 6.0123457,
    "sensors.lidar.range_error": 0.0451234,
    "sensors.lidar.latency": 0.0061234,
    "sensors.lidar.max_age": 0.2512347,
    "sensors.lidar.min_echo_share": 0.1512347,
}
RULE = {"everyday.still_speed": 0.2512, "everyday.watch_time": 0.8123, "everyday.stride": 0.1003}
MOTORS = {"motors.no_load_speed": 2.2123457, "motors.time_constant": 0.1512347}
HALF_BLIND = {"sensors.lidar.masked_deg": [[150.0, 210.0]], "safety.sharp_turns": False}
ORIENTED = HALF_BLIND | {"safety.orientation": True}
BEAM = {"sensors.beam": NARROW_SENSORS["vl53l1x"] | {"position": [0.1, 0.0], "heading_deg": 10.0}}
POSTS = {"sensors.lidar.masked_deg": [[40.0, 44.0], [200.0, 206.0]]}
LONG_LIVED = {"sensors.lidar.max_age": 1.0, "robot.top_turn_rate": 12.0, "timing.cycle": 0.008}
WEAK = {"dynamics.acceleration": 9.0, "dynamics.braking": 8.0, "errors.speed": 0.4}
PROFILES = {
    "inline": inline(AWKWARD | MOTORS | RULE),
    "gate": gate(AWKWARD | RULE | {"timing.brake_hold": 0.3123457}),
    "not round": inline(AWKWARD | RULE | {"robot.round": False}),
    "oriented": inline(AWKWARD | ORIENTED),
    "with a beam": inline(AWKWARD | RULE | BEAM | {"wheels.counts_per_turn": 40}),
    "with posts": gate(AWKWARD | POSTS | WEAK),
    "hard": gate({"dynamics.braking": 20.0, "timing.epsilon": 0.09, "wheels.diameter": 0.01}),
    "quick motors": inline({"motors.time_constant": 0.02}),
    "slow motors": inline({"motors.time_constant": 1.0}),
}


def of_the_robot(profile):
    """What has to be rounded up, and what down."""
    body, errors, timing, rule = profile.robot, profile.errors, profile.timing, profile.everyday
    model, track, count = (
        derived.model(profile),
        profile.wheels.track,
        derived.count_length(profile),
    )
    braking = profile.dynamics.braking * profile.dynamics.damping
    up = {
        "accel_um_s2": MICRO * model.accel,
        "brake_um_s2": MICRO * model.brake,
        "per_braking_ppm": MICRO / braking,
        "obstacle_mm_s": MILLI * profile.obstacles.speed,
        "delay_us": MICRO * model.delay,
        "delay_gain_um_s": MICRO * model.accel * model.delay,
        "hold_us": MICRO * model.epsilon,
        "margin_um": MICRO * model.margin,
        "lane_mm": MILLI * everyday.lane_half_width(profile),
        "outside_mm": MILLI * (body.radius + errors.location + derived.range_error(profile)),
        "behind_mm": MILLI * everyday.abreast_error(profile),
        "stride_mm": MILLI * rule.stride if rule else 0,
        "corner_mm": 0 if derived.spins_at_rest(profile) else MILLI * body.radius,
        "corner_ratio": SLOPE * contact_bounds.compute_corner_ratio(profile),
        "count_ripple_um_s": MICRO * count / derived.window(profile),
        "speed_error_um_s": MICRO * errors.speed,
        "speed_error_mm_s": MILLI * errors.speed,
        "speed_slack_um_s": MICRO * derived.steady_slack(profile),
        "heading_error": SLOPE * derived.heading_error(profile),
        "curvature_error": MILLI * derived.curvature_error(profile),
        "sway": SLOPE * (errors.heading + 2 * count / track + math.tau / 1024),
        "hidden_turn": SLOPE * derived.curvature_error(profile) * 4.096,
        "latency_ms": MILLI * max(lidar.latency for lidar in profile.lidars),
        "count_nm": 1e9 * count,
        "lead_turn_ppm": ANGLE / track,
        "radius_um": MICRO * body.radius,
        "half_track_um": MICRO * track / 2,
        "pivot_curvature": MILLI * 2 / track,
        "usual_age_ms": MILLI * round(derived.usual_age(profile), 6),
        "brake_hold_us": MICRO * timing.brake_hold,
        "location_error_um": MICRO * (errors.location + count),
        "slip_ppm": MICRO * min(errors.speed / body.top_speed, 0.25),
        "watchdog_ms": min(MILLI * timing.epsilon + 30, 100),
    }
    down = {
        "braking_um_s2": MICRO * braking,
        "damping_ppm": MICRO * model.damping,
        "view_urad": MICRO * derived.usable_view(profile) * profile.safety.orientation,
        "docking_um_s": MICRO * contact_bounds.compute_speed_band(profile, 0.1).command_limit,
        "most_counts": min(2 / count, 0x7FFF),
        "speed_cap_um_s": MICRO * derived.speed_cap(profile),
        "top_um_s": MICRO * body.top_speed,
        "top_turn_urad_s": MICRO * body.top_turn_rate,
        "turn_step_urad_s": MICRO * derived.turn_acceleration(profile) * timing.cycle,
        "spot_curvature": MILLI / body.radius,
        "cycle_us": MICRO * timing.cycle,
        "cycles_a_second": 1 / timing.cycle,
        "epsilon_us": MICRO * timing.epsilon,
        "command_life_ms": MILLI * profile.link.command_life,
    }
    return up, down


def of_the_monitors(profile):
    """Rounded so that they cut no sound robot, as docs/safety-case.md gives their limits."""
    dynamics, timing, motors = profile.dynamics, profile.timing, profile.motors
    accel, braking = dynamics.acceleration, dynamics.braking * dynamics.damping
    count, window = derived.count_length(profile), derived.window_cycles(profile) * timing.epsilon
    loop_lag = derived.loop_lag(profile) if motors else 0
    tolerance = 2 * count / derived.window(profile) + 1.5 * profile.errors.speed
    tolerance += braking * window / 8 + accel * loop_lag
    lag = dynamics.actuation_delay + timing.epsilon - timing.cycle + loop_lag
    stops, hardest = [derived.speed_cap(profile) / braking + window], [7.5, dynamics.braking, accel]
    starting, turning = 3 * count, profile.robot.top_turn_rate * profile.wheels.track
    if motors:
        drift_gain = derived.loop_gains(profile, motors.time_constant)[1]
        starting += motors.start_duty * motors.no_load_speed / drift_gain
        stops.append(6 * motors.time_constant)
        hardest.append(motors.no_load_speed / motors.time_constant)
    up = {
        "speed_tolerance_um_s": MICRO * tolerance,
        "slowest_judged_um_s": MICRO * accel * window,
        "fastest_wheel_um_s": MICRO * (profile.robot.top_speed * 17 / 16 + tolerance),
        "widest_difference_um_s": MICRO * (turning * 9 / 8 + 2 * tolerance),
        "rise_mm_s2": MILLI * accel / 0.95,
        "hardest_stop_mm_s2": MILLI * min(2 * max(hardest), 200),
        "brake_lag_us": MICRO * lag,
        "longest_stop_us": MICRO * (lag + max(stops)),
        "creep_um": MICRO * (0.02 + 4 * count),
        "starting_um": MICRO * starting,
        "silent_um": MICRO * (starting + 0.015),
    }
    return up, {"fall_mm_s2": MILLI * braking / 1.05}


def of_the_speed_loop(profile):
    motors, timing, lag = profile.motors, profile.timing, derived.loop_lag(profile)
    speed_gain, drift_gain = derived.loop_gains(profile, motors.time_constant)
    up = {
        "no_load_um_s": MICRO * motors.no_load_speed,
        "loop_lag_us": MICRO * lag,
        "nearly_still_um_s": MICRO * profile.dynamics.braking * profile.dynamics.damping * lag,
        "drift_gain": 256 * drift_gain * timing.cycle,
    }
    down = {
        "lead_gain": 256 * motors.time_constant / timing.cycle,
        "speed_gain": 256 * speed_gain,
        "catch_up_gain": 256 * timing.cycle / timing.epsilon,
    }
    return up, down


def of_a_sensor(profile, sensor):
    offset, beam_error = math.hypot(*sensor.position), math.radians(sensor.angle_error_deg)
    widest_post = max((width for _, width in vision.posts(profile, sensor)), default=0)
    unshown = max(profile.errors.heading, derived.count_turn(profile))
    wedge = math.radians(2.5 + widest_post / 2) + beam_error + unshown
    up = {
        "range_error_mm": MILLI * sensor.range_error,
        "latency_us": MICRO * sensor.latency,
        "life_us": MICRO * derived.longest_life(profile, sensor),
        "least_echoes": MILLI * (sensor.min_echo_share or 0),
        "slowest_rotor_deg_s": math.degrees(derived.slowest_rotor(profile, sensor)),
        "offset_mm": MILLI * offset,
        "body_mm": MILLI * (profile.robot.radius + offset + sensor.range_error) * (widest_post > 0),
        "spread": ANGLE * wedge + 64,
        "unshown_turn": ANGLE * unshown + 64,
        "beam_step": ANGLE * math.radians(sensor.kind.output_step_deg),
        "lap_error": ANGLE * (2 * beam_error + derived.sway_error(profile)),
    }
    down = {
        "trusted_mm": MILLI * sensor.trusted_range,
        "max_age_us": MICRO * sensor.max_age,
        "longest_silence_us": MICRO * (sensor.max_age - 0.11),
    }
    if (rule := profile.everyday) and sensor.kind.rotates:
        down["tolerance_mm"] = MILLI * everyday.tolerance(profile)
        look_back_ms = math.ceil(MILLI * rule.watch_time - 1e-6)
        revolutions = max(round(rule.watch_time / sensor.kind.period), 3)
        second_look = min(math.ceil(0.75 * revolutions), revolutions - 1)
        classified_time = 1.1 * sensor.kind.period * (second_look + 1)
        up |= {"watch_ms": MILLI * max(rule.watch_time, classified_time)}
        up |= {"timed_turns": 4, "look_back_us": MILLI * look_back_ms}
    else:
        down |= dict.fromkeys(("tolerance_mm", "watch_ms"), 0)
        down |= {"timed_turns": 0, "look_back_us": 0}
    return up, down


def check_rounding(values, up, down):
    for sense, exact in ((1, up), (-1, down)):
        for name, value in exact.items():
            assert -1e-6 < sense * (values[name] - value) < 1 + 1e-6, name


def check_profile(profile):
    values = constants.for_board(profile)
    for table in (of_the_robot, of_the_monitors, *[of_the_speed_loop] * profile.is_inline):
        check_rounding(values, *table(profile))
    for found, sensor in zip(values["sensors"], profile.sensors.values(), strict=True):
        check_rounding(found, *of_a_sensor(profile, sensor))


@pytest.mark.parametrize("name", PROFILES)
def test_each_constant_is_the_next_integer_on_the_safe_side(name):
    check_profile(PROFILES[name])


@settings(max_examples=12)
@given(
    st.sampled_from(("gate", "inline")),
    st.sampled_from((robots.extreme, robots.everyday)),
    st.randoms(use_true_random=True),
)
def test_so_it_is_for_any_robot(mode, draw, rng):
    check_profile(robots.valid(mode, rng, draw))


def chosen(profile, *names, sensor=None):
    values = constants.for_board(profile)
    return [(values if sensor is None else values["sensors"][sensor])[name] for name in names]


def test_the_board_takes_every_value_under_its_name():
    values = json.loads(json.dumps(constants.for_board(profile := PROFILES["with a beam"])))
    taken = Constants(values)
    assert vars(read(Robot, taken.robot)).items() <= values.items()
    assert vars(read(Optics, taken.sensors[1].optics)).items() <= values["sensors"][1].items()
    assert profiles.from_json(constants.unpacked(taken.packed_profile), "board") == profile
    with pytest.raises(ValueError, match="another format"):
        Constants(values | {"format": 1})


def test_a_packed_profile_cannot_fill_the_hosts_memory():
    assert len(constants.unpacked(zlib.compress(bytes(1 << 20)))) == 1 << 16
    assert len(base64.b64decode(*chosen(gate(), "packed_profile"))) < 1000


@pytest.mark.parametrize(
    ("changes", "may_reverse"),
    [
        ({}, True),
        (HALF_BLIND | BLIND, False),
        (HALF_BLIND | BLIND | {"sensors.lidar.heading_deg": 90.0}, True),
        (ORIENTED | BLIND | {"sensors.lidar.masked_deg": [[140.0, 160.0]]}, False),
        (ORIENTED | {"sensors.lidar.masked_deg": [[140.0, 160.0]]}, False),
    ],
)
def test_it_reverses_only_with_all_round_vision_or_at_its_builders_risk(changes, may_reverse):
    assert chosen(inline(changes), "may_reverse") == [may_reverse]


def test_it_does_not_reverse_half_blind_unless_the_risk_is_accepted():
    profile = inline(HALF_BLIND | BLIND | {"sensors.lidar.heading_deg": 90.0})
    safety = profile.safety.model_copy(update={"accept": None})  # not yet validated
    assert chosen(profile.model_copy(update={"safety": safety}), "may_reverse") == [False]


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        (inline(), [False, False, 100, 128]),
        (inline(RULE), [False, True, 0, 128]),
        (inline(RULE | {"everyday.docking": True, "robot.round": False}), [True, False, 0, 128]),
        (gate(), [False, False, 100, 0]),
        (gate(RULE | TWO_LIDARS), [False, True, 0, 256]),
        (cart(base="pico-gate"), [False, False, 100, 128]),
    ],
)
def test_what_the_everyday_rule_switches_on(profile, expected):
    assert chosen(profile, "may_dock", "may_pivot", "reserve_mm", "near_readings") == expected


def test_the_list_holds_every_pass_of_a_slow_lidar_only_with_the_everyday_rule():
    profile = shipped("turtlebot3-burger")  # a reading lasts for 3.106 revolutions of 72 sectors
    assert chosen(profile, "near_readings") == [224]
    assert chosen(profile.model_copy(update={"everyday": None}), "near_readings") == [128]


def test_a_lidar_is_slow_only_above_the_threshold_period(monkeypatch):
    monkeypatch.setattr(constants, "_SLOW_LIDAR_PERIOD", 0.2)
    assert chosen(shipped("turtlebot3-burger"), "near_readings") == [128]


def test_the_mounting_is_in_the_lidars_own_angles():
    turned = {"sensors.lidar.heading_deg": -90.0, "sensors.lidar.upside_down": True}
    names = ("mark", "sense", "ahead_mm", "left_mm", "needs_every_echo")
    assert chosen(gate(AWKWARD | turned), *names, sensor=0) == [0xC000, 1, 31, -13, False]
    assert chosen(inline(BEAM), *names, sensor=1) == [1820, -1, 100, 0, True]
    assert chosen(gate(POSTS), "posts", sensor=0) == [[57526, 730, 28034, 1094]]


@pytest.mark.parametrize(
    ("profile", "inner_mm"),
    [
        (PROFILES["gate"], 117),
        (PROFILES["oriented"], 117),
        (gate(), 1),
        (inline({"robot.round": False}), 1),
        (inline({"sensors.lidar.position": [0.2, 0.0]}), 1),
    ],
)
def test_nothing_is_nearer_than_the_body_only_if_that_fills_its_circle(profile, inner_mm):
    assert chosen(profile, "inner_mm", sensor=0) == [inner_mm]


def test_a_shift_is_the_least_of_its_sector_or_beam():
    profile = PROFILES["with a beam"]
    lidar, beam = constants.for_board(profile)["sensors"]
    for sector, shift in enumerate(lidar["shifts_mm"]):
        bearings = (-math.radians(5 * sector - 2 + step / 10) for step in range(91))
        assert 0 <= min(31.4 * math.cos(at) - 12.7 * math.sin(at) for at in bearings) - shift < 1
    assert beam["shifts_mm"] == [math.floor(100 * math.cos(math.radians(10 + 13.5 + 2)))]
    assert [len(sensor[key]) for sensor in (lidar, beam) for key in ("masked", "to_seam")] == [
        72,
        72,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("changes", "passes", "moments"),
    [
        ({}, 512, 32),
        ({"sensors.lidar.max_age": 0.28}, 512, 64),
        ({"sensors.lidar.max_age": 1.0}, 1024, 128),
        (RULE | {"everyday.watch_time": 1.0}, 1024, 128),
        (RULE | {"everyday.watch_time": 1.02}, 2048, 256),
        (RULE | LONG_LIVED | {"everyday.watch_time": 0.4, "everyday.still_speed": 1.0}, 2048, 256),
    ],
)
def test_the_log_and_the_trail_outlast_every_reading_and_the_watch(changes, passes, moments):
    profile = inline(changes)
    assert chosen(profile, "passes", sensor=0) + chosen(profile, "moments") == [passes, moments]


def test_the_slowest_of_two_lidars_sets_the_trail_the_latency_and_the_settling():
    slow = {"model": "rplidar-a1", "tx": 0, "motor": 2, "angle_error_deg": 10.0, "latency": 0.0152}
    other = {"sensors.other": TWO_LIDARS["sensors.other"] | slow | {"max_age": 0.7}}
    assert chosen(gate(TWO_LIDARS | other), "moments", "latency_ms") == [128, 16]
    assert chosen(gate(TWO_LIDARS | other | RULE), "moments") == [256]
    assert chosen(gate(TWO_LIDARS | other), "settle_us") == [250_200]
    assert chosen(gate(), "settle_us") == [150_000]


def test_the_wiring_and_the_arming():
    names = ("is_inline", "bridge", "pwm_hz", "reversed_motors", "link_uart", "arms_itself")
    uart = {"link.port": "uart", "pins.link_rx": 1, "pins.link_tx": 0}
    profile = inline(uart | {"motors.reverse_right": True, "arming": "button"})
    assert chosen(profile, *names) == [True, "tb6612", 20_000, [False, True], 0, False]
    assert chosen(shipped("pico-gate"), *names) == [False, "", 0, [], -1, True]
    assert chosen(profile, "count_turn") == [round(0.065 / 1000 / 0.25 / 2 * 2**28)]


def test_a_footprint_says_how_near_anything_can_come_and_where_its_posts_end():
    def of_lidar(changes):
        lidar = constants.for_board(cart(changes))["sensors"][0]
        return lidar["inner_mm"], lidar["body_mm"]

    assert of_lidar({}) == (250, 0)
    assert of_lidar({"sensors.lidar.masked_deg": [[88, 92]]}) == (250, 296)
    assert of_lidar({"sensors.lidar.masked_deg": [[88, 92], [178, 182]]}) == (250, 396)
    bay = [[0.5, 0.25], [0.2, 0.0], [0.5, -0.25], [-0.2, -0.25], [-0.2, 0.25]]
    assert of_lidar({"robot.footprint": bay}) == (50, 0)
    assert of_lidar({"robot.footprint": bay, "sensors.lidar.position": [0.4, 0.0]}) == (1, 0)


def test_what_a_car_changes_in_the_constants_of_any_robot():
    values = constants.for_board(shipped("rc-car"))
    expected = {"is_car": True, "tail_us": 127_259, "pivot_curvature": 1334, "speed_gain": 292}
    expected |= {"speed_tolerance_um_s": 401_992, "longest_stop_us": 1_438_505}
    expected |= {"starting_um": 137_867}
    assert {key: values[key] for key in expected} == expected
    assert values["steering"]["lock"] == 1333
    assert values["drive_values"]["reverse"]["braking_um_s2"] == 800_000
    slow = constants.for_board(car({"esc.coasting": 0.2, "esc.reverse_speed": 2.0}))
    assert slow["longest_stop_us"] > 10_000_000
