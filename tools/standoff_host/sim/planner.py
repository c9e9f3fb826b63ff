"""The simulated planner. It steers for its next point at full speed, whatever is in the way."""

import cmath
import math
from itertools import takewhile

import numpy as np

from standoff_host.profile import Profile, car
from standoff_host.protocol.messages import Encoder, Obstacle
from standoff_host.protocol.status import Status
from standoff_host.sim import replanning
from standoff_host.sim.body import Body
from standoff_host.sim.pose_path import PosePath
from standoff_host.sim.recovery import Recovery
from standoff_host.sim.scenario import Leg
from standoff_host.sim.walls import Points
from standoff_host.sim.way import Way
from standoff_host.sim.world import World

_PERIOD = 0.02
_ARRIVED = 0.25  # m from a leg's end
_MAX_FINAL_DISTANCE = 0.5  # m from a leg's end, within which the rest of its path has to lie
_STEERING = 2.0  # rad/s for each rad off course...
_CURVING = 2.5  # ...and no less than this curvature, or a fast robot would swing wide of its legs
_TURN_FIRST = 1.0  # rad off course, beyond which it turns on the spot
_CAR_LOOKS_AHEAD = 1.5  # m

PlannedPath = Way | PosePath


def _can_replan(leg: Leg) -> bool:
    """A leg that docks, reverses or has a timeout of its own is driven as it is written."""
    return not (leg.docking or leg.backwards or leg.patience)


