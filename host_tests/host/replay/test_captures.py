"""Each lidar is known by its bytes, raw or as a dump."""

import json
import random
import shutil
import struct
import subprocess

import pytest

from standoff_host import profile
from standoff_host.devices import rplidar_express
from standoff_host.logs import hex_dump
from standoff_host.profile.devices import SENSORS
from standoff_host.replay import captures
from support.lidars import capture, robot_with
from support.robots import gate, shipped

KNOWN_AS = {
    "ld06": "ld06",
    "ld14p": "ld14p",
    "lds-02": "lds-02",
    "ydlidar-x2": "ydlidar-x2",
    "ydlidar-x4": "ydlidar-x4",
    "xv11": "xv11",
    "rplidar-a2-express": "rplidar-a1-express",
    "rplidar-a2": "rplidar-a1",
}


@pytest.fixture
def replay(standoff):
    return lambda *arguments: json.loads(standoff("replay", *arguments, "--json")[1])


def opened(path, robot=None):
    return captures.open_capture(path, path.read_bytes()[: 1 << 18], robot or gate())


def with_holes(data, rng, count):
    for _ in range(count):
        at = rng.randrange(len(data))
        data = data[:at] + rng.randbytes(rng.randrange(3)) + data[at + rng.randrange(3) :]
    return data


@pytest.mark.parametrize("model", KNOWN_AS)
def test_each_is_known_from_any_offset_and_with_damage(model):
    rng, whole = random.Random(0), capture(model, 0.6)
    for offset in range(0, 90, 13):
        data = rng.randbytes(20 * offset) + with_holes(whole[offset:], rng, len(whole) // 300)
        assert captures.recognise(data, gate()) == KNOWN_AS[model]
    assert captures.recognise(whole, robot_with(model)) == model


@pytest.mark.parametrize("model", [name for name in KNOWN_AS if SENSORS[name].sorting_error_deg])
@pytest.mark.slow
def test_the_driver_and_the_reference_agree_on_when_something_comes_near(model, tmp_path, replay):
    def ranges(degrees):
        ranges.calls += 1
        return 2.5 - 2.25 * (ranges.calls > 90) * (ranges.calls < 120) * (degrees % 90 < 9)

    ranges.calls = 0
    path = tmp_path / "capture"
    path.write_bytes(with_holes(capture(model, 2.2, ranges)[33:], random.Random(1), 2))
    assert replay(path)["disagreements"] == 0
    result = replay(path, "--profile", "pico-gate")
    assert result["disagreements"] == 0 and sum(result["verdicts"].values()) in range(210, 232)
    assert 50 < result["verdicts"]["pass"] < 150


def test_a_real_x4(data, replay):
    path = data / "ydlidar" / "x4_room.bin"
    result = replay(path)
    assert (result["frames"], result["rejected"], result["disagreements"]) == (455, 0, 0)
    assert opened(path).profile.first_sensor.model == "ydlidar-x4"


def capsules(beams):
    for number in range(18):
        ranges = range(2000 + beams * number, 2000 + beams * (number + 1))
        body = struct.pack(f"<{beams + 1}H", 64 * 20 * number, *ranges)
        check = rplidar_express._xor(body)
        yield bytes((0xA0 | check & 15, 0x50 | check >> 4)) + body


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"".join(capsules(40)), "dense"),
        (b"".join(capsules(64)).hex(" ").encode(), "extended"),
        ((bytes.fromhex("5aa500c098d1") + b"\x21\x80\0\0" * 360) * 5, "firmware 2.1"),
    ],
    ids=range(3),
)
def test_a_mode_that_has_no_driver_is_refused_by_name(tmp_path, standoff, content, said):
    (tmp_path / "capture").write_bytes(content)
    code, _, errors = standoff("replay", tmp_path / "capture")
    assert code == 1 and said in errors


@pytest.mark.parametrize("name", profile.shipped_names())
def test_every_shipped_profile_can_be_fitted_to_the_coarsest_lidar(tmp_path, name):
    (tmp_path / "capture").write_bytes(BYTES)
    lidar = opened(tmp_path / "capture", shipped(name)).profile.first_sensor
    assert lidar.model == "ydlidar-x4" and lidar.range_error >= 0.035 * lidar.trusted_range - 1e-9


# With long stretches of no echo, which hexdump and od shorten to a star
BYTES = capture("ydlidar-x4", 0.2, lambda degrees: (2 + degrees / 400) * (degrees % 100 < 50))


