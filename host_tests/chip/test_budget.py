"""Time on the emulated chip is deterministic, so these are limits and not benchmarks."""

import json

import pytest

from released import lost_fields, stored, surface
from standoff_host.replay import formats
from standoff_host.replay.run import Replay
from support import manual

# The worst cycle in µs, the RAM in bytes, and a speed in m/s that shows that the robot drove
BUDGETS = {
    "pico-gate": (2000, 102_000, 0.3),
    "pico-inline": (3300, 142_000, 0.3),
    "pico-everyday": (3600, 168_000, 0.2),
}
IN_THE_LONG_RUN = {
    "pico-gate-everyday": (2500, 130_000, 0.15),
    "romi": (3900, 159_000, 0.2),
    "roboclaw": (4100, 167_000, 0.1),
    "hoverboard": (6000, 199_000, 0.2),
    "rc-car": (5800, 192_000, 1.0),
}


@pytest.mark.parametrize(
    "profile", [*BUDGETS, *(pytest.param(name, marks=pytest.mark.long) for name in IN_THE_LONG_RUN)]
)
def test_the_armed_cycle_allocates_nothing_and_keeps_its_budget(image, standoff, profile):
    worst_us, ram_bytes, speed = (BUDGETS | IN_THE_LONG_RUN)[profile]
    code, output, _ = standoff("bench", profile, "--json")
    result = json.loads(output)
    assert code == 0 and result["allocated_bytes"] == 0
    assert result["median_cycle_us"] <= result["worst_cycle_us"] <= worst_us
    assert result["ram_bytes"] <= ram_bytes
    assert set(result["verdicts"]) - {"limit"} == {"pass", "brake"}
    assert result["top_speed"] > speed
    assert 0.7 < sum(result["stages_us"].values()) / result["median_cycle_us"] < 1.3
    if profile == "pico-gate":
        assert 9000 < result["brake_latency_us"] < 12_500
        assert set(result) == manual.json_fields("bench")
        released = stored("answers")["bench pico-gate"]
        assert lost_fields(surface.types(result), surface.types(released)) == {}


def test_the_chip_and_the_host_give_the_same_statuses_for_a_real_capture(image, data, tmp_path):
    path = tmp_path / "start.bin"
    path.write_bytes((data / "ld06" / "d500_bytes_lost.bin").read_bytes()[:22_000])
    host, chip = (
        [
            repr(moment.decision)
            for moment in Replay(
                formats.open_source(path, formats.Choices(profile="pico-gate", speed=0.05)), place
            ).moments()
        ]
        for place in ("host", "chip")
    )
    assert host == chip and {each.split("'")[1] for each in host} == {"pass", "brake"}
