"""A simulated robot behind a pseudo-terminal, whose cable can be pulled and whose board reset."""

import os
import select
import threading
import time
import tty

from standoff_host.rigs.host import HostRig
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.ros_processes import until


class CabledRobot:
    """It runs in a thread, and makes up for lost time. `port` is a link, like one of udev's."""

    def __init__(self, port, profile, **scenario):
        self.port = port
        self.simulation = Simulation(worlds.room(9999, **scenario), profile, rig=HostRig(profile))
        self.simulation.tamper = self._take_bytes
        self.body = self.simulation.body
        self.samples = []  # of every cycle
        self._lock, self._ends, self._is_on = threading.Lock(), None, True
        self._counted_before = (0, 0)
        self.plug_in()
        self.started_at = time.time()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def status(self):
        return self.samples[-1].status

    def plug_in(self):
        with self._lock:
            self._ends = os.openpty()
            tty.setraw(self._ends[1])
            os.set_blocking(self._ends[0], False)
            self.port.symlink_to(os.ttyname(self._ends[1]))

    def pull_cable(self):
        with self._lock:
            ends, self._ends = self._ends, None
            self.port.unlink(missing_ok=True)
            for end in ends or ():
                os.close(end)

    def reset(self, reason=0):
        """The encoders count from 0 again."""
        with self._lock:
            self._counted_before = self.body.counts()
            self.simulation.rig.board.take_inputs(0, 0, 0)
            self.simulation.rig.restart(reason)

    def run_for(self, seconds):
        """Waits for that long on the robot's clock, and returns the samples."""
        start, end = len(self.samples), self.simulation.time + seconds
        until(lambda: self.simulation.time >= end, "the simulation")
        return self.samples[start:]

    def close(self):
        self._is_on = False
        self._thread.join()
        self.pull_cable()

    def _take_bytes(self, inputs):
        is_ready = self._ends and select.select(self._ends[:1], [], [], 0)[0]
        inputs.link_bytes = os.read(self._ends[0], 4096) if is_ready else b""
        inputs.left_count -= self._counted_before[0]
        inputs.right_count -= self._counted_before[1]

    def _run(self):
        while self._is_on:
            due = self.started_at + self.simulation.time + self.simulation.rig.step_seconds
            time.sleep(max(0, due - time.time()))
            with self._lock:
                self.samples += self.simulation.step()
                if self._ends and select.select([], self._ends[:1], [], 0)[1]:
                    os.write(self._ends[0], self.simulation.sent)
