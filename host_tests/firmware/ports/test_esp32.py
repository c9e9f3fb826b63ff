"""The whole ESP32 port on a fake `machine`: as source, and as shipped. No ESP32 ran this."""

import json
import struct
import subprocess
from pathlib import Path

import pytest

from standoff.base import verdicts
from standoff.link import commands, orders
from standoff_host import profile as profiles
from standoff_host.deploy import build
from standoff_host.profile import promise
from standoff_host.protocol.messages import frame
from standoff_host.protocol.status import Decoder, ProfilePiece, Status
from standoff_host.rigs import unix_files
from support.robots import NARROW_SENSORS, shipped
from support.stand import Stand

FAKE = Path(__file__).parents[2] / "support" / "fake_esp32"
QUICK = {"timing.cycle": 0.005, "timing.epsilon": 0.015}  # a status takes longer on the wire


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    return unix_files.write(tmp_path_factory.mktemp("firmware"))


@pytest.fixture(params=["unix", pytest.param("xtensawin", marks=pytest.mark.long)])
def run(request, firmware, tmp_path_factory):
    is_shipped, fixture = request.param != "unix", request.getfixturevalue
    micropython = fixture("cpu")(request.param) if is_shipped else [fixture("unix_port")]

    def boot(name, messages=(), reset_cause=1, note=b"", changes=None, **more):
        profile, stand = profiles.changed(shipped(name), changes or {}), Stand(shipped("pico-gate"))
        stand.time, folder = 0.2001, tmp_path_factory.mktemp("board")
        setup = {
            "chip": profile.chip,
            "frames": list(stand.lidar_bytes()),
            "outputs": profile.pins.outputs(),
            "grounded": [profile.pins.emergency_stop],
            "messages": [(at, list(data)) for at, data in messages],
            "until_us": 500_000,
            "reset_cause": reset_cause,
            "note": list(note),
            "work_us": 0,
            "panicked": False,
            "flash": {},
            "rolls_until_us": 0,
        } | more
        files = build.board_files(profile)
        files = {name: data for name, data in files.items() if is_shipped or "/" not in name}
        build.write(build.sealed(files) | {"setup.json": json.dumps(setup).encode()}, folder)
        paths = {"MICROPYPATH": f"{FAKE}:{folder if is_shipped else firmware}"}
        done = subprocess.run(
            [*micropython, FAKE / "run.py"],
            cwd=folder,
            env=paths,
            capture_output=True,
            text=True,
            timeout=30,
        )
        result = (
            json.loads((folder / "result.json").read_text())
            if (folder / "result.json").exists()
            else {"log": []}
        )
        logged = {
            kind: [value for its, value in result["log"] if its == kind]
            for kind, _ in result["log"]
        }
        heard = Decoder().feed(b"".join(map(bytes, logged.get("sent", []))))
        return result | logged | {"heard": heard, "said": done.stdout + done.stderr}

    return boot


ALWAYS_AS_SHIPPED_TOO = pytest.mark.parametrize(
    "run", ["unix", pytest.param("xtensawin", marks=pytest.mark.slow)], indirect=True
)


@ALWAYS_AS_SHIPPED_TOO
def test_a_gate_arms_feeds_both_watchdogs_and_fails_safe(run):
    result = run("esp32-gate", [(300_000, frame(commands.FETCH, b""))])
    assert "the end of the test" in result["said"]
    statuses = [heard for heard in result["heard"] if isinstance(heard, Status)]
    assert statuses[-1].verdict == "pass" and result["levels"] == [[1, 1]]
    assert len(result["fed"]) == statuses[-1].cycle == len(result["rtc fed"]) - 1
    assert result["timeout"] == [50 * 150] and result["config"][0] >> 28 == 0b1100
    assert any(isinstance(heard, ProfilePiece) for heard in result["heard"])
    assert result["safe"] and result["note"] == [0x51]


@ALWAYS_AS_SHIPPED_TOO
@pytest.mark.parametrize("name", ["esp32-inline", "esp32s3-inline"])
def test_inline_drives_its_motors_and_takes_the_pwm_back(run, name):
    result = run(name, [(400_000, frame(orders.DRIVE, struct.pack("<HIhh", 1, 390, 500, 0)))])
    awake, in1, in2, pwm, *_ = result["levels"][0]
    assert (awake, in1, in2) == (1, 1, 0) and 0.05 < pwm < 0.5 and result["safe"]


@pytest.mark.parametrize(
    ("cause", "note", "reason"),
    [
        (3, b"", verdicts.WATCHDOG_RESET),
        (2, b"\x51", verdicts.FIRMWARE_ERROR),
        (2, b"\x53", verdicts.CLEAR),
    ],
)
def test_only_power_on_or_an_update_lets_it_arm_itself(run, cause, note, reason):
    assert run("esp32-gate", reset_cause=cause, note=note)["heard"][-1].reason == reason


