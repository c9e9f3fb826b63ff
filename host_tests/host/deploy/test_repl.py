from types import SimpleNamespace

import pytest

from standoff_host.base.errors import UserError
from standoff_host.deploy.repl import Repl
from support.robots import gate, shipped


def board(machine, version=(1, 26), mpy_header=0x1306):
    answer = repr((version, machine, mpy_header)).encode()
    return Repl(SimpleNamespace(exec_raw=lambda *_, **__: (answer, b"")), 1)


def test_too_old_a_micropython():
    with pytest.raises(UserError, match="has MicroPython 1.22; install 1.25 or later"):
        board("Raspberry Pi Pico with RP2040", (1, 22)).check_chip(gate())


def test_an_rp2350b_needs_micropython_1_26():
    with pytest.raises(UserError, match="has MicroPython 1.25; install 1.26 or later"):
        board("SparkFun XRP Controller with RP2350", (1, 25)).check_chip(shipped("xrp-rp2350"))


def test_a_risc_v_image_is_refused_with_the_remedy():
    with pytest.raises(UserError, match="install MicroPython's Arm image"):
        board("Raspberry Pi Pico2 with RP2350-RISCV").check_chip(shipped("pico2-inline"))


@pytest.mark.parametrize(("mpy_header", "version"), [(0x1007, "7.0"), (0x1206, "6.2"), (0, "0.0")])
def test_another_mpy_version_is_refused(mpy_header, version):
    with pytest.raises(UserError, match=f"version {version}, but Standoff builds 6.3"):
        board("Raspberry Pi Pico with RP2040", (2, 0), mpy_header).check_chip(gate())


def test_a_board_with_a_radio_has_no_led_on_gp25():
    assert board("Raspberry Pi Pico with RP2040").check_chip(gate()) == []
    pico_w, pico2_w = (
        board("Raspberry Pi Pico W with RP2040"),
        board("Raspberry Pi Pico 2 W with RP2350"),
    )
    assert "No LED will light" in pico_w.check_chip(gate())[0]
    assert "No LED will light" in pico2_w.check_chip(shipped("pico2-inline"))[0]
    assert pico_w.check_chip(gate({"board": "pico-w", "pins.status_led": 2})) == []


def test_a_pin_that_the_board_takes_is_refused_though_the_profile_names_no_board():
    xrp = board("SparkFun XRP Controller with RP2350")
    assert xrp.check_chip(shipped("xrp-rp2350")) == []
    with pytest.raises(UserError, match="pins.heartbeat = 47 selects this board's PSRAM"):
        xrp.check_chip(gate({"chip": "rp2350b", "pins.heartbeat": 47}))
