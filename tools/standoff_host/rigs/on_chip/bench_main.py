"""Runs the armed cycle as the firmware does, and prints what each phase cost as a line of JSON.

On a user's board it runs dry: no output moves, and the wheels are made to seem to obey.
"""

import gc
import json
import sys
from array import array

import micropython
from utime import ticks_diff, ticks_us

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.ruling import Ruling
from standoff.base.tally import Tally
from standoff.link.status import Status
from standoff.safety.command import Command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

IS_DRY = False
HAS_BASELINE = True
CYCLES = 120
_MORE_CYCLES = 12  # in each of the other phases
_CALLS = 20


def heap_bytes() -> int:
    return gc.mem_alloc()  # type: ignore[attr-defined,no-any-return]


def live_bytes() -> int:
    gc.collect()
    return heap_bytes()


def median(values: "Any") -> int:  # noqa: ANN401
    return int(sorted(values)[len(values) // 2])


def time_calls(call: "Callable[[], object]") -> "list[int]":
    """The µs and the bytes that one call takes."""
    before, start = heap_bytes(), ticks_us()
    for _ in range(_CALLS):
        call()
    return [ticks_diff(ticks_us(), start) // _CALLS, (heap_bytes() - before) // _CALLS]


class Stopwatch:
    """Adds up the time spent in the calls of one stage."""

    def __init__(self) -> None:
        self.total_us = 0

    def around(self, call: "Callable[..., object]") -> "Callable[..., object]":
        def timed(*arguments: object) -> object:
            clock = ticks_us
            start = clock()
            result = call(*arguments)
            end = clock()
            self.total_us += ticks_diff(end, start)
            return result

        return timed


class DryPin:
    def value(self, level: int = 0) -> None:
        pass

    on = off = duty_u16 = write = any = readinto = value


class Bench:
    def __init__(self) -> None:
        self.work_us = array("H", (0 for _ in range(CYCLES)))
        self.beams, self.received_us = array("H", self.work_us), array("H", self.work_us)
        self.receiving_us = 0
        empty = live_bytes()
        from standoff.base.constants import load

        self.constants = constants = load()
        port = __import__("standoff.ports." + constants.port + ".board", None, None, ("Board",))
        self.board: Any = port.Board(constants)
        self.counts = [0, 0]
        self.ram_bytes = live_bytes() - empty
        if IS_DRY:
            self.run_dry()

    def time_baseline(self) -> int:
        """Call it first: a heap that is full of the firmware would slow every allocation down."""
        if TYPE_CHECKING:
            from standoff_host.rigs.on_chip.baseline import Baseline, InlineBaseline
        else:
            from baseline import Baseline, InlineBaseline
        constants, lidar = self.constants, self.constants.sensors[0]
        baseline = (InlineBaseline if constants.robot[Robot.is_inline] else Baseline)(
            constants, self.board
        )
        port = self.board.uart(lidar.bus, lidar.baud, lidar.pins["rx"], lidar.pins["tx"], 1280)
        size, times = 176 * constants.robot[Robot.cycle_us] // 10_000, []
        for _ in range(2 * _MORE_CYCLES):  # it cannot keep up, so it gets what one cycle brings
            began = ticks_us()
            while port.any() < size and ticks_diff(ticks_us(), began) < 20_000:
                pass
            start = ticks_us()
            baseline.step(0.01, port.read(min(size, port.any())) or b"")
            times.append(ticks_diff(ticks_us(), start))
        return median(times[_MORE_CYCLES:])  # by then it has seen a whole turn

    def load_firmware(self) -> None:
        before = live_bytes()
        gc.threshold(8192)  # type: ignore[attr-defined]
        from standoff.cycle import Cycle
        from standoff.run import wait

        self.wait = wait
        self.cycle: Any = Cycle(self.constants, self.board)
        gc.threshold(-1)  # type: ignore[attr-defined]
        self.ram_bytes += live_bytes() - before
        self._step, self._receive = self.cycle.step, self.board.usb.receive
        self._timed_receive = self.receive
        if IS_DRY:
            self.make_wheels_obey()

    def run_dry(self) -> None:
        board, pins = self.board, self.constants.pins
        real_output, real_pwm, real_uart = board.output, board.pwm, board.uart
        moving = [pins.get(key) for key in ("drive_enable", "brake_release", "motor_enable")]
        moving += [pins.get("throttle"), pins.get("steering")]
        moving += pins.get("left_motor", []) + pins.get("right_motor", [])
        board.restart_reason = 0
        board.output = lambda pin: DryPin() if pin in moving else real_output(pin)
        board.pwm = lambda pin, hz: DryPin() if pin in moving else real_pwm(pin, hz)
        board.uart = lambda *how: DryPin() if how[3] == pins.get("motor_tx") else real_uart(*how)
        board.feed_watchdog = DryPin().value
        self.constants.arms_itself = True

    def make_wheels_obey(self) -> None:
        """A motor controller hears nothing in a dry run, so it is not waited for."""
        cycle, counts = self.cycle, self.counts
        has_encoders = len(self.constants.pins.get("left_encoder", ())) == 2

        def seeming(wheel: int, read: "Callable[[], int]") -> "Callable[[], int]":
            def count() -> int:
                if has_encoders:  # for its cost. Hall sensors would have no power
                    read()
                return counts[wheel] >> 8

            return count

        cycle._count_left = seeming(0, cycle._count_left)
        cycle._count_right = seeming(1, cycle._count_right)
        cycle._sense_drive = None

    def wait_for_the_controller(self) -> None:
        """These cycles all have the number 0."""
        cycle, due_us = self.cycle, ticks_us()
        cycle.start()
        while cycle._sense_drive:
            due_us = self.wait(self.board, self._receive, due_us, cycle.robot[Robot.cycle_us])
            cycle.step()
            cycle.status[Status.cycle] = 0
            if cycle.ruling[Ruling.reason] != verdicts.CONTROLLER_STARTING:
                break

    def receive(self, most_bytes: int) -> int:
        """The planner's bytes are read between cycles. That counts as work of the next one."""
        receive, start = self._receive, ticks_us()
        count: int = receive(most_bytes)
        end = ticks_us()
        if count:
            self.receiving_us += ticks_diff(end, start)
        return count

    def run(self, cycles: int) -> "list[int]":
        """Returns each cycle's work in µs, and lastly the bytes that all of them allocated."""
        cycle, robot, tally = self.cycle, self.constants.robot, self.cycle.sensors[0].tally
        before = heap_bytes()  # which takes longer than a cycle
        if cycles == CYCLES:
            self.wait_for_the_controller()
        cycle.start()
        due_us, receive = ticks_us(), self._timed_receive
        for index in range(cycles):
            self.receiving_us = 0
            due_us = self.wait(self.board, receive, due_us, robot[Robot.cycle_us])
            frames, step, start = tally[Tally.frames], self._step, ticks_us()
            step()
            end = ticks_us()
            self.work_us[index] = ticks_diff(end, start) + self.receiving_us
            self.received_us[index] = self.receiving_us
            self.beams[index] = tally[Tally.frames] - frames
            for wheel in range(2 if IS_DRY else 0):
                told_um_s = cycle.mode.command[Command.left_um_s + wheel]
                a_cycle = 256 * robot[Robot.cycle_us] // 100
                self.counts[wheel] += told_um_s // 100 * a_cycle // (robot[Robot.count_nm] // 10)
        allocated = heap_bytes() - before
        return list(self.work_us[:cycles]) + [allocated]

    def time_stages(self) -> "dict[str, int]":
        """The guard's time is all of the decision but the monitors'."""
        cycle = self.cycle
        mode = sys.modules[type(cycle.mode).__module__]
        sweep = sys.modules.get("standoff.perception.sweep")
        means: dict[str, int] = {}

        def measure(watches: "dict[str, Stopwatch]") -> None:
            self.run(_MORE_CYCLES // 2)
            for stage, watch in watches.items():
                means[stage] = watch.total_us // (_MORE_CYCLES // 2)

        def watching(owner: object, *names: str) -> Stopwatch:
            watch = Stopwatch()
            for name in names if owner else ():
                setattr(owner, name, watch.around(getattr(owner, name)))
            return watch

        reading, ageing = Stopwatch(), Stopwatch()
        cycle._sources = [
            (reading.around(read), beams, ageing.around(update))
            for read, beams, update in cycle._sources
        ]
        measure(
            {
                "read sensors": reading,
                "age readings": ageing,
                "commands": watching(cycle, "_take"),
                "odometry": watching(cycle, "_begin"),
                "guard": watching(cycle, "_decide"),
                "outputs": watching(cycle, "_act"),
                "telemetry": watching(cycle, "_report"),
            }
        )
        measure(  # afterwards, so that no stopwatch times another
            {
                "log readings": watching(sweep, "record"),
                "monitors": watching(mode, "check_physics"),
                "controller monitor": watching(cycle.mode, "_is_forbidden"),
            }
        )
        means["age readings"] -= means["log readings"]
        means["monitors"] += means.pop("controller monitor")
        means["guard"] -= means["monitors"]
        return means


def tell(**results: object) -> None:
    print("\n" + json.dumps(results))


def main() -> None:
    micropython.kbd_intr(-1)
    bench = Bench()
    constants = bench.constants
    if not IS_DRY:
        bench.board.start_watchdog(4000)  # for the cost of feeding it
    is_plain = len(constants.pins.get("left_encoder", ())) == 2 and not constants.drive_values
    has_baseline = HAS_BASELINE and is_plain and constants.sensors[0].driver == "ld06"
    baseline = bench.time_baseline() if has_baseline else None
    bench.load_firmware()

    from standoff.base.memory import words
    from standoff.floating import SafetyCondition
    from standoff.safety.condition import Stop, work_out

    gc.collect()
    gc.disable()
    robot, stop = constants.robot, words(Stop.SIZE)
    needed = SafetyCondition(1.0, 1.25, 1.0, 0.02, 0.8, 0.02, 0.2).needed
    fixed = time_calls(lambda: work_out(stop, robot, 1_000_000, robot[Robot.accel_um_s2]))
    floating = time_calls(lambda: needed(1.0, 1.0))
    gc.collect()  # the largest profiles have no room for that garbage
    *work, allocated = bench.run(CYCLES)
    frames, receiving = list(bench.beams), list(bench.received_us)
    bench.run(4 * _MORE_CYCLES)  # the host times these itself
    stages = bench.time_stages()
    bench.board.make_safe()
    gc.enable()
    tell(baseline=baseline, stages=stages)
    tell(work=work, allocated=allocated, ram=bench.ram_bytes, fixed=fixed, floating=floating)
    tell(receiving=receiving)
    tell(frames=frames)


main()
