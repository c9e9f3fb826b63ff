"""`standoff init`, by flags and by questions."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from standoff_host import profile
from standoff_host.profile import starter
from standoff_host.profile.devices import SENSORS
from standoff_host.profile.motor_drivers import MOTOR_DRIVERS
from support.robots import shipped

ROOT = Path(__file__).parents[3]
LIDARS = [name for name, kind in SENSORS.items() if kind.rotates]
WITH_LIDAR = [name for name in profile.shipped_names() if shipped(name).lidars]


def check_started(tmp_path, name, lidar, motors):
    path = tmp_path / "robot.toml"
    path.write_text(starter.text_for(name, lidar, motors), encoding="utf-8")
    robot, base = profile.load(path), shipped(name)
    assert robot.first_sensor.model == lidar and (not motors or robot.motors.driver == motors)
    assert (robot.robot, robot.safety, robot.obstacles) == (base.robot, base.safety, base.obstacles)
    assert path.read_text(encoding="utf-8").count("#") > 20


@pytest.mark.parametrize("name", ["pico-everyday", "hoverboard"])
@pytest.mark.slow
def test_each_lidar_and_each_motor_driver_gives_a_valid_profile(tmp_path, name):
    drivers = list(MOTOR_DRIVERS)
    for at in range(max(len(LIDARS), len(drivers))):
        check_started(tmp_path, name, LIDARS[at % len(LIDARS)], drivers[at % len(drivers)])


@pytest.mark.parametrize("name", WITH_LIDAR)
@pytest.mark.long
def test_so_does_every_combination_on_every_robot(tmp_path, name):
    for motors in MOTOR_DRIVERS if shipped(name).motors else [None]:
        for lidar in LIDARS if motors in (None, "tb6612") else ("ld14p", "rplidar-a1-express"):
            check_started(tmp_path, name, lidar, motors)


@pytest.mark.parametrize("lidar", ["ydlidar-x4", "xv11"])
@pytest.mark.long
def test_with_a_coarse_lidar_the_everyday_robot_still_gets_through_a_door(init, standoff, lidar):
    assert init("--lidar", lidar)[0] == 0
    assert "Arrived" in standoff("sim", "door", "--profile", "robot.toml")[1]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def init(standoff, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, typed=""):
        monkeypatch.setattr(sys, "stdin", Terminal(typed))
        return standoff("init", *words)

    return run


def test_the_answers_give_what_the_flags_give(init, standoff):
    number = LIDARS.index("ydlidar-x4") + 1
    code, output, _ = init("--ask", typed=f"\ntank\n Romi \n{number}\n\n")
    assert code == 0 and "'tank' is none of these" in output and "YDLIDAR X4" in output
    assert init("--robot", "romi", "--lidar", "YDLIDAR-X4", "--out", "flags.toml")[0] == 0
    text = Path("robot.toml").read_text(encoding="utf-8")
    assert text == Path("flags.toml").read_text(encoding="utf-8") and text.startswith("#:schema ")
    assert "DEV_EN" in standoff("check", "robot.toml")[1]


@pytest.mark.parametrize("name", ["pico-gate", "rc-car", "xrp"])
def test_it_asks_only_for_parts_that_the_robot_has(init, name):
    code, output, _ = init(name, "--chip", "rp2040", "--ask", typed="\n")
    assert (code, output.count("?")) == (0, 1) and profile.load("robot.toml") == shipped(name)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--ask"], "the input has ended"),
        (["pico-gate", "--motors", "vesc"], "a gate"),
        (["rc-car", "--motors", "vesc"], "a car"),
        (["xrp", "--lidar", "ld14p"], "no lidar"),
        (["xrp", "--chip", "esp32"], "always has"),
        (["rc-car", "--chip", "esp32s3"], "an RP2 chip"),
        (["xrp", "--robot", "romi"], "once"),
    ],
)
def test_what_cannot_be_is_refused_and_nothing_is_written(init, words, said):
    code, _, errors = init(*words)
    assert code == 1 and said in errors and not Path("robot.toml").exists()


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ([], "romi"),
        (["pico-everyday"], "pico-everyday"),
        (["--out", "robot.toml"], "pico-everyday"),
    ],
)
@pytest.mark.slow
def test_in_a_terminal_it_asks_unless_it_has_an_argument(tmp_path, words, name):
    ours, theirs = os.openpty()
    os.write(ours, b"\nromi\n\n\n")
    command = [sys.executable, "-m", "standoff_host", "init", *words]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, cwd=tmp_path):
        os.close(theirs)
        shown = b""
        while b"Wrote" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert profile.load(tmp_path / "robot.toml") == shipped(name)


@pytest.mark.slow
def test_a_new_lidar_takes_one_file_and_one_row(tmp_path):
    for folder in ("firmware", "boards", "tools/standoff_host"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    drivers = tmp_path / "firmware/standoff/drivers"
    shutil.copy(drivers / "xv11.py", drivers / "novel.py")
    table = tmp_path / "tools/standoff_host/profile/devices.py"
    row = 'SENSORS = {\n    "novel": replace(_XV11, title="A novel lidar", driver="novel"),'
    table.write_text(table.read_text("utf-8").replace("SENSORS = {", row), "utf-8")
    script = """
from standoff_host.cli.main import main
for words in ("init --lidar novel", "check robot.toml --diagram a.svg", "build robot.toml --out b"):
    assert main(words.split()) == 0
"""
    paths = {"PYTHONPATH": os.pathsep.join(("firmware", "tools"))}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | paths, check=True)
    assert (tmp_path / "b/standoff/drivers/novel.mpy").exists()
    assert "A novel lidar" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("text", ["", "not toml", 'format = 1\nchip = "z80"\n'])
def test_a_file_that_is_no_valid_profile_is_not_copied(init, text):
    Path("mine.toml").write_text(text, encoding="utf-8")
    code, _, errors = init("mine.toml")
    assert code == 1 and "mine.toml" in errors and not Path("robot.toml").exists()
