"""A mode alone on its board: the test lists the readings and sets the wheels' speeds."""

from standoff.base.constants import Constants
from standoff.base.memory import halfwords
from standoff.base.ruling import Ruling
from standoff.base.verdicts import CUT, PASS
from standoff.link.status import Status
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Scene
from standoff.perception.surroundings import Surroundings
from standoff.safety.latch import Latch, hold_cut
from standoff_host.rigs.on_chip.scripted_board import ScriptedBoard
from support.blocks import anywhere, grounds, listed, put, values_of

FAR = anywhere(9000)
SLACK_UM_S = 30_000


class Wired:
    def __init__(self, module, name, **changes):
        constants = Constants(values_of(name) | {"is_monitored": 0} | changes)
        self.board, self.pins = ScriptedBoard(), constants.pins
        self.mode = module.Mode(constants, self.board, Surroundings(constants))
        self.status = halfwords(Status.SIZE)

    def __call__(self, *readings, speed=0, doubt=(PASS, 0), elapsed_us=10_000, **wheels):
        """One cycle. `doubt` is the sensors' verdict and reason. Returns the last ones."""
        mode, last_verdict = self.mode, self.mode.ruling[Ruling.verdict]
        steady = {"left_um_s": speed, "right_um_s": speed, "bound_um_s": abs(speed) + SLACK_UM_S}
        steady |= {"slack_um_s": SLACK_UM_S, "elapsed_us": elapsed_us, "window_us": 20_000}
        put(Wheels, mode.wheels, **steady | wheels)
        _, cells = listed(*readings or [FAR])
        mode.readings[: len(cells)] = cells
        put(Scene, mode.scene, end=len(cells))
        put(Ruling, mode.ruling, verdict=doubt[0], reason=doubt[1], measured=0, limit=0)
        mode.decide(last_verdict)
        self.decided = grounds(mode.ruling)[:2]
        if mode.latch[Latch.is_cut]:
            hold_cut(mode.latch, mode.ruling)
        mode.act(mode.ruling[Ruling.verdict], self.status)
        return grounds(mode.ruling)[:2]

    @property
    def is_cut(self):
        return self.mode.ruling[Ruling.verdict] == CUT

    def level(self, pin):
        return self.board.output(pin).level
