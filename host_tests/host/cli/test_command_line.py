import json

import pytest

from standoff_host import profile

POINT_ROBOT = ("--accel", 1, "--brake", 1, "--obstacle-speed", 1, "--epsilon", 0.05, "--json")


def test_init_starts_a_profile_and_overwrites_none(standoff, tmp_path):
    path = tmp_path / "robot.toml"
    assert [standoff("init", "xrp", "--out", path)[0] for _ in range(2)] == [0, 1]
    answer = json.loads(standoff("check", path, "--json")[1])
    assert answer["blind_arcs_deg"] == [[0, 360]] and answer["speed_by_clearance"]["1.0"] == 0.25


def test_init_starts_from_the_everyday_profile(standoff, tmp_path):
    assert standoff("init", "--out", tmp_path / "robot.toml")[0] == 0
    assert profile.load(tmp_path / "robot.toml") == profile.load("pico-everyday")


@pytest.mark.parametrize(
    ("name", "left_out", "said", "unsaid"),
    [
        ("pico-everyday", "", ("1.6 m/s", "than 0.6 m/s; or than 0.1 m/s", "can creep"), ("gate",)),
        ("pico-everyday", "max_contact_speed", ("than 0.5 m/s; or",), ("0.6 m/s",)),
        (
            "pico-gate-everyday",
            "",
            ("at least 0.3 s", "than 0.21 m/s", "can creep"),
            ("cannot leave", "dock"),
        ),
        ("pico-gate-everyday", "_request", ("cannot leave", "add pins."), ("can creep",)),
        ("pico-gate", "", ("keeps to 1 m/s.", "cannot leave", "add [everyday]"), ("steps in",)),
        ("pico-inline", "", ("keeps to 1 m/s.", "unable to leave"), ("creep", "blind arc:")),
        ("xrp", "", ("may run into people", "in a blind arc"), ("at rest at any", "Glass")),
    ],
)
@pytest.mark.slow
def test_check_says_what_is_promised_and_what_is_not(
    standoff, tmp_path, name, left_out, said, unsaid
):
    lines = profile.find(name).read_text(encoding="utf-8").splitlines(keepends=True)
    path = tmp_path / "robot.toml"
    path.write_text(
        "".join(x for x in lines if not left_out or left_out not in x), encoding="utf-8"
    )
    answer = json.loads(standoff("check", path, "--json")[1])
    sentences = answer["promises"] + answer["not_covered"] + answer["after_a_stop"]
    text, printed = " ".join(sentences), " ".join(standoff("check", path)[1].split())
    assert all(words in text for words in said) and not any(words in text for words in unsaid)
    assert all(sentence in printed for sentence in sentences)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pico-everyday", [0.1, 0.6]),
        ("hoverboard", [0.3, 0.5]),
        ("pico-gate-everyday", pytest.approx([0.2, 0.6], abs=0.005)),
        ("pico-inline", [0, 0]),
        ("xrp", [None, None]),
    ],
)
def test_check_gives_the_true_contact_bounds(standoff, name, expected):
    answer = json.loads(standoff("check", name, "--json")[1])
    assert [answer["creep_speed"], answer["max_contact_speed"]] == expected


def test_a_post_widens_the_narrowest_object_and_blinds_nothing(standoff, tmp_path):
    path, text = tmp_path / "robot.toml", profile.find("pico-everyday").read_text(encoding="utf-8")
    path.write_text(text.replace("rx = 5", "masked_deg = [[42, 48]]\nrx = 5"), encoding="utf-8")
    plain, posted = (json.loads(standoff("check", p, "--json")[1]) for p in ("pico-everyday", path))
    assert posted["narrowest_object"] == pytest.approx(plain["narrowest_object"] * 7.6 / 0.8)
    assert (posted["posts_deg"], posted["blind_arcs_deg"]) == ([[42, 48]], [])
    assert "shadow of a post" in " ".join(posted["not_covered"])


