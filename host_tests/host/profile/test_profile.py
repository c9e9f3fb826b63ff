import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.profile import everyday, vision, wiring
from support.robots import BLIND, NARROW_SENSORS, TWO_LIDARS, gate, inline, shipped

TEXT = profile.find("pico-gate").read_text(encoding="utf-8")


def test_pico_gate_keeps_its_published_contract():
    p, lidar = shipped("pico-gate"), shipped("pico-gate").first_sensor
    assert (p.robot.radius, p.robot.round, p.robot.top_speed, p.obstacles.speed) == (
        0.15,
        True,
        1.5,
        1,
    )
    assert (p.dynamics.acceleration, p.dynamics.braking, p.dynamics.damping) == (1, 1.25, 0.8)
    assert (p.timing.cycle, p.timing.epsilon, *dict(p.wheels).values()) == (
        0.01,
        0.02,
        0.065,
        0.25,
        1000,
    )
    assert (lidar.rx, lidar.trusted_range, lidar.no_echo, lidar.max_age) == (5, 6, "clear", 0.25)
    assert (p.pins.left_encoder, p.pins.right_encoder, p.pins.outputs()) == (
        [8, 9],
        [10, 11],
        [16, 17],
    )
    assert (p.pins.emergency_stop, p.pins.rearm_button, p.pins.maintenance_jumper) == (18, 19, 20)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_profile_from_notepad_just_works(tmp_path, encoding):
    path = tmp_path / "robot.toml"
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding, errors="replace"))
    assert profile.load(path) == shipped("pico-gate")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("braking = 1.25", "braking = 0", "dynamics.braking = 0 is refused; allowed: 0.1 to 20"),
        ("damping = 0.8", "damping = 1.2", "dynamics.damping = 1.2 is refused; allowed: 0.1 to 1"),
        ("damping = 0.8", "dampng = 0.8", "did you mean damping?"),
        ("damping = 0.8", "", "dynamics.damping is missing; allowed: 0.1 to 1"),
        ("radius = 0.15", "radius = nan", "robot.radius = nan is refused"),
        ("radius = 0.15", "radius = 0,15", "not valid TOML"),
        ("top_speed = 1.5", "top_speed = 1e30", "allowed: 0.05 to 5 m/s"),
        (
            "brake_release = 17",
            "brake_release = 16",
            "pins.brake_release = 16 is also pins.drive_enable; allowed: 0,",
        ),
        ("epsilon = 0.02", "epsilon = 0.009", "allowed: 0.013 to 0.1 s"),
        ('"ld06"', '"ld07"', 'allowed: "ld06", "ld19"'),
        ("format = 1", "format = 2", "format = 2 is refused"),
    ],
)
def test_a_bad_value_is_refused_with_the_file_the_key_and_the_range(
    tmp_path, standoff, old, new, words
):
    path = tmp_path / "robot.toml"
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    code, _, errors = standoff("build", path, "--out", tmp_path / "out")
    assert code == 1 and f"standoff: {path}: " in errors and words in errors
    assert not (tmp_path / "out").exists()


MASKED = {"sensors.lidar.masked_deg": [[120.0, 240.0]]}
NARROW_VIEW = {
    "sensors.lidar.masked_deg": [[30.0, 330.0]],
    "safety.sharp_turns": False,
    "safety.orientation": True,
}
FRIENDLY = {"safety.notion": "friendly", "obstacles.braking": 2.0, "obstacles.reaction_time": 0.2}
REQUESTS = {"pins.forward_request": 6, "pins.reverse_request": 7}