def lines(form, width=16, start="", between=" "):
    rows = (BYTES[at : at + width] for at in range(0, len(BYTES), width))
    return "".join(start + between.join(form % byte for byte in row) + "\n" for row in rows)


def squeezed(form, row_text, end):
    text, last = "", None
    for at in range(0, len(BYTES), 16):
        row = BYTES[at : at + 16]
        text += "*\n" * (text[-2:] != "*\n") if row == last else f"{form % at}{row_text(row)}\n"
        last = row
    assert "*" in text
    return text + (form % len(BYTES)) * end


def characters(row):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)


def words(row):
    return " ".join(row[at : at + 2][::-1].hex().zfill(4) for at in range(0, len(row), 2))


DUMPS = {
    "spaces": lines("%02X"),
    "no spaces": lines("%02x", 30, between=""),
    "one line": BYTES.hex(" "),
    "Arduino's HEX": lines("%X", 1),
    "Arduino's time stamps": lines("%X", 20, "12:01:33.481 -> "),
    "a terminal's log": "Opened COM3 at 128000\n" + lines("%02X", 32, "[12:01:33.481] RX: "),
    "ESP-IDF's log": lines("%02x", 16, "\x1b[0;32mI (512) lidar: ").replace("\n", " \x1b[0m\n"),
    "colons": lines("%02x", between=":"),
    "dashes": lines("%02X", between="-"),
    "C": "const uint8_t scan[2048] = { // X4\n" + lines("0x%02x,", 12, "  ") + "};\n",
    "C in one line": "uint8_t scan[] = {" + lines("0x%X", 9999, between=",").strip() + "};",
    "escapes": lines(r"\x%02x", between=""),
    "Python's bytes": "".join(f"{BYTES[at : at + 47]!r}\n" for at in range(0, len(BYTES), 47)),
    "decimal": str(list(BYTES)),
    "hexdump -C": squeezed(
        "%08x",
        lambda row: f"  {row[:8].hex(' '):23}  {row[8:].hex(' '):23}  |{characters(row)}|",
        1,
    ),
    "hexdump": squeezed("%07x", lambda row: " " + words(row), 1),
    "od": squeezed("%07o", lambda row: " " + row.hex(" "), 1),
    "xxd -a": squeezed("%08x:", lambda row: f" {row.hex(' ', -2):39}  {characters(row)}", 0),
    "Wireshark": squeezed("%04x", lambda row: f"   {row.hex(' '):47}   {characters(row)}", 0),
}


@pytest.mark.parametrize("form", DUMPS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_dump_gives_the_same_bytes(tmp_path, form, encoding):
    path = tmp_path / "dump.txt"
    path.write_text(DUMPS[form], encoding, newline="\r\n" if encoding == "utf-16" else "\n")
    data = opened(path)._data
    assert data[: len(BYTES) - 32] == BYTES[:-32] and abs(len(data) - len(BYTES)) < 32


@pytest.mark.parametrize("options", ["-t x1", "-x", "-A x -t x1z", "-A n -v -t x1"])
@pytest.mark.skipif(not shutil.which("od"), reason="needs od")
def test_what_od_itself_writes(tmp_path, options):
    path = tmp_path / "dump.txt"
    path.write_bytes(subprocess.check_output(["od", *options.split()], input=BYTES))
    assert opened(path)._data[: len(BYTES)] == BYTES


def test_a_line_that_is_skipped_is_named(tmp_path):
    path = tmp_path / "dump.txt"
    path.write_text("Lidar ready\n" + DUMPS["spaces"])
    assert opened(path).findings.sentences() == [
        "lines of the dump that hold no bytes, skipped: 1; line 1, 'Lidar ready'"
    ]


def test_a_dump_of_other_bytes_is_refused_as_one(tmp_path, standoff):
    path = tmp_path / "dump.txt"
    path.write_text(random.Random(0).randbytes(999).hex(" "))
    code, _, errors = standoff("replay", path)
    assert code == 1 and "its first 999 bytes" in errors and "baud" in errors


def test_a_star_cannot_stand_for_more_than_the_limit():
    text = "0000000 aa 55\n0000002 aa 56\n*\nfffffffffff 01 02\n" * 3
    assert max(len(read(text).data) for read in hex_dump.forms(text)) < hex_dump.LARGEST + 20
