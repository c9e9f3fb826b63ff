"""The result of `standoff sim` counts every contact, and explains a robot that is stuck."""

import json

import pytest

from standoff_host.sim import scenario

ROOM = """format = 1
duration = {duration}
walls = [{{ points = [[-4, -4], [{wall_x}, -4], [{wall_x}, 4], [-4, 4], [-4, -4]] }}]
legs = [{{ to = [15, 0] }}]
"""
RUNNER = "people = [{ path = [[2, 1.5], [2, -3]], speed = 8.0, starts_within = 1.52 }]\n"


@pytest.fixture
def above_v_path(tmp_path):
    path = tmp_path / "runner.toml"
    path.write_text(ROOM.format(duration=6, wall_x=9) + RUNNER, encoding="utf-8")
    return path


def test_contact_above_v_is_counted_everywhere(standoff, above_v_path, tmp_path):
    report_path = tmp_path / "report.html"
    outcome = json.loads(standoff("sim", above_v_path, "--json", "--report", report_path)[1])
    (contact,) = outcome["contacts"]
    assert outcome["contacts_while_moving"] == outcome["contacts_with_faster"] == 1
    assert (outcome["contacts_not_covered"], outcome["contacts_over_bound"]) == (1, 0)
    assert (contact["bound"], contact["within_bound"], contact["kept_to_v"]) == (None, None, False)
    assert outcome["peak_contact_speed"] == contact["speed"] > 0.2
    assert outcome["min_clearance"] < 0
    expected = f"at {contact['time']:.2f} s and {contact['speed']:.2f} m/s"
    lines = standoff("sim", above_v_path)[1].splitlines()
    assert lines[1] == "Contacts while moving: 1" and expected in lines[2] and "V" in lines[2]
    page = report_path.read_text(encoding="utf-8")
    assert "touched something once" in page and expected in page


def test_demo_fails_on_a_contact_above_v(standoff, above_v_path, tmp_path, monkeypatch):
    loaded = scenario.load(str(above_v_path))
    monkeypatch.setattr(scenario, "load", lambda _: loaded)
    code, output, _ = standoff("demo", "--on", "host", "--plot", tmp_path / "demo.png")
    assert code == 1 and "Contacts while moving: 1" in output


@pytest.mark.parametrize("profile_name", ["pico-inline", "pico-gate"])
@pytest.mark.parametrize(
    ("kind", "wall_x", "posts"),
    [("wall", 1.2, ""), ("post", 9, "posts = [{ at = [1.3, 0], radius = 0.1 }]")],
)
def test_stuck_run_names_obstacle_distances_and_remedy(
    standoff, tmp_path, profile_name, kind, wall_x, posts
):
    path = tmp_path / "blocked.toml"
    path.write_text(ROOM.format(duration=4, wall_x=wall_x) + posts, encoding="utf-8")
    arguments = ("sim", path, "--profile", profile_name)
    outcome = json.loads(standoff(*arguments, "--json")[1])
    obstacle = outcome["blockage"]["obstacle"]
    assert obstacle["kind"] == kind and obstacle["position"][0] == pytest.approx(1.2, abs=0.1)
    assert obstacle["measured_distance"] == pytest.approx(obstacle["required_distance"], abs=0.2)
    assert outcome["peak_contact_speed"] == 0
    output = standoff(*arguments)[1]
    assert f"Limiting obstacle: a {kind} at" in output and "Remedy: " in output
    assert f"{obstacle['required_distance']:.2f} m required" in output
