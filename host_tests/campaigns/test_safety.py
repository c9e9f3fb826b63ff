import random
import re
from collections import Counter

import pytest

from campaigns import robots, runner, safety, worlds
from campaigns.exemptions import Exemption
from standoff_host import profile


@pytest.mark.parametrize("mode", ["gate", "inline"])
def test_everyday_runs_have_every_kind_of_thing_and_walkers_on_legs_reach_v(mode):
    rng, kinds = random.Random(0), set()
    for _ in range(40):
        robot = robots.valid(mode, rng, robots.everyday)
        world = worlds.building(rng, robot, 20, Counter())
        assert robot.everyday
        for person in world.people:
            assert person.speed <= robot.obstacles.speed
            if person.speed == robot.obstacles.speed:
                kinds.add(person.shape)
        drawn = {"walls": world.walls[1:], "noise": world.lidar.false_echoes}
        drawn |= {"posts": robot.first_sensor.masked_deg, "clean": not world.lidar.false_echoes}
        kinds |= {name for name, is_there in drawn.items() if is_there}
    assert kinds == {"round", "legs", "walls", "noise", "posts", "clean"}


@pytest.mark.parametrize(("rule", "first_seed"), [("strict", 6), ("everyday", 22)])
def test_a_guard_that_takes_people_for_walls_fails(rule, first_seed, monkeypatch):
    rig = runner.rig
    static = {"safety.notion": "static", "obstacles.speed": 0.0}
    static |= {"obstacles.braking": None, "obstacles.reaction_time": None}
    monkeypatch.setattr(runner, "rig", lambda robot: rig(profile.changed(robot, static)))
    seeds = range(first_seed, first_seed + 30)  # it ends with the first contact
    assert any("a contact" in safety.run(seed, rule, "circle").failure for seed in seeds)


def test_objects_thinner_than_the_beam_gap_are_counted():
    occluded = {"sensors.lidar.masked_deg": [[40, 48]]}
    robot, rng = profile.changed(profile.load("pico-everyday"), occluded), random.Random(0)
    exempted = Counter()
    people = [one for _ in range(20) for one in worlds.building(rng, robot, 20, exempted).people]
    assert {person.shape for person in people} == {"round"}
    assert min(exempted[Exemption.THIN_PERSON], exempted[Exemption.THIN_WALL]) > 0


def test_summary_has_a_count_for_every_exemption(capsys):
    safety.main(["--seed", "3", "--rule", "strict"])
    output = capsys.readouterr().out
    assert all(re.search(rf"\d+  {re.escape(kind)}", output) for kind in Exemption)


def test_a_walker_is_detected_through_the_bins_of_a_triangulating_lidar(monkeypatch):
    """A leg's width is measured in bins of 1.4°, and not in the LD14P's beams of 0.54°."""
    models, rig = [], runner.rig

    def build_rig(robot):
        models.append(robot.first_sensor.model)
        return rig(robot)

    monkeypatch.setattr(runner, "rig", build_rig)
    assert not safety.run(1374).failure
    assert models == ["ld14p"]
