"""The speed limits and the true bounds of a contact, against values computed by hand."""

from dataclasses import astuple

import pytest

from standoff_host.profile import contact_bounds, derived, lags
from standoff_host.profile.contact_bounds import compute_speed_band, compute_time_saving
from support.robots import car, cart, gated_car, inline, shipped

CART_RATIO = 2 / (1.788 * 0.44)  # the corner's speed over a wheel's, in a rotation in place
CAR_RATIO = 1 + shipped("rc-car").robot.radius / 0.75  # the same over the axle's, at full lock


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        (inline(), 0),
        (inline({"robot.round": False}), 2 / (6.666 * 0.25)),
        (cart(), CART_RATIO),
        (car(), 0),
    ],
)
def test_only_a_body_that_sweeps_ground_in_a_rotation_has_a_corner_ratio(profile, expected):
    assert contact_bounds.compute_corner_ratio(profile) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("profile", "ratio", "ripple_steps"),
    [
        (inline(), 1, 0.5),
        (cart(), CART_RATIO, 0.5),
        (car(), CAR_RATIO, 0.5),
        (shipped("hoverboard"), CART_RATIO, 0),
    ],
)
def test_inline_the_command_limit_is_the_bound_less_the_errors_at_the_fastest_point(
    profile, ratio, ripple_steps
):
    step, slack = derived.step(profile), float(derived.speed_slack(profile))
    ripple = 0.005 + ripple_steps * step
    command_limit = 0.5 - profile.errors.speed * ratio - ripple
    expected = command_limit, command_limit + slack + step + ripple + 0.01, 0.5
    assert astuple(compute_speed_band(profile, 0.5)) == pytest.approx(expected, abs=1e-9)


def test_a_bound_below_twice_the_errors_is_raised_so_that_the_robot_can_move():
    band = compute_speed_band(inline(), 0.04)
    assert (band.command_limit, band.true_bound) == (0.02, 0.050105)


@pytest.mark.parametrize(
    ("profile", "corner_ratio", "steering_ratio"),
    [
        (shipped("pico-gate-everyday"), 1, 1),
        (cart(base="pico-gate-everyday"), CART_RATIO, 1),
        (gated_car(), 1, CAR_RATIO),
    ],
)
def test_a_gates_true_bound_includes_the_errors_and_full_acceleration_until_its_brake_acts(
    profile, corner_ratio, steering_ratio
):
    step, slack = derived.step(profile), float(derived.speed_slack(profile))
    reaction = profile.dynamics.actuation_delay + profile.timing.epsilon
    overshoot = slack + step + profile.dynamics.acceleration * reaction
    true_bound = round((0.5 + step + overshoot * corner_ratio) * steering_ratio, 6)
    expected = 0.5, 0.5 + step + slack, true_bound
    assert astuple(compute_speed_band(profile, 0.5)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("name", ["pico-inline", "pico-gate"])
def test_a_contact_speed_of_zero_has_no_waiver(name):
    assert astuple(compute_speed_band(shipped(name), 0)) == (0, 0, 0)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("pico-inline", (0, 0)), ("pico-everyday", (0.1, 0.6)), ("hoverboard", (0.3, 0.5))],
)
def test_the_true_bounds_of_shipped_profiles(name, expected):
    assert astuple(contact_bounds.compute_contact_bounds(shipped(name))) == expected


def test_the_time_saving_includes_the_tail_only_above_the_speed_at_which_it_begins():
    profile = shipped("hoverboard")
    speed, tail = lags.compute_tail_speed(profile, derived.step(profile)), derived.tail(profile)
    assert tail > 0.1
    assert compute_time_saving(profile, speed) == pytest.approx(speed / 1.6)
    assert compute_time_saving(profile, speed + 1e-9) == pytest.approx(speed / 1.6 + tail)


@pytest.mark.parametrize(("braking", "expected"), [(4.0, 0.4 / 3.2), (0.9, 0.4 / 0.8)])
def test_a_cars_time_saving_is_that_of_the_harder_of_braking_and_coasting(braking, expected):
    profile = car()
    dynamics = profile.dynamics.model_copy(update={"braking": braking})
    profile = profile.model_copy(update={"dynamics": dynamics})
    assert compute_time_saving(profile, 0.4) == pytest.approx(expected)
