"""A recording is shown by what the board decided."""

import json
from collections import Counter
from contextlib import closing
from dataclasses import replace

import pytest

from standoff.base import verdicts
from standoff_host import profile
from standoff_host.console.feed import Feed
from standoff_host.logs.picture import Picture
from standoff_host.logs.recording import Recorder
from standoff_host.protocol.status import JSON_FIELDS, Status
from standoff_host.sim.line import SimulatedLine
from standoff_host.sim.simulation import Simulation
from support import worlds

PASSING = Status(
    **dict.fromkeys(JSON_FIELDS, 0) | {"verdict": "pass", "speed": 0.5, "allowed_speed": 0.5},
    page=0,
    page_fields=(0,) * 6,
)
BUMPER = replace(PASSING, verdict="cut", reason=verdicts.BUMPER, speed=0)
OVERSPEED = replace(PASSING, verdict="cut", reason=verdicts.OVERSPEED, speed=2)


def write_recording(path, statuses, profile_name="pico-inline"):
    """One status for each cycle of 10 ms; None is a status that the link dropped."""
    picture = Picture(profile.load(profile_name))
    with closing(Recorder(path)) as recorder:
        for index, status in enumerate(statuses):
            if status:
                recorder.add(replace(status, time=index / 100), picture, None)
    return path


def test_guarded_drive_keeps_the_boards_verdicts(tmp_path, standoff):
    path = tmp_path / "run.mcap"
    simulation = Simulation(worlds.room(4), profile.load("pico-everyday"))
    line = SimulatedLine(simulation, keeps_planner=True, in_real_time=False)
    with closing(Feed(lambda: line)) as feed:
        feed.record(path)
        for _ in range(300):
            list(feed.poll())
    content = path.read_bytes()
    expected = Counter(part.split(b'"')[0].decode() for part in content.split(b'{"verdict":"')[1:])
    result = json.loads(standoff("replay", path, "--json")[1])
    assert +Counter(result["verdicts"]) == expected and expected["limit"] > 20
    assert result["seconds_too_fast"] == 0 and result["seconds_moving"] > 1 and not result["cuts"]

    rejudged = json.loads(standoff("replay", path, "--profile", "pico-gate", "--json")[1])
    assert rejudged["verdicts"]["limit"] == 0
    assert any("cannot know what the board knew" in note for note in rejudged["notes"])


def test_each_cut_is_listed_once_in_every_output(tmp_path, standoff):
    statuses = ([PASSING] * 20 + [BUMPER] * 30) * 2 + [OVERSPEED] * 10
    path, report = write_recording(tmp_path / "run.mcap", statuses), tmp_path / "report.html"
    result = json.loads(standoff("replay", path, "--json", "--report", report)[1])
    expected = [(0.2, "bumper"), (0.7, "bumper"), (1.0, "overspeed")]
    assert [(cut["time"], cut["reason"]) for cut in result["cuts"]] == expected
    assert "cut 3 times" in result["answer"] and result["seconds_too_fast"] == 0.1
    assert "at 0.70 s, bumper" in standoff("replay", path)[1]
    assert report.read_text(encoding="utf-8").count("</button> Cut: ") == 3


def test_lost_statuses_are_unknown(tmp_path, standoff):
    path = write_recording(tmp_path / "run.mcap", [PASSING] * 20 + [None] * 70 + [PASSING] * 10)
    result = json.loads(standoff("replay", path, "--json")[1])
    assert result["seconds_unknown"] == pytest.approx(0.7) and "unknown" in result["answer"]


def test_robot_without_a_lidar_is_shown(tmp_path, standoff):
    path = write_recording(tmp_path / "run.mcap", [PASSING] * 20, "xrp")
    assert json.loads(standoff("replay", path, "--json")[1])["verdicts"]["pass"] == 20
    assert "takes a lidar" in standoff("replay", path, "--profile", "pico-gate")[2]


def test_damaged_status_is_named(tmp_path, standoff):
    path = write_recording(tmp_path / "run.mcap", [PASSING] * 20)
    path.write_bytes(path.read_bytes().replace(b'"verdict":"pass"', b'"verdict":"pazz"', 1))
    result = json.loads(standoff("replay", path, "--json")[1])
    assert result["cycles"] == 19 and result["findings"]["damaged messages, skipped"] == 1
