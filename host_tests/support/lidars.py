"""Each lidar's model, in a scene that a function gives, and wired to its driver."""

import functools
import random

import numpy as np

from campaigns.robots import with_lidar
from standoff_host import devices
from standoff_host.profile.devices import SENSORS
from standoff_host.rigs.host import HostRig
from standoff_host.sim import sensors
from support.robots import gate

TRIANGULATING = [
    "ld14p",
    "lds-02",
    "ydlidar-x2",
    "ydlidar-x4",
    "xv11",
    "rplidar-a1-express",
    "rplidar-a2-express",
]


@functools.cache
def robot_with(model):
    return gate(with_lidar(model))


class Scene:
    """`ranges` takes the bearings of the beams' far ends. It keeps each beam, with its time."""

    def __init__(self, ranges):
        self.ranges, self.time, self.beams = ranges, 0, []

    def measure(self, fan, aside=0):
        own_deg, ago = fan.compute_angles_deg(), fan.compute_ages()
        found = np.zeros(len(own_deg)) + self.ranges(own_deg % 360)
        true_deg = own_deg + np.degrees(np.arcsin(aside / np.where(found > 0, found, np.inf)))
        self.beams += zip(self.time - ago, true_deg % 360, found, strict=True)
        return found


class Unit:
    def __init__(self, model, ranges=lambda _: 2.0, seed=0):
        self.kind, profile = SENSORS[model], robot_with(model)
        self.rig, self.scene, pin = HostRig(profile), Scene(ranges), profile.first_sensor.motor
        duty = None if pin is None else functools.partial(self.rig.level, pin)
        self.lidar = sensors.for_model(self.kind, self.scene, random.Random(seed), duty=duty)
        self.driver = self.rig.cycle.sensors[0]

    def sent(self, seconds=0.01):
        self.scene.time += seconds
        return self.lidar.bytes_until(self.scene.time)

    def read(self, data, seconds=0.01):
        """The degrees and the mm that the driver makes of these bytes."""
        self.driver.port.receive(data)
        cells = self.driver.beams[: 2 * self.driver.read(round(1e6 * seconds))]
        return [(360 * at / 2**16, mm) for at, mm in zip(cells[::2], cells[1::2], strict=True)]

    def run(self, seconds, step=0.01):
        """Each beam that the driver gives: when, its degrees, and its mm."""
        given = []
        for _ in range(round(seconds / step)):
            given += [(self.scene.time, *beam) for beam in self.read(self.sent(step), step)]
            self.lidar.hear(self.driver.port.take_sent())
        return given


def capture(model, seconds, ranges=lambda degrees: 2 + np.cos(np.radians(degrees))):
    unit = Unit(model, ranges)
    return b"".join(unit.sent() for _ in range(round(100 * seconds)))


def packet_ends(model, data):
    kind = SENSORS[model]
    return [one.end for one in devices.module_for(kind.driver).arrivals(data, kind, lambda *_: 0)]
