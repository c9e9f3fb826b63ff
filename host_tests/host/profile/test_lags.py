"""What each controller and each source of speed adds, worked out by hand."""

import math

import pytest

from standoff_host import profile as profiles
from standoff_host.profile import constants, derived, lags
from support.controllers import plain, robot
from support.robots import cart, gate, inline, shipped

# The usual and the longest lag, the oldest count, and the counts that are unsure
LAGS = {
    ("tb6612", 2): (0, 0, 0, 1),
    ("sabertooth", 2): (0.011, 0.022, 0, 1),
    ("roboclaw", 2): (0.005, 0.005 + 0.02 + 0.02, 0, 1),
    ("roboclaw", 0): (0.015, 0.005 + 0.02 + 0.02 + 0.02, 0.02, 1),
    ("hoverboard", 3): (0.054, 0.054 + 0.02 + 0.02, 0, 1),
    ("hoverboard", 0): (0.066, 0.054 + 0.02 + 0.02 + 0.024, 0.024, 3),
}


@pytest.mark.parametrize("kind", LAGS)
def test_a_controllers_lag_counts_in_d(kind):
    profile = plain(*kind)
    figures = (lags.usual, lags.longest, lags.oldest_count, lags.unsure_counts)
    assert [figure(profile) for figure in figures] == pytest.approx(LAGS[kind])
    usual, longest, oldest, unsure = LAGS[kind]
    assert derived.model(profile).delay == pytest.approx(0.02 + longest)
    rest = 0.01 + profile.timing.cycle + derived.window(profile) / 2
    assert derived.loop_lag(profile) == pytest.approx(usual + rest)
    values, count = constants.for_board(profile), derived.count_length(profile)
    assert values["brake_lag_us"] == pytest.approx(1e6 * (0.02 + rest + longest), abs=1)
    assert values["location_error_um"] == math.ceil(1e6 * (0.01 + unsure * count + 1.5 * oldest))
    assert derived.count_turn(profile) == pytest.approx(2 * unsure * count / 0.25)
    waiting = 0.01 + usual + profile.timing.epsilon
    assert derived.heading_error(profile) == pytest.approx(0.02 + 2 * waiting**2)


def test_a_cars_odometer_is_not_taken_for_a_controllers_replies():
    assert lags.oldest_count(shipped("rc-car")) == lags.misdated_travel(shipped("rc-car")) == 0


def test_replies_widen_the_speed_error():
    counted, asked, timed = plain("roboclaw", 2), plain("roboclaw", 0), plain("hoverboard", 0)
    assert derived.speed_error(counted) == pytest.approx(0.02)
    assert derived.speed_error(asked) == pytest.approx(0.02 + 0.0015 / derived.window(asked))
    assert derived.speed_error(timed) == pytest.approx(
        0.02 + 2 * derived.count_length(timed) ** 0.5
    )
    for profile, age in ((counted, 0), (asked, 0.01), (timed, 0.012)):
        on_board = derived.step(profile) + derived.window(profile) / 2 + age
        assert derived.speed_slack(profile) == pytest.approx(
            on_board + derived.speed_error(profile)
        )


def test_a_controller_is_asked_for_what_it_is_counted_on():
    model = derived.model(plain("vesc", 0))
    assert (model.brake, model.damping) == (2, 1)
    values = constants.for_board(plain("roboclaw", 0))
    assert (values["unseen_um_s"], values["hardest_stop_mm_s2"]) == (1_500_000, 15_000)
    assert values["starting_um"] == math.ceil(3e6 * math.pi * 0.065 / 1000 + 1e6 * 0.22 * 0.08)


def test_what_is_left_at_the_end_of_a_ramp_counts_in_t():
    assert derived.tail(gate({"wheels.counts_per_turn": 40})) == derived.tail(inline()) == 0
    coarse = plain("tb6612", 1)
    step = derived.step(coarse)
    assert derived.model(coarse).tail == pytest.approx(0.15 * math.log(step / 0.02), abs=1e-6)
    assert constants.for_board(coarse)["unseen_um_s"] == math.ceil(1e6 * (step - 0.02))
    speed_gain = 0.15 * 0.4 / derived.loop_lag(coarse) * 0.02 / step
    assert derived.loop_gains(coarse, 0.15)[0] == pytest.approx(speed_gain)
    assert derived.tail(plain("hoverboard", 3)) == pytest.approx(
        0.048 + 0.1 * math.log(4), abs=1e-6
    )
    quick = robot("vesc", 0, {"motors.time_constant": 0.02, "dynamics.braking": 1.0})
    assert derived.tail(quick) == 0


