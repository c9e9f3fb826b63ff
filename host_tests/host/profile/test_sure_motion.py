"""The figures of the sure motion. test_stillness_geometry.py checks them against the firmware."""

import pytest

from standoff_host import profile as profiles
from standoff_host.profile import promise
from standoff_host.profile.sure_motion import compute_sure_motion
from support.robots import shipped


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pico-everyday", (0.8, 1.9, 1.3, 3.5)),
        ("hoverboard", (0.8, 1.5, 1.8, 3.6)),
        ("turtlebot3-burger", (0.9, 1.5, 1.6, 1.1)),
    ],
)
def test_shipped_profiles_have_the_documented_figures(name, expected):
    sure = compute_sure_motion(shipped(name))
    figures = (sure.approach_speed, sure.compute_crossing_speed(2), sure.duration, sure.max_range)
    assert figures == pytest.approx(expected)


def test_promise_omits_a_crossing_that_would_exceed_v():
    changes = {"obstacles.speed": 0.85}
    text = " ".join(promise.promises(profiles.changed(shipped("pico-everyday"), changes)))
    assert "an approach at 0.8 m/s" in text and "crossing" not in text


def test_promise_states_that_no_motion_is_sure_below_both_speeds():
    text = " ".join(
        promise.promises(profiles.changed(shipped("pico-everyday"), {"obstacles.speed": 0.5}))
    )
    assert "no such motion is sure to be seen" in text


def test_strict_profile_is_refused():
    with pytest.raises(ValueError, match="everyday"):
        compute_sure_motion(shipped("pico-inline"))