class Planner:
    """With `may_replan`, it steers a footprint past walls, and recovers when a wall blocks it.

    It never avoids a post or a person, and never slows for an obstacle.
    """

    def __init__(
        self,
        legs: list[tuple[Leg, PlannedPath | None]],
        profile: Profile,
        body: Body,
        world: World,
        may_replan: bool = False,
    ) -> None:
        self._legs = list(legs)
        self._profile, self._body, self._world = profile, body, world
        self._lock = car.lock(profile)
        self._near = max(_ARRIVED, profile.steering.least_radius if profile.steering else 0)
        can_recover = may_replan and not profile.is_car
        self._recovery = Recovery(profile, body, world) if can_recover else None
        self._unchecked_count = len(legs)  # of the last legs, whose fit is not yet checked
        self.encoder = Encoder()
        self.wish = (0.0, 0.0)
        self._may_send = False
        self._last_moved = self._next_plan = 0.0

    @property
    def has_arrived(self) -> bool:
        return not self._legs

    is_finished = has_arrived

    @property
    def is_docking(self) -> bool:
        return bool(self._legs) and self._legs[0][0].docking

    @property
    def is_recovering(self) -> bool:
        return bool(self._recovery and self._recovery.is_active)

    def hear(self, status: Status, time: float) -> None:
        self.encoder.hear(status)
        self._may_send = self._profile.is_inline

    def bytes_until(self, time: float) -> bytes:
        """Updates `wish`, and returns what goes over the link."""
        if time < self._next_plan:
            return b""
        self._next_plan = time + _PERIOD - 1e-6
        self.wish = self._plan(time)
        if not self._may_send:
            return b""
        return self._tracked() + self.encoder.drive(*self.wish, docking=self.is_docking)

    def _plan(self, time: float) -> tuple[float, float]:
        body = self._body
        if abs(body.speed) > 0.005 or not body.travelled:
            self._last_moved = time
        if self._legs:
            leg, path = self._legs[0]
            gives_up = len(self._legs) > 1 and time - self._last_moved > (leg.patience or 1e9)
            if gives_up or self._has_reached(leg, path):
                self._legs.pop(0)
                self._last_moved = time
        if not self._legs:
            return 0.0, 0.0
        speed, turn_rate = self._update_route(time) or self._follow_leg(*self._legs[0])
        too_fast = max(abs(turn_rate) / self._profile.robot.top_turn_rate, 1)
        return speed / too_fast, turn_rate / too_fast

    def _update_route(self, time: float) -> tuple[float, float] | None:
        """Replans if that is due. Returns the velocity of a recovery action, if one is running."""
        leg, path = self._legs[0]
        if not self._recovery or not _can_replan(leg):
            return None
        if self._profile.robot.footprint and not path and len(self._legs) <= self._unchecked_count:
            leg_count, route = self._get_route()
            self._unchecked_count = len(self._legs) - leg_count
            if replanning.is_route_tight(self._world.walls, self._profile, route):
                self._replan_route()
        if self._recovery.update_state(time) and not self._replan_route():
            self._recovery.cancel_attempts()
        return self._recovery.velocity

    def _get_route(self) -> tuple[int, Points]:
        """Returns how many of the next legs can be planned as one, and their polyline."""
        first, path = self._legs[0]
        if path:
            points = [*path.get_remaining_points(), complex(*first.to)]
            return 1, np.array([self._body.position, *points])
        legs = takewhile(
            lambda pair: not pair[1] and _can_replan(pair[0]) and pair[0].speed == first.speed,
            self._legs,
        )
        points = [complex(*leg.to) for leg, _ in legs]
        return len(points), np.array([self._body.position, *points])

    def _replan_route(self) -> bool:
        """Replaces the next legs with one path. Returns False if the body does not fit."""
        leg_count, route = self._get_route()
        walls, heading = self._world.walls, self._body.heading
        if path := replanning.plan_near_route(walls, self._profile, route, heading):
            self._legs[:leg_count] = [(self._legs[leg_count - 1][0], path)]
        return bool(path)

    def _has_reached(self, leg: Leg, path: PlannedPath | None) -> bool:
        goal = complex(*leg.to)
        if abs(goal - self._body.position) >= self._near:
            return False
        # A path that replaces several legs may pass its own end early, as a lap does.
        return not path or bool(abs(path.get_remaining_points() - goal).max() < _MAX_FINAL_DISTANCE)

    def _follow_leg(self, leg: Leg, path: PlannedPath | None) -> tuple[float, float]:
        if not isinstance(path, PosePath):
            return self._steer(leg, path)
        if path.is_finished:
            return self._steer(leg, None)
        max_speed = min(leg.speed or math.inf, self._profile.robot.top_speed)
        return path.compute_velocity(self._body, max_speed)

    def _steer(self, leg: Leg, way: Way | None) -> tuple[float, float]:
        body, robot = self._body, self._profile.robot
        sense = -1 if leg.backwards else 1
        aim, speed = way.aim(body) if way else (complex(*leg.to), math.inf)
        speed = min(speed, leg.speed or math.inf, robot.top_speed)
        far, off_course = cmath.polar(sense * (aim - body.position) / cmath.rect(1, body.heading))
        if self._lock:
            turn_rate = speed * self._curve_to(far, off_course)
        elif abs(off_course) >= _TURN_FIRST:
            speed, turn_rate = 0.0, _STEERING * off_course
        elif way and far:
            turn_rate = speed * 2 * math.sin(off_course) / far  # on the arc through the aim
        else:
            turn_rate = max(_STEERING, _CURVING * speed) * off_course
        return sense * speed, turn_rate

    def _curve_to(self, far: float, off_course: float) -> float:
        """A car's. It first drives clear of a point that lies inside its tightest circle."""
        if 2 * abs(math.sin(off_course)) > self._lock * far:
            return 0.0
        aside = math.sin(min(max(off_course, -math.pi / 2), math.pi / 2))
        return min(max(2 * aside / min(far, _CAR_LOOKS_AHEAD), -self._lock), self._lock)

    def _tracked(self) -> bytes:
        body = self._body
        obstacles = []
        for mover in self._world.present:
            if mover.tracked_speed is not None:
                place = (mover.position - body.position) / cmath.rect(1, body.heading)
                obstacles.append(
                    Obstacle(place.real, place.imag, mover.outer_radius, mover.tracked_speed)
                )
        return self.encoder.obstacles(obstacles) if obstacles else b""


class SteadyPlanner(Planner):
    """Wants the speed and the turn rate that it is held at."""

    held = (0.0, 0.0)

    def _plan(self, time: float) -> tuple[float, float]:
        return self.held
