import cmath
import gc
import gzip
import json
import math
import random
import sys

import pytest
from rosbags.rosbag2 import StoragePlugin

from standoff.base import verdicts
from standoff_host.profile import constants, design
from standoff_host.replay import formats
from standoff_host.replay.run import Replay
from support import bags, scenes
from support.bags import carmen
from support.robots import gate
from support.stand import Stand


@pytest.fixture
def replay(standoff):
    def run(*words):
        code, output, errors = standoff("replay", *words, "--json")
        assert code == 0, errors
        return json.loads(output)

    return run


def statuses(path, **choices):
    replay = Replay(formats.open_source(path, formats.Choices(**choices)))
    return [moment.decision.status() for moment in replay.moments()]


@pytest.mark.parametrize("profile", ["pico-gate", "pico-inline"])
def test_ld06_room_always_brakes_and_says_why(data, replay, profile):
    result = replay(data / "ld06" / "ld06_room.bin", "--profile", profile)
    assert result["frames"] == 8441 and result["verdicts"]["brake"] == result["cycles"]
    assert "masked_deg" in result["advice"]


def test_d500_passes_at_rest_while_no_sector_is_stale_and_never_at_speed(data, replay):
    path = data / "ld06" / "d500_bytes_lost.bin"
    result = replay(path, "--profile", "pico-gate")
    assert (result["frames"], result["rejected"], result["disagreements"]) == (1927, 375, 0)
    found = {status.reason for status in statuses(path, profile="pico-gate")[50:]}
    # After each stale sector, the gate holds its brake for a while.
    assert found == {verdicts.CLEAR, verdicts.SETTLING, verdicts.STALE_SECTOR}
    assert result["verdicts"]["pass"] > 100
    assert replay(path, "--profile", "pico-gate", "--speed", 1)["verdicts"]["pass"] == 0


def mislead_firmware(monkeypatch, changes):
    honest = constants.for_board
    monkeypatch.setattr(
        constants, "for_board", lambda robot: honest(design.with_values(robot, changes))
    )


def test_a_firmware_that_permits_too_much_shows_as_disagreements(data, standoff, monkeypatch):
    mislead_firmware(monkeypatch, {"obstacles.speed": 0.0, "dynamics.braking": 10.0})
    code, output, _ = standoff(
        "replay", data / "ld06" / "d500_bytes_lost.bin", "--speed", 0.8, "--json"
    )
    assert code == 1 and json.loads(output)["disagreements"] > 0


def corridor_bag(path, speed, discs=lambda _: (), half_width=0.65):
    """3 s down a corridor, as a scanner sees it whose first beam points backward."""
    scans, poses = [], []
    for number in range(30):
        time = number / 10
        pose = complex(speed * time), -math.pi
        ranges = scenes.cast_corridor_scan(pose, discs(time), half_width).tolist()
        scans.append(bags.scan(100 + time, ranges))
        poses.append(bags.odometry(100 + time, speed * time))
    return bags.write(path / "bag", {"/scan": scans, "/odom": poses})


def allowed_once_watched(path, profile):
    """By the reference, which is asked only of what passes."""
    moments = Replay(formats.open_source(path, formats.Choices(profile))).moments()
    watched = [moment for moment in moments if 1.5 < moment.time < 2.2]
    assert {moment.decision.verdict for moment in watched} == {"pass"}
    return {not moment.is_forbidden for moment in watched}


def place_disc(position):
    return lambda _: [(position, 0.15)]


def move_disc(position, velocity):
    """The disc reaches `position` at 2.2 s."""
    return lambda time: [(position + velocity * (time - 2.2), 0.15)]


def disable_guard(monkeypatch):
    build_constants = constants.for_board
    changes = {"obstacle_mm_s": 0, "margin_um": -(10**7), "top_um_s": 2 * 10**6}
    changes["speed_cap_um_s"] = 3 * 10**6
    monkeypatch.setattr(constants, "for_board", lambda robot: build_constants(robot) | changes)


# The speed, the corridor's half width, the discs, and whether the rule allows that
RULE_CASES = {
    "walls below max_contact_speed": (0.4, 0.65, lambda _: (), True),
    "in reverse": (-0.4, 0.65, lambda _: (), True),
    "walls above max_contact_speed": (0.85, 0.65, lambda _: (), False),
    "far walls above max_contact_speed": (0.85, 3, lambda _: (), True),
    "within still_speed of a wall": (0.4, 0.23, lambda _: (), False),
    "creeping along that wall": (0.06, 0.23, lambda _: (), True),
    "on the arc above creep_speed": (0.2, 0.65, place_disc(1.1), False),
    "on the arc below creep_speed": (0.06, 0.65, place_disc(0.7), True),
    "within the static margin": (0.06, 0.65, place_disc(0.47), False),
    "receding": (0.05, 0.65, place_disc(-0.25), True),
    "walking beside the arc": (0.4, 3, move_disc(0.9 + 0.7j, -1j), False),
    "standing beside the arc": (0.4, 3, place_disc(0.9 + 0.7j), True),
    "walking at a creeping robot": (0.06, 3, move_disc(0.7j, -1j), False),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RULE_CASES)
