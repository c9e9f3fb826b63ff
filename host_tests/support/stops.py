import itertools

from standoff_host.sim.simulation import Simulation
from support import worlds


def moving_at(speed, profile, brakes="nominal", rig=None):
    simulation = Simulation(worlds.room(9, walls=[worlds.box(11)], brakes=brakes), profile, rig=rig)
    while simulation.body.speed < speed:
        assert not simulation.is_over
        simulation.step()
    return simulation


def speeds_in_a_stop(simulation, pace):
    stop = simulation.planner.encoder.drive
    simulation.tamper = lambda inputs: setattr(inputs, "link_bytes", stop(0, 0))
    speeds, start = {0: simulation.body.speed}, simulation.time
    for seconds in itertools.islice(itertools.cycle(pace), 150):
        simulation.rig.step_seconds = seconds
        assert simulation.step()[-1].status.verdict != "cut"
        speeds[simulation.time - start] = simulation.body.speed
    return speeds
