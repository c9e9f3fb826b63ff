from standoff_host.sim import scenario
from standoff_host.sim.scenario import Leg, Scenario, Wall
from standoff_host.sim.simulation import Simulation


def box(half=5.0):
    return Wall(points=[[-half, -half], [half, -half], [half, half], [-half, half], [-half, -half]])


def room(duration, **more):
    """Flat out along x, in a room whose walls are 5 m away."""
    values = {"walls": [box()], "legs": [Leg(to=[20, 0])]} | more
    return Scenario(format=1, duration=duration, **values)


def shipped(name, profile, seed=0, **changes):
    return Simulation(scenario.load(name).model_copy(update=changes), profile, seed)


def run_for(simulation, seconds):
    until, samples = simulation.time + seconds - 1e-9, []
    while simulation.time < until:
        samples += simulation.step()
    return samples


def first_cut(samples):
    return next((sample.status for sample in samples if sample.status.verdict == "cut"), None)
