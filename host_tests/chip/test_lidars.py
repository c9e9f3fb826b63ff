"""The triangulating lidars' drivers as they are shipped, against their source in CPython."""

import random
from contextlib import closing

import pytest

from standoff_host.deploy import build
from standoff_host.profile import constants
from standoff_host.protocol.status import Decoder
from standoff_host.rigs import remote
from standoff_host.rigs.chip.rigs import ChipChannel, with_main
from standoff_host.rigs.interface import Inputs
from standoff_host.rigs.unix_port import start_script
from support.lidars import Unit, robot_with
from support.locked_heap import LOCKS_HEAP

each_driver = pytest.mark.parametrize(
    "model", ["ld14p", "lds-02", "ydlidar-x4", "xv11", "rplidar-a2-express"]
)


def check_against_cpython(channel, model):
    """Through clean turns, something near, damage, and a flood of headers."""
    rng, profile = random.Random(0), robot_with(model)
    unit = Unit(model, lambda at: (2.5 - 2.3 * (at % 90 < 9) * (cycle > 65)) * (at % 50 > 3))
    other, decoder = remote.RemoteRig(channel, profile, constants.for_board(profile)), Decoder()
    verdicts = set()
    for cycle in range(100):
        data = unit.sent()
        if cycle > 80 and rng.random() < 0.4:
            data = rng.choice((data[1:], b"", (data[:11] * 20)[: len(data)]))
        inputs = Inputs(0.01, 0, 0, [data])
        sent = unit.rig.step(inputs)
        assert other.step(inputs) == sent
        verdicts |= {status.verdict for status in decoder.statuses(sent)}
    assert verdicts == {"pass", "brake"}


@each_driver
def test_in_micropython(unix_port, model):
    with closing(start_script(unix_port, "scripted_main.py", "8M")) as channel:
        check_against_cpython(channel, model)


@each_driver
@pytest.mark.long
def test_on_the_emulated_pico_with_the_heap_locked(image, model):
    files = with_main(
        robot_with(model), "scripted_main.py", "scripted_board.py", "scripted_protocol.py"
    )
    files["boot.py"] += LOCKS_HEAP
    check_against_cpython(ChipChannel(build.sealed(files)), model)
