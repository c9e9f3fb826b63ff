"""The guards that are compared, each with the profile that its board is given."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from campaigns.rivals import NoGuard, Rival, StopZone, TimeToCollision
from standoff_host import profile as profiles
from standoff_host.profile import Profile

TOP_SPEED = 0.8  # m/s, at which the targets are set
_STATIC_NOTION = (("safety.notion", "static"), ("obstacles.speed", 0.0))


@dataclass(frozen=True)
class Guard:
    name: str
    shipped: str  # the name or path of the profile that it starts from
    changes: tuple[tuple[str, Any], ...] = ()
    top_speed: float | None = TOP_SPEED  # None leaves the shipped one
    rival: Rival | None = None  # with one, the board only drives the motors
    reference: str = "pico-everyday"  # an everyday profile of the same robot

    @functools.cached_property
    def profile(self) -> Profile:
        speed = {"robot.top_speed": self.top_speed} if self.top_speed else {}
        return profiles.changed(profiles.load(self.shipped), dict(self.changes) | speed)

    @functools.cached_property
    def judged_profile(self) -> Profile:
        """The everyday profile that the simulated robot obeys, and that the referee uses."""
        if self.profile.everyday:
            return self.profile
        top_speed = {"robot.top_speed": self.profile.robot.top_speed}
        return profiles.changed(profiles.load(self.reference), top_speed)

    @property
    def base_name(self) -> str:
        return Path(self.shipped).stem

    @property
    def profile_name(self) -> str:
        changes = (f"no [{key}]" if new is None else f"{key} = {new}" for key, new in self.changes)
        role = ["as a motor controller"] * bool(self.rival)
        return ", ".join((self.base_name, *changes, *role))

    def make_static(self) -> "Guard":
        """Returns the same robot with the static notion."""
        changes = (*_STATIC_NOTION, ("everyday", None))
        return replace(self, name=f"{self.name} static", changes=changes, reference=self.shipped)


EVERYDAY = Guard("everyday", "pico-everyday")
GATE = Guard("gate", "pico-gate-everyday")
STATIC = Guard("static", "pico-inline", _STATIC_NOTION)
DELIVERY = Guard("delivery", str(Path(__file__).with_name("delivery.toml")))
HOVERBOARD = Guard("hoverboard", "hoverboard")
BURGER = Guard("burger", "turtlebot3-burger", top_speed=None)
# Of each simple guard, one setting for tight places and one that keeps its distance
_RIVALS: list[Rival] = [
    NoGuard(),
    StopZone(0.27, 0.5),
    StopZone(0.5, 0.8),
    TimeToCollision(1.2, 0.2),
    TimeToCollision(3.0, 0.3),
]
COMPARED = [
    replace(guard, top_speed=None)
    for guard in (
        EVERYDAY,
        Guard("strict", "pico-inline"),
        Guard("strict at 1.6 m/s", "pico-inline", (("obstacles.speed", 1.6),)),
        STATIC,
        *(Guard(rival.name, "pico-inline", rival=rival) for rival in _RIVALS),
        DELIVERY,
        DELIVERY.make_static(),
    )
]
