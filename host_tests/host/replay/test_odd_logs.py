import json
import math
import random
import shutil
from dataclasses import replace

import pytest
from rosbags.rosbag2 import StoragePlugin

from standoff_host.logs.log import Findings
from standoff_host.logs.ros import Bag
from standoff_host.profile import shipped_names
from standoff_host.replay import formats
from standoff_host.replay.run import Replay
from support import odd_bags
from support.odd_bags import EPOCH, SECONDS, Oddity, Scanner, with_scanner

ASKEW = {"position": 0.1 - 0.05j, "heading": 2.0}
HALVES = (
    Scanner("front/scan", "front", first_deg=-135, width_deg=270, position=0.1),
    Scanner("rear/scan", "rear", 15, first_deg=-135, width_deg=270, position=-0.1, heading=math.pi),
)
JITTER = random.Random(0)
SAME = {
    "7 Hz": with_scanner(rate=7),
    "40 Hz, 270°": with_scanner(rate=40, beams=1080, first_deg=-135, width_deg=270, sweep=0.75),
    "a rotor": with_scanner(sweep=1),
    "clockwise": with_scanner(first_deg=180, width_deg=-360, sweep=1, **ASKEW),
    "last beam first": with_scanner(sweep=-1, **ASKEW),
    "from 0 to 360°": with_scanner(first_deg=0, beams=361, width_deg=361),
    "upside down": with_scanner(upside_down=True, **ASKEW),
    "coarse": with_scanner(beams=100),
    **{f"failed as {mark}": with_scanner(failed=mark) for mark in (0, 0.016, -1, 65.533, math.nan)},
    "short first scans": with_scanner(short_scans=7),
    "several echoes": with_scanner(is_multi_echo=True, beams=180),
    "two scanners": Oddity(HALVES),
    "two scanners, the rear one first": Oddity((replace(HALVES[1], topic="scan"), HALVES[0])),
    "a filtered copy": Oddity((Scanner(), Scanner("filtered", failed=-math.inf))),
    "namespace": replace(with_scanner(**ASKEW), namespace="/a/b", odometry="tf"),
    "tf with no mounting": Oddity(odometry="tf", has_mounting=False),
    "pose only": Oddity(odometry="pose"),
    "twist only": Oddity(odometry="twist"),
    "slow odometry": Oddity(odometry_rate=3),
    "jittering stamps": Oddity(odometry_stamp=lambda t: EPOCH + t + JITTER.uniform(0, 0.01)),
    "another clock": Oddity(odometry_stamp=lambda time: 5 + time),
    "a clock 2 s ahead": Oddity(odometry="tf", odometry_stamp=lambda time: EPOCH + time + 2),
    "a clock that is set": Oddity(odometry_stamp=lambda time: time + 9 + EPOCH * (time > 2)),
    "no stamps": Oddity(odometry_stamp=lambda _: 0),
    "frozen scan stamps": Oddity(scan_stamp=lambda _: 77),
    "a jump of the pose": Oddity(shift=lambda time: 3j * (time > 2)),
    "compressed messages": Oddity(compression="MESSAGE"),
    "compressed MCAP": Oddity(compression="FILE", writer={"storage_plugin": StoragePlugin.MCAP}),
}
# With the seconds that are unknown
UNKNOWN = {
    "it ends": (Oddity(has_odometry=lambda time: time < 2.5), 2.3),
    "it starts late": (Oddity(odometry="tf", has_odometry=lambda time: time > 2), 1.7),
    "a gap": (Oddity(has_odometry=lambda time: not 1 < time < 3), 1.9),
    "sideways": (Oddity(odometry="sideways"), SECONDS),
    "one message": (Oddity(has_odometry=lambda time: time == 0), SECONDS),
    "none": (Oddity(odometry="none"), SECONDS),
}


def answer_for(path, profile="pico-everyday"):
    replay = Replay(formats.open_source(path, formats.Choices(profile)))
    for moment in replay.moments():
        decision, speed = moment.decision, abs(moment.speed)
        is_passed = decision.verdict == "pass"
        assert decision.allowed_speed >= speed if is_passed else decision.allowed_speed <= speed
        assert not (is_passed and moment.state == "too fast")
    assert replay.disagreements == 0 and replay.verdicts["cut"] == 0
    return replay.answer


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return odd_bags.write(tmp_path_factory.mktemp("clean") / "bag", Oddity())