@pytest.mark.parametrize("name", ["pico-everyday", "pico-gate-everyday"])
def test_the_everyday_rule_narrows_the_door_and_never_the_distance_ahead(standoff, name):
    def ask(robot, *flags):
        return json.loads(
            standoff("distance", "--speed", 0.5, "--profile", robot, *flags, "--json")[1]
        )

    twin = "pico-gate" if "gate" in name else "pico-inline"
    watching, strict = ask(name), ask(twin, "--obstacle-speed", 1.6)
    slow = ask(twin, "--obstacle-speed", 0.18)
    # Its readings are superseded a little sooner, and no other term differs.
    ages = [answer["terms"].pop("age of readings") for answer in (watching, strict)]
    assert watching["terms"] == strict["terms"] and 0.85 * ages[1] < ages[0] <= ages[1]
    assert watching["narrowest_door"] == pytest.approx(slow["narrowest_door"], abs=0.03)
    assert watching["narrowest_door"] < 0.6 * strict["narrowest_door"]
    doors = [ask(robot, "--obstacle-speed", 0.1)["narrowest_door"] for robot in (name, twin)]
    assert doors[1] - 0.02 < doors[0] <= doors[1]


def test_the_design_answers_for_a_point_robot(standoff):
    assert json.loads(standoff("distance", "--speed", 1, *POINT_ROBOT)[1]) == {
        "distance": pytest.approx(1.7025)
    }
    assert json.loads(standoff("max-speed", "--distance", 1.7025, *POINT_ROBOT)[1]) == {
        "speed": pytest.approx(1)
    }
    assert json.loads(standoff("max-speed", "--distance", 0.01, *POINT_ROBOT)[1]) == {"speed": 0}


def test_the_design_answers_for_a_profile_agree_with_each_other(standoff):
    answer = json.loads(
        standoff("distance", "--speed", 0.5, "--profile", "pico-inline", "--json")[1]
    )
    assert sum(answer["terms"].values()) == pytest.approx(answer["distance"])
    back = standoff(
        "max-speed", "--distance", answer["distance"], "--profile", "pico-inline", "--json"
    )
    assert json.loads(back[1])["speed"] == pytest.approx(0.5)
    assert "Narrowest door" in standoff("max-speed", "--distance", 1, "--profile", "pico-gate")[1]


@pytest.mark.parametrize("name", ["waypoint", "intersection"])
@pytest.mark.slow
def test_sim_reports_a_manoeuvre_with_its_deadline_a_plot_and_a_page(standoff, tmp_path, name):
    plot, page = tmp_path / "plot.png", tmp_path / "page.html"
    outcome = json.loads(standoff("sim", name, "--json", "--plot", plot, "--report", page)[1])
    assert outcome["arrived"] and outcome["time"] < outcome["deadline"]
    assert plot.read_bytes().startswith(b"\x89PNG") and "The deadline was" in page.read_text(
        encoding="utf-8"
    )


def test_sim_says_why_a_robot_never_moved(standoff):
    assert "last reason: no reading ahead" in standoff("sim", "wall", "--profile", "xrp")[1]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (("distance", "--speed", "nan", *POINT_ROBOT), "--speed"),
        (("distance", "--speed", 1, "--brake", 1), "--accel"),
        (("sim", "wal"), "shipped scenarios"),
        (("sim", "wall", "--seed", "x"), "--seed"),
        (("sim", "waypoint", "--profile", "pico-gate"), "inline"),
        (("sim", "wall", "--profile", "esp32-gate", "--on", "chip"), "rp2040"),
        (("flash", "pico-gate", "--port", "/no/such/port"), "no such port"),
    ],
)
def test_a_bad_flag_is_named(standoff, words, named):
    code, _, errors = standoff(*words)
    assert code and named in errors.splitlines()[-1]


def test_a_users_scenario_runs_and_a_malformed_one_is_explained(standoff, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(
        "format = 1\nduration = 1.0\n[[legs]]\nto = [1, 0]\n[[posts]]\nat = [3, 0]\nradius = 2\n"
    )
    assert json.loads(standoff("sim", path, "--json")[1])["time"] == pytest.approx(1, abs=0.02)
    path.write_text(path.read_text().replace("radius = 2", "radius = -2"))
    assert "posts.1.radius = -2 is refused" in standoff("sim", path)[2]
