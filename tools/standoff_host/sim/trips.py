"""Scenarios on maps. The libraries that maps need are an extra, so they are loaded here, late."""

import math
from pathlib import Path

from standoff_host.base.errors import require_extra
from standoff_host.profile import Profile, body
from standoff_host.sim.lattice import GOAL_TOLERANCE, Lattice
from standoff_host.sim.planner import PlannedPath
from standoff_host.sim.pose_path import PosePath
from standoff_host.sim.scenario import Leg, Scenario
from standoff_host.sim.walls import Points, Segment, Walls

_SLOWEST = 0.05  # m/s; a trip has time to be driven at this speed
_PATIENCE = 10.0  # s
_BANDS = (1.0, 3.0, 8.0)  # m


def on_map(
    scenario: Scenario, profile: Profile, is_heading_free: bool = False
) -> tuple[list[Segment], list[PlannedPath | None]]:
    """Returns the walls of the scenario's map, if it has one, and the path of each planned leg."""
    if scenario.map is None:
        return [], [None] * len(scenario.legs)
    require_extra("maps", "a map", "yaml", "PIL", "scipy", "skimage")
    from standoff_host.sim import maps, routes

    place = maps.load(Path(scenario.map))
    router, segments = routes.Router(place, body.half_width(profile)), place.walls()
    start = complex(*scenario.start)
    heading = None if is_heading_free else math.radians(scenario.heading_deg)
    router.cell(start, "the start")
    paths: list[PlannedPath | None] = []
    for leg in scenario.legs:
        goal = complex(*leg.to)
        path: PlannedPath | None = router.way(start, goal) if leg.planned else None
        if path and profile.robot.footprint and not (profile.is_car or leg.backwards):
            path = _plan_for_footprint(Walls(segments), profile, path.points, heading) or path
        paths.append(path)
        start, heading = goal, path.last_heading if isinstance(path, PosePath) else None
    return segments, paths


def _plan_for_footprint(
    walls: Walls, profile: Profile, reference: Points, heading: float | None
) -> PosePath | None:
    """Searches ever wider bands around `reference`, which fits a circle of the body's width."""
    for band in _BANDS:
        lattice = Lattice(walls, profile, reference, band, heading)
        if poses := lattice.find_path(reference[-1], GOAL_TOLERANCE):
            return PosePath(poses, profile)
    return None


def trip(map_path: Path, start: complex, goal: complex, profile: Profile) -> Scenario:
    """From one point of a map to another. The robot starts facing its way."""
    asked = Scenario(
        format=1,
        duration=_PATIENCE,
        patience=_PATIENCE,
        map=str(map_path),
        start=[start.real, start.imag],
        legs=[Leg(to=[goal.real, goal.imag], planned=True)],
    )
    (way,) = filter(None, on_map(asked, profile, is_heading_free=True)[1])
    duration, heading_deg = _PATIENCE + way.length / _SLOWEST, math.degrees(way.first_heading)
    return asked.model_copy(update={"duration": duration, "heading_deg": heading_deg})
