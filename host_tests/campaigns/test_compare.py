from dataclasses import replace

import numpy as np
import pytest

from campaigns import buildings, cases, compare, comparison, guards, reach, trials
from campaigns.trials import Trial

NO_GUARD = next(guard for guard in guards.COMPARED if guard.name == "no guard")
SLOW_NO_GUARD = replace(NO_GUARD, top_speed=guards.TOP_SPEED)
RIVALS = [replace(one, top_speed=guards.TOP_SPEED) for one in guards.COMPARED if one.rival][1:]


@pytest.mark.parametrize(
    ("guard", "case", "expected_class"),
    [
        (NO_GUARD, cases.stands_then_walks(0, "legs"), "on-arc"),
        (SLOW_NO_GUARD, cases.from_bearing(2.0, False, "round"), "seen-moving"),
        (SLOW_NO_GUARD, cases.from_bearing(3.1, True, "legs"), "seen-moving"),
        (NO_GUARD, cases.steps_out(0, NO_GUARD.profile), "off-arc"),
        (NO_GUARD, cases.from_a_door(0, NO_GUARD.profile), "off-arc"),
    ],
)
def test_each_person_meets_a_robot_that_has_no_guard(guard, case, expected_class):
    (contact,) = trials.run(Trial(guard, case)).outcome.contacts
    assert contact.contact_class == expected_class and contact.is_violation
    assert contact.speed > 0.9 * guard.profile.robot.top_speed


@pytest.mark.parametrize("guard", RIVALS, ids=lambda guard: guard.name)
def test_a_simple_guard_stops_for_a_wall_and_for_a_silent_lidar(guard):
    wall = cases.hall(6, 3).model_copy(update={"start": [6.5, 0], "legs": cases.hall(1, 9).legs})
    result = trials.run(Trial(guard, wall, dropout=(0.5, 1.5)))
    assert result.speeds[40] > 0.1 and abs(result.speeds[140]) < 0.005
    assert result.xs[-1] > 7.2 and not result.outcome.contacts


def test_a_stop_is_needless_only_if_nothing_comes_near():
    times = np.arange(10.0)
    speeds = np.array([0, 1, 0, 0, 0, 1, 0, 0, 0, 0])
    assert (
        trials.Result(None, times, times, speeds, np.where(times == 7, 0.2, 1)).needless_stops == 1
    )


def test_a_small_comparison_names_every_rows_profile(tmp_path, capsys):
    words = f"--only crowds --guards static no --crossings 2 --jobs 1 --data {tmp_path}"
    assert compare.main([*words.split(), "--plot", str(tmp_path / "plot.png")]) == 0
    printed = capsys.readouterr().out
    assert "| static | pico-inline, safety.notion = static" in printed and "generated" in printed
    assert "| no guard | pico-inline, as a motor controller | 2 of 2 | 5." in printed
    assert (tmp_path / "plot.png").exists()


def test_no_contact_in_a_few_runs_still_leaves_an_interval():
    result = trials.run(Trial(NO_GUARD, cases.hall(0.1, 3)))
    assert comparison.per_cent_with_contact([result] * 200) == pytest.approx((0, 0, 1.88), abs=0.01)


def test_a_target_that_cannot_be_measured_is_a_miss(tmp_path, capsys):
    assert reach.main(["--only", "routes", "crowds", "--data", str(tmp_path), "--jobs", "1"]) == 1
    assert "Missed: 4" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("guard", "code"), [(guards.STATIC, 0), (replace(guards.COMPARED[1], top_speed=0.8), 1)]
)
def test_a_target_is_met_or_missed_by_what_the_robot_does(guard, code, monkeypatch, capsys):
    monkeypatch.setattr(reach, "EVERYDAY", guard)
    assert reach.main(["--only", "door", "--jobs", "1"]) == code
    assert f"| {guard.profile_name} | 0.8 m/s |" in capsys.readouterr().out


def test_reach_runs_only_the_named_routes(tmp_path, capsys):
    scenario = "format = 1\nduration = 1.0\nlegs = [{ to = [1, 0] }]\n"
    scenario += "walls = [{ points = [[-4, -4], [4, -4], [4, 4], [-4, 4], [-4, -4]] }]"
    for directory, name in (("routes", "first"), ("tight-routes", "second")):
        (tmp_path / directory).mkdir()
        (tmp_path / directory / f"{name}.toml").write_text(scenario, encoding="utf-8")
    words = ["--only", "routes", "--data", str(tmp_path), "--jobs", "1", "--routes"]
    assert reach.main([*words, "second"]) == 0
    output = capsys.readouterr().out
    assert "second" in output and "first" not in output
    with pytest.raises(SystemExit):
        reach.main([*words, "third"])
    assert "no route named third" in capsys.readouterr().err


@pytest.mark.parametrize(
    "build", [buildings.build_bend, buildings.build_side_door, buildings.build_lift]
)
def test_delivery_robot_with_the_static_notion_finishes_each_building(build):
    outcome = trials.run(Trial(guards.DELIVERY.make_static(), build())).outcome
    assert outcome.arrived and not outcome.contacts
