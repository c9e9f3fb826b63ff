import math

import numpy as np
import pytest
import shapely

from standoff_host.sim import shape
from standoff_host.sim.body import Body
from standoff_host.sim.walls import FURTHEST_ECHO, BeamBounds, Walls
from standoff_host.sim.world import World
from support.robots import shipped


def draw_points(rng, count, size):
    return rng.uniform(-size, size, count) + 1j * rng.uniform(-size, size, count)


def draw_walls(rng, count, size):
    starts = draw_points(rng, count, size)
    ends = starts + draw_points(rng, count, 1) * rng.choice((0.05, 0.5, 3), count)
    return [(start, end, math.inf) for start, end in zip(starts, ends, strict=True)]


@pytest.mark.parametrize("seed", range(4))
def test_culling_changes_no_range_and_no_gap(seed):
    rng, robot = np.random.default_rng(seed), shipped("pico-inline")
    world, body = World(draw_walls(rng, 200, 4 + 5 * seed), []), Body(robot, 0j, 0)
    walls, outline, return_count = world.walls, shape.of(robot, body, world), 0
    for step in range(240):
        body.position += 0.02 + draw_points(rng, 1, 0.03)[0]
        bounds = BeamBounds(body.position, 0.015, 0.7 * step, rng.choice((0.3, 3)))
        origins = body.position + draw_points(rng, 70, 0.01)
        directions = np.exp(1j * (bounds.bearing + np.linspace(-1, 1, 70) * bounds.half_angle))
        expected = np.minimum(walls.cast(origins, directions), FURTHEST_ECHO)
        ranges = np.minimum(walls.cast(origins, directions, bounds), FURTHEST_ECHO)
        np.testing.assert_allclose(ranges, expected, rtol=0, atol=1e-9)
        expected_gap = walls.distance(body.position) - robot.robot.radius
        assert outline.gaps()[0].gap == pytest.approx(expected_gap, abs=1e-12)
        return_count += np.count_nonzero(ranges < FURTHEST_ECHO)
    assert return_count > 1000


def test_ranges_match_shapely():
    rng = np.random.default_rng(0)
    segments = draw_walls(rng, 400, 9)  # with 300 beams, more than one batch
    origins, directions = draw_points(rng, 300, 9), np.exp(1j * rng.uniform(0, 7, 300))
    lines = shapely.MultiLineString([[(a.real, a.imag), (b.real, b.imag)] for a, b, _ in segments])
    beams = np.stack((origins, origins + 50 * directions), axis=1).view(float).reshape(-1, 2, 2)
    hits = shapely.intersection(shapely.linestrings(beams), lines)
    expected = np.nan_to_num(shapely.distance(shapely.points(beams[:, 0]), hits), nan=np.inf)
    np.testing.assert_allclose(Walls(segments).cast(origins, directions), expected, atol=1e-9)


def test_beam_hits_the_joint_of_two_walls_and_misses_a_collinear_wall():
    walls = Walls([(2 - 1j, 2, math.inf), (2, 2 + 1j, math.inf), (1j, 3j, math.inf)])
    assert walls.cast(np.zeros(3, complex), np.array([1, -1j, -1])).tolist() == [2, np.inf, np.inf]