@pytest.mark.parametrize("oddity", SAME)
def test_an_oddity_does_not_change_the_answer(tmp_path, clean, oddity):
    plain, odd = answer_for(clean), answer_for(odd_bags.write(tmp_path / "bag", SAME[oddity]))
    assert 0.7 < plain.seconds_too_fast < 1.5 and odd.seconds_unknown == 0
    assert odd.seconds_too_fast == pytest.approx(plain.seconds_too_fast, abs=0.3)
    assert odd.seconds_moving == pytest.approx(plain.seconds_moving, abs=0.3)
    assert odd.worst[0].decision.bearing_deg == pytest.approx(10, abs=15)
    assert odd.speed_source == ("tf" if SAME[oddity].odometry == "tf" else "odometry")


@pytest.mark.parametrize("oddity", UNKNOWN)
def test_an_unknown_speed_is_never_called_safe(tmp_path, standoff, oddity):
    odd, seconds = UNKNOWN[oddity]
    path = odd_bags.write(tmp_path / "bag", odd)
    result, text = json.loads(standoff("replay", path, "--json")[1]), standoff("replay", path)[1]
    assert result["seconds_unknown"] == pytest.approx(seconds, abs=0.2)
    assert (result["seconds_too_fast"] is None) == (seconds == SECONDS)
    assert (result["speed_source"] == "unknown") == (seconds == SECONDS)
    assert "speed is unknown" in result["answer"] and "--speed" in text and "never" not in text
    assumed = json.loads(standoff("replay", path, "--json", "--speed", 0.7)[1])
    assert (assumed["speed_source"], assumed["seconds_unknown"]) == ("assumed", 0)


def test_odometry_that_stands_while_the_walls_go_by_is_unknown(tmp_path):
    answer = answer_for(odd_bags.write(tmp_path / "bag", Oddity(odometry="dead")))
    assert answer.seconds_unknown > 2 and "cannot be called safe" in answer.headline()


def test_a_gap_in_the_scans_is_not_safe(tmp_path, clean):
    path = odd_bags.write(tmp_path / "bag", Oddity(has_scan=lambda time: not 1.5 < time < 2.5))
    answer = answer_for(path)
    assert answer.seconds_too_fast > answer_for(clean).seconds_too_fast + 0.7
    assert any("scans were missing" in sentence for sentence in answer.sentences())


def test_a_drive_that_outlasts_its_scans_is_not_safe(tmp_path):
    answer = answer_for(odd_bags.write(tmp_path / "bag", Oddity(has_scan=lambda time: time < 2)))
    assert answer.seconds_too_fast == 0 and answer.seconds_unknown == pytest.approx(2.5, abs=0.2)
    assert "cannot be called safe" in answer.headline()
    assert any("no scan" in sentence for sentence in answer.sentences())


@pytest.mark.parametrize("profile", ["pico-everyday", "pico-gate"])
def test_a_drive_with_only_a_rear_scanner_is_not_safe(tmp_path, profile):
    rear = with_scanner(first_deg=-60, width_deg=120, heading=math.pi)
    answer = answer_for(odd_bags.write(tmp_path / "bag", rear), profile)
    assert answer.seconds_unknown + answer.seconds_too_fast > SECONDS - 0.3
    assert "never" not in answer.headline()


def test_the_answer_says_that_a_narrow_scanner_covers_only_a_part(tmp_path, monkeypatch):
    monkeypatch.setattr(odd_bags, "PILLAR_RADIUS", 0)
    path = odd_bags.write(tmp_path / "bag", with_scanner(first_deg=-30, width_deg=60))
    assert "safe for what its scans cover" in answer_for(path).headline()


def test_what_is_within_the_least_range_may_be_there_unseen(tmp_path, clean):
    answer = answer_for(odd_bags.write(tmp_path / "bag", with_scanner(least=0.5)))
    assert answer.seconds_too_fast > answer_for(clean).seconds_too_fast + 0.3


def test_another_scanners_scans_on_the_same_topic_do_not_get_its_mounting(tmp_path, clean):
    both = Oddity((Scanner(), Scanner(frame="rear", rate=7, heading=math.pi)))
    answer = answer_for(odd_bags.write(tmp_path / "bag", both))
    assert answer.seconds_too_fast == answer_for(clean).seconds_too_fast


def test_scans_that_are_stamped_as_they_are_sent_are_dated_back(tmp_path):
    def first_stamp(name, **changes):
        path = odd_bags.write(tmp_path / name, with_scanner(rate=5, sweep=1, **changes))
        return next(Bag(path, None, None, Findings()).scanners[0].scans(Findings())).stamp - EPOCH

    assert first_stamp("start") == 0
    assert first_stamp("end", stamps_the_end=True) == pytest.approx(0, abs=0.002)


