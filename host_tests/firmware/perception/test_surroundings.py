from standoff.base import verdicts
from standoff.base.angles import HALF_TURN
from standoff.base.memory import words
from standoff.perception.tracked import MOST_OBSTACLES, Tracked, list_tracked
from support.robots import BLIND, NARROW_SENSORS, gate
from support.rotor import Rotor
from support.sight import Sight, values_of


def test_every_sensor_lists_its_readings_and_any_that_is_in_doubt_brakes():
    sight = Sight(values_of(gate(BLIND | {"sensors": NARROW_SENSORS})))
    sight.cycle([(0, 900)], [], [(0, 700)])
    assert (sight.ruling.verdict, sight.ruling.reason) == (verdicts.BRAKE, verdicts.STALE_SECTOR)
    sight.cycle([(0, 901)], [(0, 800)], [(0, 701)])
    assert not sight.ruling.verdict
    assert [reading.seen_mm for reading in sight.listed] == [901, 900, 800, 701, 700]
    sight.cycle([(0, 902)], [(0, 801)], [(0, 702)])
    assert len(sight.listed) == 6


def test_each_cycle_starts_with_an_empty_scene():
    rotor = Rotor(watch_ms=800, obstacle_mm_s=1000).turns(1, turn=50)
    scene = rotor.scene
    assert scene.end and scene.turning and scene.oldest_us
    rotor.around.begin(0, 0, 0)
    scene = rotor.scene
    assert (scene.end, scene.turning, scene.oldest_us) == (0, 0, 0)


def test_a_guard_with_no_use_for_points_gets_the_nearest_reading_alone():
    rotor = Rotor(near_readings=0).passes(30, {3: 900, 9: 800}, ahead=10)
    assert [(reading.seen_mm, reading.spread) for reading in rotor.listed] == [(800, HALF_TURN)]


def test_the_list_has_room_for_all_that_two_lidars_and_a_planner_can_add():
    rotor, tracked = Rotor(sensors=2, near_readings=10).passes(30, rest=900), words(Tracked.SIZE)
    tracked[Tracked.count], around = MOST_OBSTACLES, rotor.around
    list_tracked(tracked, around.robot, around.wheels, around.scene, around.readings)
    is_placed = [reading.spread < HALF_TURN for reading in rotor.listed]
    assert is_placed == [False] + [True] * 10 + [False] * (1 + MOST_OBSTACLES)
