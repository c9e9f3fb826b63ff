"""The commands that talk to a board, end to end, with the real mpremote and a pseudo-terminal."""

import asyncio
import json
import re
import subprocess
import sys
from contextlib import closing

import pytest

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.bringup.board import Board
from standoff_host.console.app import Console
from standoff_host.console.feed import Feed
from standoff_host.deploy import repl
from standoff_host.protocol import serial_port
from support.pty_board import pty_board
from support.robots import gate

pytestmark = pytest.mark.xdist_group("usb")
PATIENCE = ("--timeout", 400)


@pytest.fixture(scope="module")
def running(image):
    with pty_board(gate()) as board:
        with closing(serial_port.open_line(board.port)) as line:
            listener = Board(line)
            while not (listener.status and listener.status.verdict == "pass"):
                list(listener.hear())
        yield board


@pytest.fixture
def own_profile(tmp_path):
    path = tmp_path / "robot.toml"
    path.write_bytes(
        profile.find("pico-gate").read_bytes().replace(b"radius = 0.15", b"radius = 0.2")
    )
    return path


def test_the_console_attaches_shows_stops_and_rearms(running):
    async def use(app):
        async with app.run_test(size=(80, 24)) as pilot:

            async def shows(panel, words):
                for _ in range(1500):
                    if words in str(app.query_one(panel).render()):
                        return
                    await asyncio.sleep(0.1)
                pytest.fail(f"{words} is not in {panel}")

            await shows("#view", "●")
            assert running.value("chip.level(16)") == 1
            await pilot.press("s")
            await shows("#events", "Cut: cut over the link")
            assert running.value("chip.level(16)") == 0
            await pilot.press("a")
            await shows("#reason", "Passing")

    with closing(Feed(lambda: serial_port.open_line(running.port))) as feed:
        asyncio.run(use(Console(feed)))


def test_flash_updates_a_board_whose_watchdog_is_on(running, standoff, own_profile):
    code, output, errors = standoff("flash", own_profile, "--port", running.port, *PATIENCE)
    assert code == 0, errors
    assert "verified 2 of" in output and "Standoff is running" in output and "Kept" not in output
    with closing(serial_port.open_line(running.port)) as line:
        assert Board(line).known().profile.robot.radius == 0.2


@pytest.mark.long
def test_a_first_flash_keeps_the_users_main_and_survives_a_lost_connection(image, standoff):
    with pty_board(gate(), {"main.py": b"print('mine')\n"}) as board:
        board.lose_after.value = 30_000
        code, _, errors = standoff("flash", "pico-gate", "--port", board.port, "--timeout", 60)
        assert code == 1 and errors.splitlines()[-1].startswith("standoff: lost the board")
        assert board.value("chip.level(16)") == 0
        board.lose_after.value = 0
        code, output, errors = standoff("flash", "pico-gate", "--port", board.port, *PATIENCE)
        assert code == 0 and "Standoff is running" in output, errors
        with repl.opened(board.port, 400) as prompt:
            assert prompt.transport.fs_readfile("main.py.own") == b"print('mine')\n"


@pytest.mark.long
@pytest.mark.xdist_group("bench")
def test_bench_on_a_port_moves_no_output_and_leaves_the_board_cut(running, standoff):
    code, output, errors = standoff("bench", "--port", running.port, "--json", *PATIENCE)
    result = json.loads(output or "0") or pytest.fail(errors)
    assert 1000 < result["median_cycle_us"] < 2500 and result["allocated_bytes"] == 0
    assert "pass" in result["verdicts"] and running.value("chip.level(16)") == 0


def test_the_library_installs_with_mip_and_the_wrong_chip_is_refused(
    image, pytestconfig, monkeypatch
):
    """mpremote buffers its own messages but not the board's output, so their order can differ."""
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with pty_board(gate(), {"boot.py": b""}) as board:
        with (
            repl.opened(board.port, 60) as prompt,
            pytest.raises(UserError, match='chip = "rp2350"'),
        ):
            prompt.check_chip(profile.load("pico2-inline"))
        check = (
            "from standoff.floating import *;"
            " print('distance', SafetyCondition(1, 1, 1, 0.05).needed(1))"
        )
        words = [
            "connect",
            board.port,
            "resume",
            "mip",
            "install",
            "package.json",
            "+",
            "exec",
            check,
        ]
        done = subprocess.run(
            [sys.executable, "-m", "mpremote", *words],
            capture_output=True,
            text=True,
            cwd=pytestconfig.rootpath,
        )
    assert done.returncode == 0, done.stderr
    (distance,) = re.findall(r"distance (\S+)", done.stdout)
    assert float(distance) == pytest.approx(1.7025, abs=1e-3)