def masks(*arcs):
    return {"sensors.lidar.masked_deg": [[float(start), float(end)] for start, end in arcs]}


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("pico-inline", MASKED, "sharp_turns = true is unsound without all-round vision"),
        ("pico-inline", NARROW_VIEW, "behind the centre"),
        ("pico-gate", {"safety.actual_acceleration": True}, "unsound for a gate"),
        ("pico-gate", MASKED, "the robot may hit what its sensors do not see"),
        ("xrp", {"safety.accept": None}, "the robot may hit what its sensors do not see"),
        ("xrp", {"sensors.sonar.no_echo": "clear"}, 'allowed: "unknown"'),
        (
            "pico-gate",
            {
                "dynamics.braking": 0.125,
                "robot.top_speed": 5.0,
                "dynamics.acceleration": 20.0,
                "dynamics.actuation_delay": 0.5,
            },
            "could overflow",
        ),
        ("pico-gate", {"sensors.lidar.rx": 6}, "is on no free UART"),
        ("pico-gate", {"board": "pico-w"}, "status_led = 25 belongs to this board's radio"),
        ("pico2-inline", {"board": "pico2-w"}, "status_led = 25 belongs to this board's radio"),
        ("xrp", {"pins.heartbeat": 29}, "heartbeat = 29 belongs to this board's radio"),
        ("pico-gate", {"board": "pico2-w"}, 'allowed: only with chip = "rp2350"'),
        ("pico2-inline", {"pins.heartbeat": 30}, "= 30 is no free pin of this chip"),
        ("xrp-rp2350", {"pins.heartbeat": 48}, "= 48 is no free pin of this chip"),
        ("xrp-rp2350", {"pins.heartbeat": 47}, "PSRAM"),
        ("xrp-rp2350", {"pins.heartbeat": 26}, "radio"),
        ("xrp-rp2350", {"pins.left_motor": [40, 41]}, "shares its PWM"),
        ("pico-gate", {"board": "pico-x"}, 'allowed: "pico-w", "pico2-w"'),
        (
            "pico-gate",
            {"sensors.front": NARROW_SENSORS["tf-luna"] | {"rx": 21, "tx": 4}},
            "shares UART1",
        ),
        (
            "pico-inline",
            {"pins.left_motor": [12, 13, 6], "pins.right_motor": [16, 17, 22]},
            "shares its PWM",
        ),
        ("pico-inline", {"motors.driver": "drv8871"}, "allowed: [IN1, IN2]"),
        (
            "esp32-gate",
            {"pins.drive_enable": 34, "pins.left_encoder": [32, 33]},
            "cannot be an output",
        ),
        ("esp32-gate", {"pins.rearm_button": 34, "pins.left_encoder": [32, 33]}, "has no pull-up"),
        ("esp32-gate", {"pins.drive_enable": 12}, "strapping pin"),
        ("esp32-gate", {"pins.drive_enable": 9}, "flash"),
        (
            "esp32-gate",
            {"pins.drive_enable": 14, "sensors.lidar.tx": 17},
            "high while the chip boots",
        ),
        (
            "esp32-gate",
            {"sensors.sonar": NARROW_SENSORS["hc-sr04"] | {"trigger": 22, "echo": 23}},
            "hard interrupts",
        ),
        ("esp32s3-inline", {"pins.motor_enable": 19}, "carries the console"),
        ("pico-everyday", {"everyday.still_speed": 0.177}, "odometry; allowed: 0.178 to 1.6 m/s"),
        ("pico-everyday", {"everyday.still_speed": 1.61}, "speed; allowed: 0.178 to 1.6 m/s"),
        ("pico-everyday", {"everyday.watch_time": 0.4}, "allowed: 0.414 to 1.6 m/s"),
        ("pico-everyday", {"everyday.watch_time": 2.0}, "allowed: 0.4 to 1.5 s"),
        ("pico-everyday", {"obstacles.speed": 0.17}, "lengthen everyday.watch_time"),
        ("pico-everyday", FRIENDLY, 'everyday is not proved with safety.notion = "friendly"'),
        ("xrp", {"everyday.still_speed": 0.3}, "only with a lidar that rotates"),
        ("pico-gate-everyday", {"everyday.docking": True}, "everyday.docking = true needs"),
        ("pico-everyday", {"timing.brake_hold": 0.2}, "timing.brake_hold would do nothing"),
        ("pico-everyday", REQUESTS, "pins.reverse_request would do nothing"),
        ("pico-gate", REQUESTS, "pins.forward_request would do nothing"),
        ("pico-gate-everyday", {"pins.reverse_request": None}, "pins.reverse_request is missing"),
        ("pico-gate-everyday", {"pins.forward_request": None}, "pins.forward_request is missing"),
        ("pico-inline", masks([40, 46], [60, 66]), "do not count as posts"),
        ("pico-inline", masks([350, 356], [5, 9]), "do not count as posts"),
        ("pico-inline", masks(*([at, at + 3] for at in range(0, 350, 50))), "up to 6 arcs"),
        ("pico-inline", masks([40, 48.5]), "unsound without all-round vision"),
        ("pico-inline", masks([40, 46], [120, 240]), "unsound without all-round vision"),
    ],
)
def test_what_is_unsound_or_cannot_be_wired_is_refused_with_the_remedy(name, changes, words):
    with pytest.raises(UserError) as refusal:
        profile.changed(shipped(name), changes)
    assert words in str(refusal.value) and "allowed: " in str(refusal.value)


