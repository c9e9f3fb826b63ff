import base64
import json
import math
import re

import pytest

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.profile import body, constants, design, promise, vision
from support.robots import BLIND, BOX, cart, inline, shaped, shipped

TEXT = re.sub(
    r"(?m)^radius = .*\nround = .*",
    "BODY",
    profile.find("pico-everyday").read_text(encoding="utf-8"),
)
ANTICLOCKWISE = [(-0.2, -0.25), (0.5, -0.25), (0.5, 0.25), (-0.2, 0.25)]


@pytest.fixture
def load(tmp_path):
    def load(body):
        path = tmp_path / "robot.toml"
        path.write_text(TEXT.replace("BODY", body), encoding="utf-8")
        return profile.load(path)

    return load


@pytest.mark.parametrize(
    "text",
    [
        str(BOX),
        str(BOX[::-1]),
        str([*BOX, BOX[0]]),
        f'"{BOX}"',
        '"[ [.5, .25], [.5,-.25],[-0.2 , -25e-2], [-.2, +0.25] ]"',
        '"""[[0.5, 0.25],\n [0.5, -0.25],\n [-0.2, -0.25],\n [-0.2, 0.25]]\n"""',
        "[[0.5, 0.25], [0.3, 0], [0.5, -0.25], [0, -0.25], [-0.2, -0.25], [-0.2, 0.25]]",
    ],
)
def test_each_way_to_write_a_footprint_gives_its_hull(load, text):
    robot = load(f"footprint = {text}").robot
    assert robot.outline == ANTICLOCKWISE
    assert (robot.radius, robot.round) == (math.hypot(0.5, 0.25), False)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("", "robot.radius is missing; allowed: 0.02 to 2 m, or robot.footprint"),
        ("radius = 0.2", "robot.round is missing"),
        (f"radius = 0.6\nfootprint = {BOX}", "robot.radius contradicts robot.footprint"),
        (f"round = false\nfootprint = {BOX}", "robot.round contradicts robot.footprint"),
        ("footprint = []", "allowed: 3 to 64 corners"),
        ('footprint = "[]"', "allowed: 3 to 64 corners"),
        ('footprint = "0.7 x 0.5"', "allowed: 3 to 64 corners"),
        ('footprint = "[[0.5, 0 .2], [0, 1], [-1, -1]]"', "allowed: 3 to 64 corners"),
        ('footprint = "[[nan, 0], [0, 1], [-1, -1]]"', "allowed: 3 to 64 corners"),
        ("footprint = [[0.5, 0.25], [-0.2, -0.25]]", "allowed: 3 to 64 corners"),
        ("footprint = [[500, 250], [500, -250], [-200, 0]]", "each -2 to 2 m"),
        ("footprint = [[1, 0, 0], [0, 1, 0], [-1, -1, 0]]", "[ahead, left]"),
        ("footprint = [[1, 1], [0, 0], [-1, -1]]", "has no area"),
        ("footprint = [[1, 1], [1, -1], [-1, 1], [-1, -1]]", "crosses itself"),
        ("footprint = [[1.9, 1], [1, -1], [-1, -1], [-1, 1]]", "reaches 2.15 m"),
        ("footprint = [[0.7, 0.3], [0.7, -0.3], [0.1, -0.3], [0.1, 0.3]]", "does not hold [0, 0]"),
        ("footprint = [[0, 0], [0.7, 0], [0.7, 0.5], [0, 0.5]]", "leaves a wheel outside"),
    ],
)
def test_a_bad_outline_is_refused_clearly(load, body, words):
    with pytest.raises(UserError, match=re.escape(words)):
        load(body)


def test_a_sensor_has_to_lie_in_the_footprint():
    assert inline(shaped() | {"sensors.lidar.position": [0.5, 0.25]})
    with pytest.raises(UserError, match="sensors.lidar.position .* outside robot.footprint"):
        inline(shaped() | {"sensors.lidar.position": [0.3, 0.26]})


@pytest.mark.parametrize("changes", [shaped(), {"robot.round": False}])
def test_the_body_survives_a_copy_and_the_board(changes):
    robot = inline(changes)
    packed = base64.b64decode(constants.for_board(robot)["packed_profile"])
    assert profile.from_json(constants.unpacked(packed), "board") == robot
    assert profile.changed(robot, {}) == robot


def test_a_round_robot_has_an_outline_too():
    outline = shipped("pico-inline").robot.outline
    assert [math.hypot(*point) for point in outline] == pytest.approx([0.15] * 48)
    assert outline[12] == pytest.approx((0, 0.15))


def test_the_least_range_counts_from_the_nearest_edge():
    def depth(*position):
        lidar = {"model": "rplidar-c1", "tx": 4, "angle_error_deg": 10.0, "position": [*position]}
        robot = cart({f"sensors.lidar.{key}": value for key, value in lidar.items()})
        return vision.too_near_depth(robot, robot.first_sensor)

    assert [depth(0.15, 0.0), depth(0.48, 0.0), depth(0.0, 0.25)] == [0, 0.03, 0.05]


def test_the_bodys_own_shadow_is_blind_beside_the_body_too():
    at_the_nose = BLIND | {"safety.sharp_turns": False, "sensors.lidar.position": [0.5, 0.0]}
    robot = cart(at_the_nose | {"sensors.lidar.masked_deg": [[90, 270]]})
    assert vision.blind_arcs(robot) == [(27, 333)]


def test_with_orientation_a_half_circle_stands_for_the_tail():
    looks = {"safety.orientation": True, "safety.sharp_turns": False}
    robot = cart(looks | {"sensors.lidar.masked_deg": [[150, 210]]})
    reaches = [body.reach(robot, way) for way in (1, 1j, -1)]
    assert reaches == pytest.approx([0.5, 0.32, 0.32], abs=0.002)
    assert "0.64 m wide" in " ".join(promise.of_body(robot))
    with pytest.raises(UserError, match="would sweep unseen ground"):
        cart(looks | {"sensors.lidar.masked_deg": [[90, 270]]})


def test_check_notes_a_concave_outline_and_answers_for_the_true_body(standoff, tmp_path):
    path = tmp_path / "robot.toml"
    path.write_text(TEXT.replace("BODY", f"footprint = {[BOX[0], [0.3, 0], *BOX[1:]]}"), "utf-8")
    answers = json.loads(standoff("check", path, "--json")[1])
    assert "0.70 m long and 0.50 m wide" in answers["body"][0] and "hull" in answers["body"][-1]
    assert 0.75 < answers["narrowest_door"] < 0.85
    assert "hull" not in " ".join(promise.of_body(cart()))
    assert "robot.radius" not in design.savings(cart(), 0.5)
    assert 0.5 < design.terms(cart(), 0.1)["the body ahead of the axle"] < 0.54
