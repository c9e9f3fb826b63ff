"""Drives perception pass by pass, on a robot whose figures are round and whose errors are nil.

A count is a millimetre, and a lead of one count is one unit of angle. The bound on the robot's
speed is whatever `speed_cap_um_s` says. This is the only place that reads the lidar's inner log.
"""

import functools
from collections import namedtuple

from standoff.base.angles import FINE_BITS, SECTORS, middle_of
from standoff.perception.log import STILL, SURFACE_SHIFT, Lidar, Pass, pass_at
from support.robots import shipped
from support.sight import Sight, values_of

FAR, TRUSTED = 5000, 6000  # mm
Logged = namedtuple("Logged", Pass.NAMES)

_ROBOT = {"count_nm": 10**6, "count_turn": 1 << FINE_BITS, "most_counts": 0x7FFF, "moments": 256}
_ROBOT |= {"speed_error_um_s": 10**7, "speed_cap_um_s": 0, "obstacle_mm_s": 0, "near_readings": 256}
_ROBOT |= dict.fromkeys(("latency_ms", "lead_turn_ppm", "speed_error_mm_s", "sway"), 0)
_ROBOT |= {"hidden_turn": 0, "cycle_us": 12_500}
_OPTICS = {"range_error_mm": 0, "lap_error": 0, "spread": 500, "watch_ms": 0, "inner_mm": 1}
_OPTICS |= {"sense": 1, "life_us": 300_000, "passes": 1024, "trusted_mm": TRUSTED}
_OPTICS |= {"max_age_us": 250_000, "longest_silence_us": 140_000, "least_echoes": 150}


@functools.cache
def _plain():
    return values_of(shipped("pico-everyday"), _OPTICS, **_ROBOT)


def plain(sensors=1, **changes):
    """The board's constants. Each change goes to the sensors or to the robot, whichever has it."""
    values = _plain()
    if "watch_ms" in changes:
        changes["look_back_us"] = 1000 * changes["watch_ms"]
    assert changes.keys() <= values.keys() | values["sensors"][0].keys()
    return values | changes | {"sensors": [values["sensors"][0] | changes] * sensors}


def flagged(*sectors):
    return [int(sector in sectors) for sector in range(SECTORS)]


class Rotor(Sight):
    def __init__(self, horizon_mm=2500, **changes):
        super().__init__(plain(**changes), horizon_mm)
        self.view, self.sector, self._counts = self.around.views[0], 0, [0, 0]

    def send(self, beams=(), us=0, ahead=0, turn=0, **more):
        """One cycle. The robot's move comes after its beams."""
        self._counts[0] += ahead - turn // 2
        self._counts[1] += ahead + turn - turn // 2
        self.cycle(*[beams] * len(self.around.views), counts=self._counts, elapsed_us=us, **more)
        return self

    def passes(self, count, ranges=None, rest=FAR, **cycle):
        """One cycle with three beams in each of the next sectors. A range of None is lost."""
        sectors = [(self.sector + step) % SECTORS for step in range(count)]
        self.sector = (self.sector + count) % SECTORS
        found = ((middle_of(sector), (ranges or {}).get(sector, rest)) for sector in sectors)
        beams = [(at + off, mm) for at, mm in found if mm is not None for off in (-300, 0, 300)]
        return self.send(beams, **cycle)

    def turns(self, count, ranges=None, rest=FAR, **cycle):
        """Ten a second, in eight cycles each."""
        for _ in range(round(8 * count)):
            self.passes(SECTORS // 8, ranges, rest, **{"us": 12_500} | cycle)
        return self

    def warm(self, ranges=None, rest=FAR):
        """Two turns in no time, after which the lidar is trusted."""
        return self.passes(SECTORS, ranges, rest).passes(SECTORS, ranges, rest)

    def start_at(self, number):
        """As if that many passes had gone before."""
        for field in (Lidar.newest, Lidar.oldest, Lidar.unclosed):
            self.view.lidar[field] = number

    def mark_still(self, back):
        """As if the watch had found that pass to be still."""
        pass_at(self.view.optics, self.view.log, self.newest - back)[Pass.flags] |= STILL

    def at(self, seen_mm):
        return [reading for reading in self.listed if reading.seen_mm == seen_mm]

    def logged(self, back=0):
        """Returns that pass, without the count of returns in its flags."""
        entry = Logged(*pass_at(self.view.optics, self.view.log, self.newest - back)[: Pass.SIZE])
        return entry._replace(flags=entry.flags & (1 << SURFACE_SHIFT) - 1)

    def count_returns(self, back=0):
        flags = pass_at(self.view.optics, self.view.log, self.newest - back)[Pass.flags]
        return flags >> SURFACE_SHIFT

    @property
    def newest(self):
        return self.view.lidar[Lidar.newest]