def test_a_narrow_sensor_far_enough_behind_the_centre_is_sound():
    behind = {"sensors.lidar.masked_deg": [[60.0, 300.0]], "sensors.lidar.position": [-0.2, 0.0]}
    assert vision.view(inline(NARROW_VIEW | behind)) > 1


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("pico-everyday", {"everyday.still_speed": 0.178}),
        ("pico-everyday", {"everyday.still_speed": 1.6}),
        ("pico-everyday", {"safety.notion": "static", "obstacles.speed": 0.0}),
        ("pico-gate-everyday", dict.fromkeys(REQUESTS)),
        ("pico-gate", {"timing.brake_hold": 1.0}),
    ],
)
def test_what_the_everyday_rule_allows_survives_being_stored(name, changes):
    made = profile.changed(shipped(name), changes)
    assert profile.from_json(made.model_dump_json(exclude_none=True), "stored") == made


def test_the_slowest_approach_that_is_noticed_rises_with_the_robots_speed():
    robot = shipped("pico-everyday")
    assert everyday.tolerance(robot) == pytest.approx(0.0675)
    assert everyday.slowest_noticed(robot, 0) == pytest.approx(0.0675 + 0.09 + 0.02)
    assert everyday.slowest_noticed(robot, 0.8) == pytest.approx(0.1775 + 0.8 * (0.02 + 0.08))


def test_thin_masks_are_posts_only_with_one_lidar_and_the_whole_promise():
    four = masks([41, 49], [132, 138], [-138, -132], [357, 3])
    robot = inline(four)
    assert vision.posts(robot, robot.first_sensor) == [(41, 8), (132, 6), (222, 6), (357, 6)]
    assert vision.sees_all_round(robot) and vision.blind_arcs(robot) == []
    oriented = masks([177, 183]) | {"safety.sharp_turns": False, "safety.orientation": True}
    for robot in (gate(four | BLIND), inline(oriented), gate(TWO_LIDARS | masks([200, 206]))):
        assert vision.posts(robot, robot.first_sensor) == []
        assert any(vision.masked_sectors(robot, robot.first_sensor))


def test_blind_arcs_run_from_the_robots_front():
    assert vision.blind_arcs(gate(BLIND | MASKED | {"sensors.lidar.heading_deg": 180.0})) == [
        (300, 60)
    ]
    assert vision.blind_arcs(shipped("xrp")) == [(0, 360)] and vision.blind_arcs(gate()) == []


@pytest.mark.parametrize("name", ["pico-everyday", "pico-gate-everyday", "xrp"])
@pytest.mark.slow
def test_no_edit_gives_a_traceback(tmp_path, name):
    path = tmp_path / "robot.toml"
    lines = profile.find(name).read_text(encoding="utf-8").split("\n")
    values = (
        "0",
        "-1",
        "1e308",
        "inf",
        '""',
        "true",
        "[]",
        "[[1]]",
        "[1, 1]",
        "{}",
        "2026-01-01",
        "9" * 400,
    )
    keys = [at for at, line in enumerate(lines) if "=" in line.partition("#")[0]]
    new_values = st.builds(
        lambda at, value: (at, f"{lines[at].split('=')[0]}= {value}"),
        st.sampled_from(keys),
        st.sampled_from(values),
    )
    new_lines = st.tuples(st.sampled_from(range(len(lines))), st.sampled_from(lines))
    refused = []

    @settings(max_examples=250)
    @given(new_values | new_lines)
    def load(edit):
        at, line = edit
        path.write_text("\n".join([*lines[:at], line, *lines[at + 1 :]]), encoding="utf-8")
        try:
            profile.load(path)
        except UserError as error:
            refused.append(edit)
            assert str(path) in str(error)

    load()
    assert 100 < len(refused) < 250


def test_the_wiring_table_names_a_pin_that_the_driver_needs_tied_high():
    assert "| 3V3    | drv8835: MODE;" in wiring.table(profile.load("xrp"))
