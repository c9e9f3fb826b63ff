"""The release's profiles, scenarios and recordings still load and run."""

import json

import pytest

from released import as_far_as, lost_fields
from released.v0_2_0 import FIXTURE_DIRECTORY, interfaces, load_fixture
from standoff_host import profile
from standoff_host.sim import scenario
from standoff_host.sim.simulation import Simulation
from support import worlds


@pytest.mark.parametrize(
    ("name", "expected"), load_fixture("boards").items(), ids=load_fixture("boards")
)
def test_profile_keeps_its_values_and_its_name_is_still_shipped(name, expected):
    loaded = profile.load(FIXTURE_DIRECTORY / "boards" / f"{name}.toml")
    assert as_far_as(loaded.model_dump(), expected) == expected
    assert name in profile.shipped_names()


@pytest.mark.slow
@pytest.mark.parametrize("name", load_fixture("boards"))
def test_profile_passes_check(standoff, name):
    code, output, errors = standoff("check", FIXTURE_DIRECTORY / "boards" / f"{name}.toml")
    assert code == 0 and output, errors


@pytest.mark.slow
@pytest.mark.parametrize("name", load_fixture("scenarios"))
def test_scenario_keeps_its_values_and_runs_with_the_stored_profile(name):
    expected = load_fixture("scenarios")[name]
    loaded = scenario.load(str(FIXTURE_DIRECTORY / "scenarios" / f"{name}.toml"))
    assert as_far_as(loaded.model_dump(), expected) == expected
    assert name in scenario.shipped_names()
    robot = profile.load(FIXTURE_DIRECTORY / "boards" / f"{loaded.profile}.toml")
    samples = worlds.run_for(Simulation(loaded, robot), 0.5)
    assert samples[-1].time == pytest.approx(0.5, abs=0.05)
    assert samples[-1].status.verdict != "cut"


@pytest.mark.slow
def test_strict_recording_replays_with_the_same_verdicts(standoff, stored_directory):
    own_profile = FIXTURE_DIRECTORY / "boards" / "pico-inline.toml"
    code, output, errors = standoff("replay", "strict.mcap", "--profile", own_profile, "--json")
    assert code == 0, errors
    actual, expected = json.loads(output), load_fixture("strict_replay")
    for field in ("scans", "frames", "rejected", "cycles", "verdicts", "disagreements"):
        assert actual[field] == expected[field], field


@pytest.mark.slow
def test_everyday_recording_replays_with_its_embedded_profile(standoff, stored_directory):
    code, output, errors = standoff("replay", "everyday.mcap", "--json")
    assert code == 0, errors
    result = json.loads(output)
    assert result["profile"] == load_fixture("strict_replay")["profile"]
    assert result["scans"] > 0 and result["cycles"] > 100 and result["rejected"] == 0


@pytest.mark.slow
def test_new_recording_has_the_released_topics_and_fields(standoff, stored_directory):
    command = "console --sim room.toml --profile pico-inline --record new.mcap --json"
    assert standoff(*command.split())[0] == 0
    actual = interfaces.get_recording_topics(stored_directory / "new.mcap")
    for topic, (schema, fields) in load_fixture("topics").items():
        assert actual[topic][0] == schema and lost_fields(actual[topic][1], fields) == {}