@pytest.mark.parametrize("profile", ["pico-gate-everyday", "pico-everyday"])
def test_the_reference_judges_an_everyday_profile_by_its_rule(tmp_path, monkeypatch, profile, case):
    speed, half_width, discs, is_allowed = RULE_CASES[case]
    disable_guard(monkeypatch)
    found = allowed_once_watched(corridor_bag(tmp_path, speed, discs, half_width), profile)
    assert found == {True} if is_allowed else False in found


@pytest.mark.slow
def test_the_reference_takes_every_reading_for_moving_during_the_watch_time(tmp_path, monkeypatch):
    disable_guard(monkeypatch)
    source = formats.open_source(corridor_bag(tmp_path, 0.4), formats.Choices("pico-everyday"))
    times = [moment.time for moment in Replay(source).moments() if moment.is_forbidden]
    assert max(times) == pytest.approx(0.9, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("bearing_deg", [0, 50, 90, 180, 230])
def test_a_firmware_without_its_classifier_shows_as_disagreements(
    tmp_path, monkeypatch, bearing_deg
):
    def count_disagreements():
        source = formats.open_source(path, formats.Choices("pico-everyday"))
        replay = Replay(source, "cpython")
        assert any(moment.decision.verdict == "pass" for moment in list(replay.moments()))
        return replay.disagreements

    outward = cmath.rect(1, math.radians(bearing_deg))
    path = corridor_bag(tmp_path, 0.06, move_disc(0.13 + 1.2 * outward, -outward), 4)
    assert count_disagreements() == 0
    monkeypatch.setattr("standoff.perception.stillness._confirm_advance", lambda *_: False)
    assert count_disagreements() > 0


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["pico-everyday", "pico-inline", "pico-gate"])
def test_a_real_bag_shows_a_firmware_that_counts_on_slow_people(
    data, standoff, monkeypatch, profile
):
    mislead_firmware(monkeypatch, {"obstacles.speed": 0.5})
    bag = data / "rosbag" / "neato_drive_square"
    code, output, _ = standoff("replay", bag, "--profile", profile, "--json")
    assert code == 1 and json.loads(output)["disagreements"] > 0


@pytest.mark.slow
def test_a_firmware_that_counts_on_slow_people_on_the_arc_shows_as_disagreements(
    tmp_path, standoff, replay, monkeypatch
):
    path = corridor_bag(tmp_path, 0.2, lambda _: [(1.15, 0.1)])
    assert replay(path, "--profile", "pico-everyday")["disagreements"] == 0
    mislead_firmware(monkeypatch, {"obstacles.speed": 0.25})
    code, output, _ = standoff("replay", path, "--profile", "pico-gate-everyday", "--json")
    assert code == 1 and json.loads(output)["disagreements"] > 0


def test_an_rplidar_capture(data, replay):
    assert replay(data / "rplidar" / "a1_room.bin")["frames"] == pytest.approx(4154, abs=10)


@pytest.mark.parametrize(
    ("name", "scans"),
    [
        ("carmen/freiburg-079-corrected.log.gz", 4791),
        ("rosbag/neato_drive_square", 185),
        ("rosbag/neato_drive_square/drive_square_0.db3", 185),
        ("rosbag/neato_person_follower", 181),
        ("rosbag/hokuyo_corridor.bag", 484),
        ("rosbag/people_walking.bag", 1265),
    ],
)
@pytest.mark.parametrize("profile", ["pico-gate", "pico-everyday"])
def test_every_real_log_replays_with_no_disagreement(data, replay, name, scans, profile):
    result = replay(data / name, "--profile", profile)
    assert (result["scans"], result["disagreements"]) == (scans, 0) and result["verdicts"][
        "pass"
    ] > 0


def test_a_capture_may_start_with_a_terminals_header(tmp_path, replay):
    stand = Stand(gate())
    stand.time = 1
    path = tmp_path / "putty.log"
    path.write_bytes(
        b"=~=~=~= PuTTY log 2026.01.01 =~=~=~=\r\n" + stand.lidar_bytes()[20 : 47 * 20]
    )
    assert replay(path)["frames"] == 19