SLOW_MOTOR = {"motors.time_constant": 0.5, "motors.no_load_speed": 2.0, "dynamics.braking": 3.0}


@pytest.mark.parametrize(("step", "hidden"), [(0.005, 0.005), (0.02, 0.02), (0.08, 0.02)])
def test_t_holds_the_time_that_shorted_motors_take_to_lose_the_last_of_the_speed(step, hidden):
    """What a coarser count hides beyond that is in `lags.tail`."""
    profile, slack, tick = inline(SLOW_MOTOR), 0.03, 1e-4
    braking = 3 * profile.dynamics.damping
    speed = braking * profile.timing.cycle + hidden
    seconds = -(speed + slack) / braking  # which T holds already
    while speed > 0.005:
        speed -= (speed + 0.04 * 2) / 0.5 * tick
        seconds += tick
    assert lags.roll_out(profile, step, slack) == pytest.approx(seconds, abs=0.006) and seconds > 0


def test_the_roll_out_lengthens_t():
    profile = inline(SLOW_MOTOR)
    rolling = lags.roll_out(profile, derived.step(profile), float(derived.speed_slack(profile)))
    assert derived.tail(profile) == round(rolling + lags.outer_wheel(profile), 6) > rolling > 0


@pytest.mark.parametrize(("top_speed", "wheel"), [(1.5, 0.525), (0.3, 0.3)])
def test_so_does_an_outer_wheel_whose_motor_cannot_follow_on_the_tightest_curve(top_speed, wheel):
    """That wheel is 3.5 times as fast as the centre, and its motor brakes at 4 m/s² or more."""
    profile = inline(SLOW_MOTOR | {"robot.top_speed": top_speed, "robot.top_turn_rate": 3.0})
    braking = 3 * profile.dynamics.damping
    assert lags.outer_wheel(profile) == pytest.approx(wheel / 4 - wheel / 3.5 / braking)


def test_but_not_a_quick_motor_a_controller_or_a_body_whose_guard_counts_that_wheel():
    slow_loop = profiles.changed(shipped("roboclaw"), {"motors.time_constant": 0.3})
    others = inline(), gate(), cart({"motors.time_constant": 0.4}), slow_loop
    assert [lags.outer_wheel(profile) for profile in others] == [0] * 4


def test_a_controller_holds_its_wheels_so_they_do_not_roll_out():
    assert lags.roll_out(robot("roboclaw", 0, {"motors.time_constant": 0.2}), 0.02, 0) == 0


@pytest.mark.parametrize(("pins", "is_rest"), [(2, True), (1, False)])
def test_with_coarse_counts_a_round_robots_spin_is_no_rest(pins, is_rest):
    robot = inline() if pins == 2 else plain("tb6612", pins)
    assert robot.robot.round and constants.for_board(robot)["is_round"] == is_rest


def test_a_gate_runs_no_speed_loop_so_coarse_counts_do_not_make_it_wobble():
    coarse = gate({"wheels.counts_per_turn": 40})
    assert lags.coarseness(derived.step(coarse)) > 0 and derived.spins_at_rest(coarse)


def test_the_tail_begins_a_count_above_the_speed_that_the_last_of_a_ramp_leaves():
    assert lags.compute_tail_speed(cart(), 0.01) == pytest.approx(2.0 * 0.01 + 0.01)
    hoverboard = shipped("hoverboard")
    lag = 0.25 * hoverboard.motors.time_constant + hoverboard.serial.smoothing
    assert lags.compute_tail_speed(hoverboard, 0.01) == pytest.approx(1.6 * lag + 0.01)


def test_an_outer_wheels_tail_begins_at_the_top_speed_of_the_tightest_curve():
    slow_motors = inline({"motors.time_constant": 1.0})
    assert lags.outer_wheel(slow_motors) > 0
    assert lags.compute_tail_speed(slow_motors, 0.01) == pytest.approx(2.0 / 20)
