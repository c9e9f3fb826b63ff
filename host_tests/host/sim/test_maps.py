import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.sim import maps, routes, scenario
from standoff_host.sim.simulation import Simulation
from standoff_host.sim.walls import Walls
from support.damage import damaged

HEADER = {
    "image": "map.pgm",
    "resolution": 0.05,
    "origin": [-2, -1, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}
FREE, UNKNOWN, WALL = 254, 205, 0


def two_rooms(door_cells=20):
    """4 m by 3 m. A wall at x = 0 has a door at its top, and the lower right corner is unknown."""
    pixels = np.full((60, 80), FREE, np.uint8)
    pixels[door_cells:, 40:42] = WALL
    pixels[50:, 70:] = UNKNOWN
    return pixels


def saved(folder, picture=None, **changes):
    header = {key: value for key, value in (HEADER | changes).items() if value is not None}
    picture = two_rooms() if picture is None else picture
    if isinstance(picture, bytes):
        (folder / header["image"]).write_bytes(picture)
    else:
        Image.fromarray(picture).save(folder / header["image"])
    path = folder / "map.yaml"
    path.write_text("".join(f"{key}: {value}\n" for key, value in header.items()))
    return path


def as_text(pixels, white):
    values = " ".join(str(round(int(value) * white / 255)) for value in pixels.ravel())
    return f"P2\n# by an editor\n80 60\n{white}\n{values}\n".encode()


PIXELS = two_rooms()
SEE_THROUGH = np.dstack([np.where(PIXELS == WALL, 0, 255), np.where(PIXELS == UNKNOWN, 0, 255)])
PER_CENT = np.select([PIXELS == FREE, PIXELS == WALL], [0, 100], 255)
SAME_MAP = {
    "P5": (PIXELS, {}),
    "P2": (as_text(PIXELS, 255), {}),
    "P2 with another white": (as_text(PIXELS, 1000), {"free_thresh": 0.19}),
    "PNG": (PIXELS, {"image": "map.png"}),
    "PNG in colour": (np.dstack([PIXELS] * 3), {"image": "map.png"}),
    "PNG of 16 bits": (PIXELS.astype(np.uint16) * 257, {"image": "map.png"}),
    "negated": (255 - PIXELS, {"negate": "true"}),
    "scale": (SEE_THROUGH.astype(np.uint8), {"image": "map.png", "mode": "Scale"}),
    "raw": (PER_CENT.astype(np.uint8), {"mode": "raw"}),
    "other spellings": (PIXELS, {"resolution": "5e-2", "negate": '"0"', "floor": "first"}),
}


@pytest.mark.parametrize("form", SAME_MAP)
def test_every_form_of_a_map_gives_the_same_cells(tmp_path, form):
    picture, changes = SAME_MAP[form]
    place = maps.load(saved(tmp_path, picture, **changes))
    assert (place.free[::-1] == (PIXELS == FREE)).all()
    assert (place.occupied[::-1] == (PIXELS == WALL)).all() and place.resolution == 0.05


def test_thresholds_classify_other_greys(tmp_path):
    picture = np.where(PIXELS == UNKNOWN, 195, PIXELS).astype(np.uint8)
    corner = maps.load(saved(tmp_path)).cell(1.8 - 0.8j)
    assert maps.load(saved(tmp_path, picture, free_thresh=0.25)).free[corner]
    assert maps.load(saved(tmp_path, free_thresh=0.1, occupied_thresh=0.15)).occupied[corner]


@pytest.mark.parametrize("free_thresh", [0.2, 0.25, 0.6])
@pytest.mark.parametrize("form", SAME_MAP)
def test_unknown_cells_are_solid_at_any_free_thresh(tmp_path, form, free_thresh):
    picture, changes = SAME_MAP[form]
    grid = maps.load(saved(tmp_path, picture, **changes | {"free_thresh": free_thresh}))
    assert (grid.free[::-1] == (PIXELS == FREE)).all()


@pytest.mark.parametrize("yaw", [0, math.pi / 2, -2.5])
def test_beams_end_at_walls_unknown_space_and_the_edge_wherever_the_origin_is(tmp_path, yaw):
    walls = Walls(maps.load(saved(tmp_path, origin=[3, -4, yaw])).walls())
    turn = np.exp(1j * yaw)
    origins = np.full(4, 3 - 4j + (3 + 0.25j) * turn)
    ranges = walls.cast(origins, turn * np.array([1, 1j, -1, -1j]))
    assert ranges == pytest.approx([0.5, 2.75, 0.9, 0.25])


def test_a_way_goes_through_the_middle_of_a_door(tmp_path):
    place = maps.load(saved(tmp_path))
    way, walls = routes.Router(place, 0.15).way(-1, 1), Walls(place.walls())
    assert min(map(walls.distance, way.points)) > 0.42 and way.length < 5
    assert way.points[[0, -1]].tolist() == [-1, 1]


def test_a_trip_is_planned_driven_and_plotted(standoff, tmp_path):
    wide_door = saved(tmp_path, two_rooms(40))
    trip = ("sim", "--map", wide_door, "--from", "-1,-0.1", "--to", "1,0.1", "--json")
    plot = tmp_path / "trip.png"
    outcome = json.loads(standoff(*trip, "--profile", "pico-indoor", "--plot", plot)[1])
    assert outcome["arrived"] and outcome["min_clearance"] > 0.3 and plot.stat().st_size > 20_000


def test_a_trip_is_for_the_everyday_profile_unless_told(standoff, tmp_path):
    printed = standoff("sim", "--map", saved(tmp_path), "--from", "-1,0", "--to", "-1,0")[1]
    assert "Profile: pico-everyday" in printed and "Arrived" in printed


def test_a_scenario_finds_its_map_beside_it(tmp_path):
    saved(tmp_path)
    path = tmp_path / "world.toml"
    lines = "format = 1\nduration = 1\nstart = [-0.5, 0]\nlegs = [{to = [1, 0], planned = true}]\n"
    path.write_text(lines + 'map = "map.yaml"')
    simulation = Simulation(scenario.load(str(path)), profile.load("pico-inline"))
    assert simulation.referee.clearance == pytest.approx(0.35) and simulation.ways[0].length > 3
    path.write_text(lines)
    with pytest.raises(UserError, match="needs a map"):
        scenario.load(str(path))


@pytest.mark.parametrize(
    ("start", "goal", "door_cells", "named"),
    [
        ("0.05,0", "1,0", 20, "the start (0.05, 0) is in a wall; the nearest place"),
        ("-1,0", "1.8,-0.8", 20, "the goal (1.8, -0.8) is in space that the map marks as unknown"),
        ("-1,0", "-9,0", 20, "off the map, which spans x = -2 to 2 and y = -1 to 2"),
        ("-0.08,0", "1,0", 20, "less than the robot's radius"),
        ("-1,0", "1,0", 5, "the widest gap on the way is about 0.25 m, and the robot is 0.3 m"),
        ("-1,0", "1,0", 0, "close one off from the other"),
        ("-1", "1,0", 20, "--from"),
        ("-1,0", "1,nan", 20, "--to"),
    ],
)
def test_a_trip_that_cannot_be_is_explained(standoff, tmp_path, start, goal, door_cells, named):
    path = saved(tmp_path, two_rooms(door_cells))
    code, _, errors = standoff("sim", "--map", path, "--from", start, "--to", goal)
    assert code and named in errors.splitlines()[-1]


@pytest.mark.parametrize("words", [(), ("--map", "m.yaml"), ("wall", "--to", "1,1")])
def test_it_takes_a_scenario_or_a_whole_trip(standoff, words):
    assert "either a SCENARIO" in standoff("sim", *words)[2]


@pytest.mark.parametrize(
    ("picture", "changes", "named"),
    [
        (None, {"resolution": None}, "resolution is missing"),
        (None, {"resolution": "0,05"}, "resolution = '0,05' is refused"),
        (None, {"origin": [0, 0]}, r"allowed: \[x, y, yaw\]"),
        (None, {"origin": "[0, 0"}, "line 4: not valid YAML"),
        (None, {"mode": "binary"}, '"trinary", "scale", "raw"'),
        (None, {"free_thresh": 0.7}, "less than occupied_thresh"),
        (np.zeros((9, 9), np.uint8), {}, "check negate"),
        (b"P5 80 60 255 abc", {}, "cut short"),
        (b"P5 80000 60000 255 ", {}, "crop it"),
        (b"hello", {}, "not a PGM or PNG"),
    ],
)
def test_a_bad_map_is_explained(tmp_path, picture, changes, named):
    with pytest.raises(UserError, match=named):
        maps.load(saved(tmp_path, picture, **changes))


def test_a_missing_picture_or_a_picture_for_a_map_is_explained(tmp_path):
    path = saved(tmp_path)
    with pytest.raises(UserError, match="give the YAML file"):
        maps.load(tmp_path / "map.pgm")
    (tmp_path / "map.pgm").unlink()
    with pytest.raises(UserError, match="map.pgm cannot be read: No such file"):
        maps.load(path)


@pytest.mark.parametrize("name", ["map.yaml", "map.png", "map.pgm"])
@pytest.mark.slow
def test_a_damaged_map_is_read_or_refused(tmp_path, name):
    path = saved(tmp_path, PIXELS[::8, ::8].copy(), image=name.replace("yaml", "pgm"))
    refused = []

    @settings(max_examples=200)
    @given(damaged((tmp_path / name).read_bytes()))
    def load(content):
        (tmp_path / name).write_bytes(content)
        try:
            assert maps.load(path).walls()
        except UserError:
            refused.append(content)

    load()
    assert 10 < len(refused) < 200


@pytest.mark.parametrize(
    ("name", "start", "goal"),
    [("depot", 2 + 3j, 28 + 4.2j), ("tb3_sandbox", -2 - 0.5j, 1.8 + 0.6j)],
)
def test_nav2s_maps_have_ways_that_keep_off_their_walls(data, name, start, goal):
    place = maps.load(data / "maps" / f"{name}.yaml")
    way, walls = routes.Router(place, 0.15).way(start, goal), Walls(place.walls())
    assert min(map(walls.distance, way.points)) > 0.3 and way.length < 1.5 * abs(goal - start)


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(99))


@pytest.mark.parametrize(
    ("more", "problem"),
    [
        ("resolution: 0.1", "line 7: not valid YAML: a key is given twice: 'resolution: 0.1'"),
        ("@home", "line 7: not valid YAML: .*: '@home'"),
        (ALIASES + "mode: *a99", r"mode = \[\[\[.{,80} is refused"),
        ("#" * 16384, "larger than 16 KiB, which is the limit"),
    ],
    ids=["twice", "not YAML", "aliases", "large"],
)
def test_a_header_that_is_ambiguous_or_huge_is_refused(tmp_path, more, problem):
    path = saved(tmp_path)
    path.write_text(path.read_text() + more)
    with pytest.raises(UserError, match=problem):
        maps.load(path)


def test_a_picture_of_nothing_but_specks_is_refused(tmp_path):
    specks = np.tile(np.array([[FREE, WALL], [WALL, WALL]], np.uint8), (354, 354))
    with pytest.raises(UserError, match="over 500,000 corners, which is the limit"):
        maps.load(saved(tmp_path, specks))
    assert len(maps.load(saved(tmp_path, specks[2:])).walls()) == 4 * 353 * 354
