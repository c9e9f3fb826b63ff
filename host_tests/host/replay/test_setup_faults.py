"""Replay names a fault of the robot's set-up, and never calls its result safe."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from standoff_host import devices
from standoff_host.devices import xv11
from standoff_host.profile.devices import SENSORS
from standoff_host.replay import formats
from standoff_host.replay.run import Replay
from support import bags, odd_bags
from support.bag_storage import build_rows, replay_json, write_bag
from support.lidars import capture
from support.odd_bags import Oddity, with_scanner

DEGREES = np.arange(-180, 180)


@pytest.fixture(autouse=True)
def remove_pillar(monkeypatch):
    monkeypatch.setattr(odd_bags, "PILLAR_RADIUS", 0)


def write_edited_bag(tmp_path, topic, edit, oddity=None):
    rows = build_rows(oddity or Oddity())
    for _, name, message in rows:
        if name == topic:
            edit(message)
    return write_bag(tmp_path / "bag", rows)


def write_corridor_bag(tmp_path, half_width, max_range):
    """A straight drive at 0.5 m/s between two endless walls."""
    ranges = half_width / np.maximum(abs(np.sin(np.radians(DEGREES))), 1e-9)
    ranges[ranges > max_range] = np.inf
    topics = {
        "/scan": [bags.scan(1 + index / 10, ranges) for index in range(50)],
        "/odom": [bags.odometry(1 + index / 10, index / 20) for index in range(50)],
    }
    return bags.write(tmp_path / "bag", topics)


def test_sound_setup_is_safe_and_gets_no_advice(tmp_path, standoff):
    result = replay_json(standoff, write_bag(tmp_path / "bag", build_rows(with_scanner(sweep=1))))
    assert result["advice"] is None and "never went faster" in result["answer"]


@pytest.mark.parametrize("half_width", [0.5, 2])
def test_featureless_corridor_is_no_fault(tmp_path, standoff, half_width):
    result = replay_json(standoff, write_corridor_bag(tmp_path, half_width, 8))
    assert result["seconds_unknown"] == 0 and result["seconds_moving"] > 4
    assert not re.search("chassis|odometry disagree|never has a return", str(result))


@pytest.mark.parametrize("value", [math.nan, math.inf, 13, 0, 0.02])
@pytest.mark.parametrize("clockwise", [False, True])
def test_blanked_arc_is_blind_and_named(tmp_path, standoff, value, clockwise):
    degrees = -DEGREES if clockwise else DEGREES

    def blank(scan):
        scan.ranges[(degrees >= -20) & (degrees <= 70)] = value

    oddity = with_scanner(first_deg=180, width_deg=-360) if clockwise else Oddity()
    result = replay_json(standoff, write_edited_bag(tmp_path, "/scan", blank, oddity))
    assert result["seconds_unknown"] + result["seconds_too_fast"] > 4.5
    assert any("from -20° to 70°" in note for note in result["notes"])


@pytest.mark.parametrize("distance", [0.12, 0.3])
def test_chassis_is_named_and_its_remedy_works(tmp_path, standoff, distance):
    def add_chassis(scan):
        scan.ranges[(DEGREES >= 110) & (DEGREES <= 150)] = distance

    path = write_edited_bag(tmp_path, "/scan", add_chassis)
    result = replay_json(standoff, path)
    assert "Add [[109, 151]] to sensors.lidar.masked_deg" in result["advice"]

    source = formats.open_source(path, formats.Choices("pico-everyday"))
    lidar = source.profile.first_sensor.model_copy(update={"masked_deg": [[109, 151]]})
    masked = source.profile.model_copy(update={"sensors": {"lidar": lidar}})
    replay = Replay(replace(source, profile=masked))
    assert {moment.state for moment in replay.moments()} == {"starting", "safe"}
    assert not replay.diagnoses


def test_sunlight_ghosts_are_named(tmp_path, standoff):
    generator = np.random.default_rng(0)

    def add_ghost(scan):
        scan.ranges[generator.integers(200, 270)] = generator.uniform(0.2, 1.2)

    result = replay_json(standoff, write_edited_bag(tmp_path, "/scan", add_ghost))
    assert "sunlight" in result["advice"] and "Shade the scanner" in result["advice"]


def test_thin_pole_is_no_ghost(tmp_path, standoff, monkeypatch):
    monkeypatch.setattr(odd_bags, "PILLAR_RADIUS", 0.009)
    monkeypatch.setattr(odd_bags, "PILLAR", odd_bags.pose(2.5)[0] + 0.8j)
    assert (
        replay_json(standoff, write_bag(tmp_path / "bag", build_rows(Oddity())))["advice"] is None
    )


@pytest.mark.parametrize(
    ("factor", "expected"),
    [
        (-1, "opposite direction"),
        (0.1, r"about (9|10)\.\d times the odometry's distance"),
        (2, r"about 0\.5 times the odometry's distance"),
    ],
)
def test_scaled_odometry_is_named_and_never_safe(tmp_path, standoff, factor, expected):
    def scale(odometry):
        position = odometry.pose.pose.position
        position.x, position.y = factor * position.x, factor * position.y

    result = replay_json(standoff, write_edited_bag(tmp_path, "/odom", scale))
    assert re.search(f"odometry disagree: .*{expected}", result["advice"])
    assert result["seconds_unknown"] + result["seconds_too_fast"] > 4


@pytest.mark.parametrize(("yaw_deg", "expected"), [(180, "off by 180°"), (90, "about 90°")])
def test_wrong_yaw_of_the_scanner_is_named(tmp_path, standoff, yaw_deg, expected):
    def rotate(scan):
        scan.ranges[:] = np.roll(scan.ranges, yaw_deg)

    result = replay_json(standoff, write_edited_bag(tmp_path, "/scan", rotate))
    assert expected in result["advice"] and "never went faster" not in result["answer"]


def test_mirrored_scanner_is_named(tmp_path, standoff):
    def mirror(scan):
        scan.ranges[:] = np.roll(scan.ranges[::-1], 1)

    result = replay_json(standoff, write_edited_bag(tmp_path, "/scan", mirror))
    assert "upside down" in result["advice"]


def test_gazebo_scoped_frame_gets_its_mounting(tmp_path, standoff):
    def rename(scan):
        scan.header.frame_id = "robot/mast/gpu_lidar"

    path = write_edited_bag(tmp_path, "/scan", rename, with_scanner(heading=math.pi))
    result = replay_json(standoff, path)
    assert result["findings"] == {} and result["advice"] is None


@pytest.mark.parametrize(
    "model", ["ld06", "ld14p", "lds-02", "ydlidar-x4", "xv11", "rplidar-a2-express"]
)
def test_damaged_frames_after_the_last_good_one_are_counted(tmp_path, standoff, model):
    path, data = tmp_path / "capture", capture(model, 0.5)
    path.write_bytes(data)
    clean = replay_json(standoff, path)
    damaged = bytearray(data)
    reader = devices.module_for(SENSORS[model].driver)
    for frame in reader.arrivals(data, SENSORS[model], lambda *_: None):
        damaged[frame.end - 1] ^= 1
    path.write_bytes(data + damaged)
    result = replay_json(standoff, path)
    assert clean["frames"] > 20 and clean["rejected"] == 0
    # Two express capsules yield no beams, and so stay intact.
    assert result["frames"] - clean["frames"] == 2 * ("express" in model)
    # The payload of a damaged frame can contain a false header.
    assert 0 <= result["frames"] + result["rejected"] - 2 * clean["frames"] <= 5


def test_frames_of_a_slow_rotor_are_counted(tmp_path, standoff):
    rates = [2] * 300 + [5] * 400 + [2] * 200
    path = tmp_path / "capture"
    path.write_bytes(b"".join(xv11.encode(i % 90, hz, [2000] * 4) for i, hz in enumerate(rates)))
    result = replay_json(standoff, path)
    assert (result["frames"], result["rejected"]) == (900, 0)
    assert result["findings"]["good frames from a rotor that is too slow, not used"] == 500


def test_every_frame_of_a_real_xv11_is_counted(data, standoff):
    result = replay_json(standoff, data / "xv11" / "hand_in_box.bin")
    assert (result["frames"], result["rejected"]) == (11_451, 1)
