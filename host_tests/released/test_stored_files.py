import gzip
import json
from contextlib import closing

import pytest
from mcap.reader import make_reader

from released import FIXTURES, as_far_as, lost_fields, stored, surface
from standoff_host import profile
from standoff_host.console.feed import Feed
from standoff_host.sim import scenario
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.feeds import events, line_to
from support.robots import gate

# As released, both of the XRP's encoders counted backwards, so its first move was a cut.
_XRP = {"pins.left_encoder": [4, 5], "pins.right_encoder": [13, 12]}
_XRP["board"] = "xrp-beta"  # a newer key
CORRECTED = {"xrp": _XRP, "xrp-lidar": _XRP}
# The shipped ESP32 profiles gained a hardware cut-off, on a pin that the release left free.
CORRECTED |= {name: {"pins.heartbeat": 22} for name in ("esp32-gate", "esp32-inline")}
CORRECTED["esp32s3-inline"] = {"pins.heartbeat": 42}


@pytest.mark.parametrize("name", stored("boards"))
def test_a_released_profile_keeps_its_values_and_is_still_the_shipped_one(name):
    then, loaded = stored("boards")[name], profile.load(FIXTURES / "boards" / f"{name}.toml")
    assert as_far_as(loaded.model_dump(), then) == then
    assert profile.load(name) == profile.changed(loaded, CORRECTED.get(name, {}))


@pytest.mark.parametrize("name", stored("scenarios"))
def test_a_released_scenario_keeps_its_values_and_runs(name):
    """A default may now depend on a newer key, so the released values are also run spelled out."""
    then = stored("scenarios")[name]
    loaded = scenario.load(str(FIXTURES / "scenarios" / f"{name}.toml"))
    spelled_out = scenario.Scenario.model_validate(then)
    assert as_far_as(spelled_out.model_dump(), then) == then and name in scenario.shipped_names()
    values = loaded.model_dump(exclude_none=True)
    assert as_far_as(spelled_out.model_dump(), values) == values
    one, other = (Simulation(each, profile.load(each.profile)) for each in (loaded, spelled_out))
    samples = worlds.run_for(one, 1)
    assert samples == worlds.run_for(other, 1) and max(sample.speed for sample in samples) > 0
    assert [each.radius for each in one.world.movers] == [
        each.radius for each in other.world.movers
    ]


def test_a_released_recording_replays_as_it_did(standoff, tmp_path):
    path = tmp_path / "room.mcap"
    path.write_bytes(gzip.decompress((FIXTURES / "room.mcap.gz").read_bytes()))
    own_profile = FIXTURES / "boards" / "pico-gate.toml"
    now = json.loads(standoff("replay", path, "--profile", own_profile, "--json")[1])
    then = stored("answers")["replay room.mcap"]
    with path.open("rb") as file:
        statuses = make_reader(file).iter_messages(topics=["/status"])
        live = [json.loads(message.data)["verdict"] for _, _, message in statuses]
    recorded = json.loads(standoff("replay", path, "--json")[1])
    assert recorded["verdicts"] == {name: live.count(name) for name in then["verdicts"]}
    assert (recorded["scans"], recorded["frames"]) == (then["scans"], then["frames"])
    # The release's replay kept readings for too long, and so braked where the board had not.
    # A replay starts blind, for about as long as the board's own verdicts differ from its.
    passes, released = now.pop("verdicts")["pass"], then.pop("verdicts")["pass"]
    assert released < passes <= live.count("pass") <= passes + 100 * now["seconds_starting"]
    assert as_far_as(now, then) == then


def test_a_new_recording_has_the_released_topics_and_fields(tmp_path):
    with closing(Feed(lambda: line_to(gate()))) as feed:
        feed.record(tmp_path / "run.mcap")
        events(feed, 60)
    with (tmp_path / "run.mcap").open("rb") as file:
        now = {
            channel.topic: (schema.name, surface.types(json.loads(message.data)))
            for schema, channel, message in make_reader(file).iter_messages()
        }
    for topic, (schema, fields) in stored("topics").items():
        assert now[topic][0] == schema and lost_fields(now[topic][1], fields) == {}
