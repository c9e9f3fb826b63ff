import tracemalloc
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import ndimage

from standoff_host.base.errors import UserError
from standoff_host.sim import clearances, routes
from standoff_host.sim.maps import Map


def create_map(free):
    return Map(Path("map.yaml"), free, ~free, 0j, 0.05 + 0j)


def test_tiled_clearances_equal_the_whole_maps_distance_transform(monkeypatch):
    monkeypatch.setattr(clearances, "_TILE_SIZE", 16)
    grid = create_map(np.random.default_rng(0).random((90, 70)) > 0.004)
    distances = ndimage.distance_transform_edt(np.pad(grid.free, 1))[1:-1, 1:-1]
    expected = np.minimum((distances - 0.5) * 0.05, 0.4)
    for window in clearances.Window.cover(grid), clearances.Window.enclose(grid, [(50, 9)], 20):
        actual = clearances.compute_clearances(grid, window, 0.4)
        np.testing.assert_allclose(actual, expected[window], atol=1e-6)


@pytest.mark.parametrize("has_narrow_door", [False, True])
def test_window_grows_to_the_path_that_a_search_of_the_whole_map_finds(
    has_narrow_door, monkeypatch
):
    free = np.ones((400, 300), bool)
    free[:270, 130:170] = False
    free[200:207, 130:170] = has_narrow_door
    start, goal = 5.5 + 10j, 9.5 + 10j
    path = routes.Router(create_map(free), 0.15).way(start, goal)
    monkeypatch.setattr(routes, "_FIRST_MARGIN", 100)
    expected = routes.Router(create_map(free), 0.15).way(start, goal)
    assert path.length == pytest.approx(expected.length, abs=0.05) and path.length > 8


def test_nearest_fit_is_found_beyond_the_first_window():
    free = np.zeros((300, 300), bool)
    free[140:160, 250:] = True
    with pytest.raises(UserError, match=r"the robot fits is \(12.7[23], 7.5"):
        routes.Router(create_map(free), 0.15).cell(2 + 7.52j, "the start")


def test_short_path_on_a_large_map_allocates_little():
    grid = create_map(np.ones((4900, 4900), bool))
    tracemalloc.start()
    try:
        path = routes.Router(grid, 0.15).way(120 + 120j, 122 + 120j)
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert path.length == pytest.approx(2, abs=0.05) and peak_bytes < 10e6


def test_search_that_runs_out_of_memory_is_a_user_error(monkeypatch):
    monkeypatch.setattr(routes, "MCP_Geometric", Mock(side_effect=MemoryError))
    with pytest.raises(UserError, match="out of memory in a search of 2,500 cells"):
        routes.Router(create_map(np.ones((50, 50), bool)), 0.15).way(1 + 1j, 2 + 1j)
