"""The way that a drive was stored does not change its result."""

import gzip
import math
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from support import bags
from support.bag_storage import build_rows, replay_json, write_bag
from support.odd_bags import EPOCH, Oddity, with_scanner

# The result is wrong unless the transforms are read.
TURNED = with_scanner(heading=math.pi, sweep=1)
STORAGES = ["sqlite", "mcap", "ros1", "ros1-mcap"]


@pytest.fixture
def assert_clean_result(standoff, tmp_path):
    expected = replay_json(standoff, write_bag(tmp_path / "clean", build_rows(TURNED)))
    assert expected["seconds_too_fast"] > 0.5 and expected["seconds_unknown"] == 0

    def check(path):
        actual = replay_json(standoff, path)
        assert actual["scans"] == expected["scans"]
        for field in ("seconds_moving", "seconds_too_fast", "seconds_unknown"):
            assert actual[field] == pytest.approx(expected[field], abs=0.03), field
        return actual

    return check


@pytest.mark.parametrize("odometry", ["full", "tf"])
@pytest.mark.parametrize("storage", ["ros1", "ros1-mcap"])
def test_ros1_transforms_are_read(tmp_path, assert_clean_result, storage, odometry):
    rows = build_rows(replace(TURNED, odometry=odometry))
    assert assert_clean_result(write_bag(tmp_path / "a.bag", rows, storage))["findings"] == {}


@pytest.mark.parametrize(
    "names",
    [
        ("drive_9.bag", "drive_10.bag.active"),
        ("run_2026-01-01-23-59-59_0.bag", "run_2026-01-02-00-00-02_1.bag"),
    ],
)
def test_split_ros1_bag_is_read_in_order(tmp_path, assert_clean_result, names):
    rows, directory = build_rows(TURNED), tmp_path / "split"
    directory.mkdir()
    write_bag(directory / names[0], rows[:70], "ros1")
    write_bag(directory / names[1], rows[70:], "ros1")
    assert_clean_result(directory)


def test_unrelated_ros1_bags_are_not_joined(tmp_path, standoff):
    for name in ("run1.bag", "run2.bag"):
        write_bag(tmp_path / name, build_rows(TURNED), "ros1")
    assert "several bags" in standoff("replay", tmp_path)[2]


def write_killed_bag(tmp_path):
    """The second half of the messages is only in the -wal file."""
    database = next(write_bag(tmp_path / "source", build_rows(TURNED)).glob("*.db3"))
    directory = tmp_path / "killed"
    directory.mkdir()
    with closing(sqlite3.connect(database, isolation_level=None)) as connection:
        late_rows = connection.execute("SELECT * FROM messages WHERE id > 70").fetchall()
        connection.execute("DELETE FROM messages WHERE id > 70")
        connection.execute("PRAGMA journal_mode=WAL")
        connection.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", late_rows)
        for suffix in ("", "-wal"):
            shutil.copy(f"{database}{suffix}", directory / f"drive_0.db3{suffix}")
    return directory


def test_wal_file_is_applied_and_no_file_changes(tmp_path, assert_clean_result):
    directory = write_killed_bag(tmp_path)
    contents = {path: path.read_bytes() for path in directory.iterdir()}
    for path in (directory, directory / "drive_0.db3"):
        assert len(assert_clean_result(path)["findings"]) == 1
    assert {path: path.read_bytes() for path in directory.iterdir()} == contents


def test_damaged_wal_file_is_reported(tmp_path, standoff):
    wal = write_killed_bag(tmp_path) / "drive_0.db3-wal"
    content = bytearray(wal.read_bytes())
    content[len(content) // 2] ^= 0xFF
    wal.write_bytes(content)
    assert (
        "the -wal file is damaged; read up to there"
        in replay_json(standoff, wal.parent)["findings"]
    )


@pytest.mark.parametrize(
    ("storage", "step", "step_time"),
    [(storage, -2, 2.53) for storage in STORAGES]
    + [("sqlite", step, 3.07) for step in (-0.4, -86_400, 0.6, 30, 1e8)],
)
def test_system_clock_step_is_removed(tmp_path, assert_clean_result, storage, step, step_time):
    def read_clock(time):
        return EPOCH + time + step * (time >= step_time)

    rows = build_rows(replace(TURNED, scan_stamp=read_clock, odometry_stamp=read_clock))
    rows = [(read_clock(time - EPOCH), topic, message) for time, topic, message in rows]
    result = assert_clean_result(write_bag(tmp_path / "a.bag", rows, storage))
    assert result["findings"]["steps of the recorder's clock, removed"] == 2


@pytest.mark.parametrize("odometry", ["full", "twist"])
def test_recorder_pause_in_motion_is_not_a_clock_step(tmp_path, standoff, odometry):
    rows = [row for row in build_rows(Oddity(odometry=odometry)) if not 1 < row[0] - EPOCH < 3]
    result = replay_json(standoff, write_bag(tmp_path / "bag", rows))
    assert result["seconds_unknown"] == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize(
    ("topic", "expected"), [("/tf_static", "mounting is unknown"), ("/scan", "no usable scan")]
)
def test_undecodable_topic_is_refused_by_name(tmp_path, standoff, topic, expected):
    path = write_bag(tmp_path / "bag", build_rows(TURNED))
    with closing(sqlite3.connect(next(path.glob("*.db3")), isolation_level=None)) as connection:
        connection.execute(
            "UPDATE messages SET data = substr(data, 1, 30)"
            " WHERE topic_id = (SELECT id FROM topics WHERE name = ?)",
            (topic,),
        )
    code, _, errors = standoff("replay", path)
    assert code == 1 and expected in errors and f"number 1 of {topic}" in errors


def test_mounting_with_nan_is_refused(tmp_path, standoff):
    rows = build_rows(TURNED)
    transforms = next(message for _, topic, message in rows if topic == "/tf_static").transforms
    transforms[-1].transform.translation.x = math.nan
    assert "laser in /tf_static" in standoff("replay", write_bag(tmp_path / "bag", rows))[2]


def test_damaged_gzip_is_refused_as_such(tmp_path, standoff):
    path = tmp_path / "log.gz"
    path.write_bytes(gzip.compress(bags.carmen(3))[:10] + b"\xff" * 50)
    assert "gzip data is damaged" in standoff("replay", path)[2]


def test_unsupported_range_sensor_is_named(tmp_path, standoff):
    sonar = bags.make("sensor_msgs/Range", bags.header(EPOCH, "base_link"), 0, 0.5, 0, 4, 1, 0)
    rows = [(EPOCH, "/sonar", sonar), *build_rows(Oddity(has_scan=lambda time: time < 1))]
    result = replay_json(standoff, write_bag(tmp_path / "bag", rows))
    assert any("only in /sonar is not judged" in note for note in result["notes"])
