import json
import random
import re

import pytest

from campaigns import encounters, runner, search
from campaigns.encounters import BEHAVIOURS, COURSES, Parameters
from standoff_host import profile
from standoff_host.sim import scenario
from standoff_host.sim.simulation import Simulation

STATIC = {"safety.notion": "static", "obstacles.speed": 0.0, "everyday": None}


@pytest.mark.parametrize("name", search.list_everyday_profiles())
def test_every_encounter_starts_clear_and_keeps_to_v(name):
    robot, rng = profile.load(name), random.Random(0)
    for behaviour in BEHAVIOURS:
        for course in COURSES:
            values = Parameters(*(rng.random() for _ in Parameters._fields))
            built = encounters.build_scenario(name, behaviour, course, values)
            (walker,) = built.people
            assert walker.shape == "legs" and walker.speed <= robot.obstacles.speed
            assert (built.noise, built.brakes, built.replanning) == ("worst", "weakest", False)
            assert Simulation(built, robot, 0, runner.rig(robot)).referee.clearance > 0


@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_search_finds_a_violation_by_a_guard_that_takes_people_for_walls(behaviour, monkeypatch):
    create_rig = runner.rig
    encounters.build_scenario("pico-everyday", behaviour, "straight", Parameters(*[0.5] * 9))
    encounters.build_scenario("pico-everyday", behaviour, "reverse", Parameters(*[0.5] * 9))
    monkeypatch.setattr(runner, "rig", lambda robot: create_rig(profile.changed(robot, STATIC)))
    findings = search.search_behaviour(("pico-everyday", behaviour), 12, 0)
    assert any(contact.is_violation for contact, _ in findings.find_worst_contacts().values())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pico-everyday", "pico-gate-everyday", "hoverboard"])
def test_quick_search_finds_no_contact_over_its_bound(name, tmp_path, capsys):
    code = search.main(["--profiles", name, "--runs", "10", "--jobs", "1", "--out", str(tmp_path)])
    output = capsys.readouterr().out
    assert code == 0 and "Runs: 50." in output, output


def test_printed_command_repeats_the_worst_contact(standoff, tmp_path, capsys):
    arguments = "--profiles pico-everyday --behaviours steps-in --runs 12 --jobs 1 --out"
    search.main([*arguments.split(), str(tmp_path)])
    rows = re.findall(r"\| ([\d.]+) \| [\d.]+ \| \w+ \| `standoff (.*)`", capsys.readouterr().out)
    speed, command = rows[0]
    assert scenario.load(command.split()[1]).profile == "pico-everyday"
    contacts = json.loads(standoff(*command.split(), "--json")[1])["contacts"]
    assert speed in [f"{contact['speed']:.3f}" for contact in contacts]