@pytest.mark.parametrize("name", ["esp32-gate", "esp32s3-inline"])
def test_the_uart_neither_interrupts_for_each_byte_nor_holds_bytes_back(run, name):
    (lot,) = set(run(name)["lot"])
    assert lot >= 8 and lot * 10 / 115_200 < 0.002


def test_an_i2c_transfer_has_the_time_to_finish(run):
    beam = NARROW_SENSORS["vl53l1x"] | {"sda": 27, "scl": 23}
    assert [0, 0x87, 0x40] in run("esp32-gate", changes={"sensors.front": beam})["i2c"]  # its start


CUT = [(300_000, frame(commands.CUT, bytes(6)))]


def test_a_cut_outlives_a_pulse_on_en_until_it_is_rearmed(run):
    """The chip then reports a power-on, and its RTC's memory is lost."""
    cut = run("esp32-gate", CUT)
    assert len(cut["flash written"]) == 1
    restarted = run("esp32-gate", flash=cut["flash"])
    assert restarted["heard"][-1].reason == verdicts.CUT_BEFORE_RESTART
    assert restarted["levels"] == [[0, 0]] and "flash written" not in restarted
    rearm = [(200_000, frame(commands.REARM, struct.pack("<HI", 1, 190)))]
    rearmed = run("esp32-gate", rearm, flash=cut["flash"])
    assert rearmed["levels"] == [[1, 1]] and (rearmed["flash"], rearmed["note_at_end"]) == ({}, [0])


def test_the_flash_waits_for_rest_and_until_then_a_note_outlives_a_brown_out(run):
    assert run("esp32-gate", CUT, rolls_until_us=350_000)["flash written"][0] > 350_000
    rolling = run("esp32-gate", CUT, rolls_until_us=600_000)
    assert rolling["flash"] == {}
    restarted = run("esp32-gate", note=rolling["note_at_end"])  # MicroPython says power-on
    assert restarted["heard"][-1].reason == verdicts.CUT_BEFORE_RESTART


def test_a_cut_for_a_restart_is_kept_before_the_first_cycle(run):
    assert run("esp32-gate", reset_cause=3)["flash written"] == [0]


def test_after_a_panic_boot_py_takes_the_pins_low_and_it_stays_cut(run):
    result = run("esp32-inline", reset_cause=2, panicked=True)
    assert result["safe before boot.py"] + result["safe before main.py"] == [False, True]
    assert result["heard"][-1].reason == verdicts.WATCHDOG_RESET


@pytest.mark.parametrize(
    ("name", "heartbeat", "is_told"),
    [("esp32-gate", None, True), ("esp32s3-inline", None, True)]
    + [("esp32-gate", 13, False), ("pico-gate", None, False)],
)
def test_the_owner_is_told_of_a_panic_unless_there_is_a_heartbeat(name, heartbeat, is_told):
    profile = profiles.changed(shipped(name), {"pins.heartbeat": heartbeat})
    assert any("panic" in sentence for sentence in promise.exceptions(profile)) == is_told


def test_an_update_forgets_a_cut(run):
    result = run("esp32-gate", reset_cause=2, note=b"\x53", flash={"cut": 1})
    assert result["levels"] == [[1, 1]] and result["flash"] == {}


@pytest.mark.parametrize("arming", ["automatic", "button"])
def test_a_start_with_no_fault_writes_no_flash(run, arming):
    result = run("esp32-gate", changes={"arming": arming})
    assert result["heard"] and "flash written" not in result


def test_it_restarts_for_maintenance(run):
    result = run("esp32-gate", [(300_000, frame(commands.MAINTENANCE, struct.pack("<HI", 1, 290)))])
    assert result["safe"] and result["note"] == [0x52] and "levels" not in result


def test_a_start_for_maintenance_ends_at_the_repl(run):
    assert "stopped for maintenance" in run("esp32-gate", reset_cause=2, note=b"\x52")["said"]


def test_a_cut_is_read_although_every_cycle_overruns(run):
    heard = run("esp32-gate", CUT, changes=QUICK, work_us=6000)["heard"]
    first = next(status for status in heard if status.verdict == "cut")
    assert first.reason == verdicts.CUT_COMMAND and first.time < 0.32


def test_a_fetch_is_answered_although_statuses_fill_the_wire(run):
    heard = run("esp32-gate", [(100_000, frame(commands.FETCH, b""))], changes=QUICK)["heard"]
    pieces = [piece for piece in heard if isinstance(piece, ProfilePiece)]
    assert pieces and sum(len(piece.data) for piece in pieces) >= pieces[0].size
