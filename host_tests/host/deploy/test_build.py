import json
from unittest.mock import MagicMock

import pytest

from standoff_host import profile
from standoff_host.deploy import build
from support import folded
from support.robots import NARROW_SENSORS, board_constants, cart, gate, inline, shipped

# In the header of an .mpy
ARCHITECTURES = {"rp2040": 4, "rp2350": 7, "rp2350b": 7, "esp32": 10, "esp32s3": 10}


@pytest.mark.parametrize("name", profile.shipped_names())
@pytest.mark.slow
def test_each_shipped_profile_builds_for_its_chip_and_checks(standoff, tmp_path, name):
    assert standoff("build", name, "--out", tmp_path)[0] == 0
    written = {
        path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()
    }
    assert written == {
        "manifest.json",
        *json.loads((tmp_path / "manifest.json").read_text())["crc32"],
    }
    assert (tmp_path / "standoff/cycle.mpy").read_bytes()[2] >> 2 & 15 == ARCHITECTURES[
        profile.load(name).chip
    ]
    assert "emergency stop, normally closed" in standoff("check", name)[1]


VARIANTS = {
    "a sonar": gate({"sensors.front": NARROW_SENSORS["hc-sr04"]}),
    "two beams": gate({f"sensors.{name}": NARROW_SENSORS[name] for name in ("tf-luna", "vl53l1x")}),
    "a UART link": inline({"link.port": "uart", "pins.link_rx": 1, "pins.link_tx": 0}),
    "no LED": gate({"pins.status_led": None}),
    "a heartbeat and no LED": gate({"pins.status_led": None, "pins.heartbeat": 2}),
}


@pytest.mark.parametrize("name", [*profile.shipped_names(), *VARIANTS])
@pytest.mark.slow
def test_a_build_holds_every_module_that_its_start_imports(name):
    robot = VARIANTS.get(name) or shipped(name)
    modules = ("esp32", "machine", "rp2", "sys", "uselect", "utime")
    chip = {module: MagicMock() for module in modules}
    firmware, constants = folded.Firmware(**chip), board_constants(robot)
    firmware.load("standoff.base.constants")
    run = firmware.load("standoff.run")
    run.Cycle(constants, run.open_board(constants))
    imported = {module.replace(".", "/") + ".mpy" for module in firmware.modules}
    built = {path for path in build.board_files(robot) if path.endswith(".mpy")}
    assert f"standoff/modes/{robot.mode}.mpy" in imported and imported <= built
    assert not {"standoff/modes/gate.mpy", "standoff/modes/inline.mpy"} <= built


def test_build_deletes_nothing_that_it_did_not_write(standoff, tmp_path):
    (tmp_path / "thesis.tex").touch()
    assert (
        standoff("build", "pico-gate", "--out", tmp_path)[0] == 1
        and (tmp_path / "thesis.tex").exists()
    )


def test_only_a_gate_that_places_no_reading_goes_without_the_code_for_its_lane():
    strict, everyday = (
        len(build.board_files(profile.load(name))["standoff/modes/gate.mpy"])
        for name in ("pico-gate", "pico-gate-everyday")
    )
    assert strict < everyday - 1000


@pytest.mark.parametrize("base", ["pico-gate", "pico-gate-everyday", "pico-inline"])
def test_a_board_gets_the_code_of_its_own_shape_alone(base):
    def its(robot):
        names = {name.rpartition("/")[2].removesuffix(".mpy") for name in build.board_files(robot)}
        return names & {"footprint", "wedges", "circle", "controller", "points", "place"}

    places = set() if base == "pico-gate" else {"points", "place"}
    assert its(shipped(base)) == {"circle", "controller"} | places
    assert its(cart(base=base)) == {"footprint", "wedges", "place"}


@pytest.mark.parametrize("mode", ["gate", "inline"])
def test_only_an_everyday_build_has_the_contact_tests(mode):
    strict, everyday = (
        build.board_files(shipped(name))
        for name in (f"pico-{mode}", "pico-gate-everyday" if mode == "gate" else "pico-everyday")
    )
    assert "standoff/modes/everyday.mpy" in everyday.keys() - strict.keys()
    for name in ("standoff/modes/circle.mpy", "standoff/safety/monitors/controller.mpy"):
        assert len(strict[name]) < len(everyday[name]) - 200