@pytest.mark.parametrize(
    "content",
    [
        None,
        b"",
        b"hello\n" * 99,
        random.Random(0).randbytes(99_999),
        b"#ROSBAG V2.0\n",
        b"\x89MCAP0\r\n",
        b"SQLite format 3\0",
    ],
    ids=range(7),
)
def test_a_missing_empty_or_foreign_file_gets_one_line(tmp_path, standoff, content):
    path = tmp_path / "capture"
    if content is not None:
        path.write_bytes(content)
    code, output, errors = standoff("replay", path)
    assert (code, output, len(errors.splitlines())) == (1, "", 1) and "capture" in errors


def near_at(degrees):
    return [0.4 if abs(beam - 180 - degrees) < 2 else 3 for beam in range(360)]


@pytest.mark.parametrize("storage", StoragePlugin)
@pytest.mark.parametrize(
    ("quaternion", "backwards", "bearing"),
    [
        ((0, 0, 0, 1), False, 62),
        ((0, 0, 0, 1), True, 62),
        ((0, 0, 1, 1), False, 152),
        ((1, 0, 0, 0), False, -62),
    ],
)
def test_the_mounting_and_the_direction_of_the_beams_count(
    tmp_path, storage, quaternion, backwards, bearing
):
    ranges, step = near_at(62), math.tau / 360
    shape = (ranges[::-1], math.pi - step, -step) if backwards else (ranges,)
    topics = {
        "/lidar": [bags.scan(1 + i / 10, *shape) for i in range(6)],
        "/tf_static": [bags.mounting(0, quaternion)],
    }
    folder = bags.write(tmp_path / "bag", topics, storage)
    renamed = next(p for p in folder.iterdir() if p.suffix != ".yaml").rename(tmp_path / "noname")
    last = statuses(renamed)[-1]
    assert (last.reason, last.seen) == (verdicts.OBSTACLE, 0.4) and abs(
        last.bearing_deg - bearing
    ) < 3


def test_an_ambiguous_topic_is_listed(tmp_path, standoff, replay):
    path = bags.write(
        tmp_path / "bag", {name: [bags.scan(1, [3] * 360)] for name in ("/front", "/rear")}
    )
    assert "--scan-topic: /front, /rear" in standoff("replay", path)[2]
    assert replay(path, "--scan-topic", "/rear")["scans"] == 1


def test_every_oddity_of_a_real_log_is_reported(tmp_path, replay):
    odd = [math.inf, math.nan, 0, 99, *[3] * 356]
    stamps = [100, 100.1, 100.1, 100.05, 100.2, 100.9, 5000, 50, 50.1]
    scans = [
        *(bags.scan(stamp, odd) for stamp in stamps),
        bags.scan(50.2, []),
        bags.scan(50.3, [-math.inf] + [3] * 359),
    ]
    poses = [
        bags.odometry(*pose) for pose in ((100, 0), (100.1, math.nan), (100.2, 0.01), (100.3, 90))
    ]
    path = bags.write(tmp_path / "bag", {"/scan": scans, "/odom": poses})
    result = replay(path)
    assert result["scans"] == 11 and result["cycles"] < 500 and statuses(path)[-1].seen <= 0.001
    for words in (
        "inf",
        "NaN",
        "with 0",
        "beyond",
        "too close",
        "repeat",
        "backwards",
        "gaps",
        "no beams",
        "no number",
        "jumps",
        "no mounting",
    ):
        assert any(words in finding for finding in result["findings"]), words


def test_a_carmen_log_plain_gzipped_or_cut_short(tmp_path, replay):
    path = tmp_path / "log"
    for content, scans, finding in (
        (carmen(50), 50, None),
        (gzip.compress(carmen(50)), 50, None),
        (carmen(50)[:-30], 49, "damaged lines, skipped"),
        (gzip.compress(carmen(50))[:-8], 50, "the file is cut short or damaged; read up to there"),
    ):
        path.write_bytes(content)
        result = replay(path)
        assert scans - 12 * bool(finding) <= result["scans"] <= scans and (
            not finding or finding in result["findings"]
        )
    assert statuses(path)[-50].speed == pytest.approx(0.3, abs=0.02)


@pytest.mark.slow
def test_memory_stays_flat_on_a_log_that_goes_on(tmp_path):
    (tmp_path / "log").write_bytes(carmen(500))
    ticks = Replay(formats.open_source(tmp_path / "log", formats.Choices())).moments()
    blocks = []
    for number, _ in enumerate(ticks):
        if number in (1250, 4250):
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    assert blocks[1] < blocks[0] + 200