def test_an_inline_profile_is_judged_on_its_arc(tmp_path, monkeypatch):
    """The pillar stands straight ahead of where the curve ends, and so outside the lane."""
    place, heading = odd_bags.pose(SECONDS - 0.5)
    monkeypatch.setattr(odd_bags, "PILLAR_RADIUS", 0.05)
    monkeypatch.setattr(odd_bags, "PILLAR", place + (1.55 - 0.1j) * math.e ** (1j * heading))
    path = odd_bags.write(tmp_path / "bag", Oddity())
    assert answer_for(path).seconds_too_fast == 0
    assert answer_for(path, "pico-gate-everyday").seconds_too_fast > 0.2


@pytest.mark.parametrize("profile", shipped_names())
def test_every_shipped_profile_can_judge_a_log(clean, standoff, profile):
    code, output, _ = standoff("replay", clean, "--profile", profile, "--json")
    assert code == 0 and json.loads(output)["seconds_too_fast"] > 0


def test_a_robot_just_above_its_top_speed_is_not_taken_to_ease_off(data):
    """This profile's top speed is 0.25 m/s, which the log passes through beside a wall."""
    choices = formats.Choices("xrp-lidar")
    replay = Replay(formats.open_source(data / "rosbag" / "neato_drive_square", choices))
    assert any(0.25 < moment.speed < 0.27 for moment in list(replay.moments()))
    assert replay.disagreements == 0


def test_default_profile_has_the_everyday_rule_at_walking_speed(clean):
    source = formats.open_source(clean, formats.Choices())
    assert source.profile_name == "pico-everyday"
    assert source.profile.everyday and source.profile.obstacles.speed == 1.6


def test_the_summary_opens_with_the_answer(clean, standoff):
    lines = standoff("replay", clean, "--profile", "pico-gate")[1].splitlines()
    result = json.loads(standoff("replay", clean, "--profile", "pico-gate", "--json")[1])
    assert lines[0] == result["answer"] and f"{result['seconds_too_fast']:.1f} s" in lines[0]
    assert result["profile"] == "pico-gate" and "pico-gate" in lines[1]
    assert f"at {result['worst'][0]['time']:.1f} s" in lines[3]
    assert result["seconds_slower"] > 0.5 and "travel time" in result["notes"][0]
    assert "--profile pico-everyday" in result["notes"][-1]


@pytest.mark.parametrize("compression", ["", "BZ2", "LZ4"])
def test_a_ros1_bag_is_read_up_to_where_it_was_cut(tmp_path, compression):
    path = odd_bags.write(tmp_path / "a.bag", Oddity(compression=compression), is_ros1=True)
    assert answer_for(path).seconds_moving == pytest.approx(4.9, abs=0.05)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert 1.5 < answer_for(path).seconds_moving < 3.2


def test_a_ros2_bag_whose_recorder_died(tmp_path, standoff, clean):
    mcap = Oddity(writer={"storage_plugin": StoragePlugin.MCAP})
    whole = next(odd_bags.write(tmp_path / "mcap", mcap).glob("*.mcap"))
    (whole.parent / "metadata.yaml").unlink()
    whole.write_bytes(whole.read_bytes()[:-500])
    assert answer_for(whole.parent).seconds_too_fast == answer_for(clean).seconds_too_fast

    packed = next(odd_bags.write(tmp_path / "zstd", Oddity(compression="FILE")).glob("*.zstd"))
    assert answer_for(packed).seconds_too_fast == answer_for(clean).seconds_too_fast
    for cut in (packed, shutil.copy(next(clean.glob("*.db3")), tmp_path / "cut.db3")):
        cut.write_bytes(cut.read_bytes()[: cut.stat().st_size // 2])
        code, _, errors = standoff("replay", cut)
        assert code == 1 and "cut short" in errors


def test_two_scanners_with_no_transforms_are_not_guessed_at(tmp_path, standoff):
    path = odd_bags.write(tmp_path / "bag", Oddity(HALVES, has_mounting=False))
    assert "--scan-topic: /front/scan, /rear/scan" in standoff("replay", path)[2]
    assert "does not tell" in standoff("replay", path, "--scan-topic", "front/scan,rear/scan")[2]


def test_a_careful_drive_down_a_real_corridor_passes(data):
    answer = answer_for(data / "rosbag" / "hokuyo_corridor.bag")
    assert answer.seconds_moving > 45 and answer.seconds_too_fast < 1 > answer.seconds_unknown


@pytest.mark.long
def test_the_chip_judges_a_log_as_the_host_does(image, tmp_path):
    path = odd_bags.write(tmp_path / "bag", Oddity(has_scan=lambda time: time < 0.45))
    choices = formats.Choices("pico-everyday")
    host, chip = (
        [repr(m.decision) for m in Replay(formats.open_source(path, choices), place).moments()]
        for place in ("host", "chip")
    )
    assert host == chip and len(host) >= 40
