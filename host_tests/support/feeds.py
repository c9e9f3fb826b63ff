"""A simulated robot at the other end of a console's feed."""

from standoff_host.console.feed import Event
from standoff_host.rigs.host import HostRig
from standoff_host.sim.line import SimulatedLine
from standoff_host.sim.simulation import Simulation
from support import worlds


def line_to(profile, keeps_planner=True, in_real_time=False, **world):
    world = worlds.room(99, **{"walls": [worlds.box(2)]} | world)
    return SimulatedLine(
        Simulation(world, profile, rig=HostRig(profile)), keeps_planner, in_real_time
    )


def events(feed, cycles):
    return [heard.text for _ in range(cycles) for heard in feed.poll() if isinstance(heard, Event)]
