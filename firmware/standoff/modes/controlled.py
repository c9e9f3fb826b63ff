"""The drive of a controller that runs its own speed loop, and talks over a UART.

Such a loop lags like a first-order filter, so each wheel is told the speed that it should have one
time constant later. It also accelerates a wheel whose encoder is lost. So in a cut, a controller
with a brake gets no speed but 0, and after a wheel fault it gets only the brake command.
A controller that has stopped replying gets a stop and then no bytes, so that its timeout expires.
"""

from standoff.base import verdicts
from standoff.base.constants import Constants, Robot, block_of
from standoff.base.features import MAY_COUNT_FROM_REPLIES
from standoff.base.memory import directory, words
from standoff.base.native import Words, block, inline, micropython, ptr32, row, span
from standoff.base.replies import Reply
from standoff.base.rounding import MILLION, mul_up
from standoff.base.ruling import Ruling, tighten
from standoff.base.wrapping import short
from standoff.control.motion import Motion, brake, set_wheels
from standoff.modes.core import module
from standoff.perception.odometry import Wheels
from standoff.safety.command import Command
from standoff.safety.latch import Latch, hold_cut
from standoff.safety.monitors.answers import Answers, Patience, is_lost, judge, note_reply
from standoff.safety.monitors.feedback import Feedback, detect_feedback_loss

TYPE_CHECKING = False
if TYPE_CHECKING:
    from standoff.base.parts import Board
    from standoff.drivers.controller import SerialController
    from standoff.modes.inline import Mode


class Fitting(Words):
    """The host works these out."""

    units_ppm: int  # of the controller's speed, with their fraction, in a µm/s
    lead_ppm: int  # of what a wheel gains in a cycle
    left_motor: int  # 0 for the controller's first, or 1
    left_sense: int  # 1, or -1 if its forward is backward
    right_sense: int
    counts_wheels: int  # speed comes from its replies
    reply_age_us: int  # of one that comes unasked, at most; or 0
    enable_brakes: int  # it also has a short timeout, and a brake that bypasses its loop


class Kept(Words):
    """From cycle to cycle."""

    curvature: int  # that was last driven
    heard: int = span(2)  # each wheel's count, as the controller last gave it
    counts: int = span(2)  # the same, less what it rolled while the controller was lost
    is_loop_bypassed: int  # until the re-arm
    is_disconnected: int  # until the re-arm
    disconnected_us: int
    is_muted: int
    feedback: int = span(2 * Feedback.SIZE)


class Held(Words):
    """The blocks that it finds in its directory."""

    robot: int
    wheels: int
    command: int
    motion: int
    latch: int
    ruling: int
    reply: int
    answers: int
    patience: int
    fitting: int
    kept: int


@inline
def _count_wheels(held: ptr32, was_lost: bool, elapsed_us: int) -> None:
    """The counts stand still, and grow older, until a reply comes."""
    wheels, reply = block(held, Held.wheels), block(held, Held.reply)
    fitting, kept = block(held, Held.fitting), block(held, Held.kept)
    answers, patience = block(held, Held.answers), block(held, Held.patience)
    age_us = wheels[Wheels.age_us]
    if reply[Reply.is_answered]:
        age_us = fitting[Fitting.reply_age_us] if fitting[Fitting.reply_age_us] else elapsed_us
        for side in range(2):
            count = reply[Reply.first_count + (side ^ fitting[Fitting.left_motor])]
            rolled = fitting[Fitting.left_sense + side] * (count - kept[Kept.heard + side])
            kept[Kept.heard + side] = count
            if not was_lost:  # it may have restarted meanwhile
                kept[Kept.counts + side] = short(kept[Kept.counts + side] + rolled)
    elif not is_lost(answers, patience):  # after that it is cut, and the speeds run down to 0
        age_us += elapsed_us
    wheels[Wheels.ageing_us] = age_us - wheels[Wheels.age_us]
    wheels[Wheels.age_us] = age_us
    if answers[Answers.unanswered_us] > patience[Patience.usual_gap_us]:
        gap_us, ruling = answers[Answers.unanswered_us], block(held, Held.ruling)
        tighten(ruling, verdicts.BRAKE, verdicts.CONTROLLER_SILENT, 0, gap_us)


@inline
def _led(command: ptr32, motion: ptr32, fitting: ptr32, side: int) -> int:
    """What to tell one wheel, in the controller's unit."""
    lead = mul_up(motion[Motion.left_ramp_um_s + side], fitting[Fitting.lead_ppm])
    told = fitting[Fitting.left_sense + side] * (command[Command.left_um_s + side] + lead)
    return mul_up(told, fitting[Fitting.units_ppm])


@inline
def _is_of_the_wheels(reason: int) -> bool:
    return reason == verdicts.OVERSPEED or reason > verdicts.FORBIDDEN_COMMAND


@inline
def _check_feedback(held: ptr32) -> None:
    kept, latch = block(held, Held.kept), block(held, Held.latch)
    robot, wheels = block(held, Held.robot), block(held, Held.wheels)
    for side in range(2):
        feedback = row(kept, Kept.feedback + side * Feedback.SIZE)
        commanded_um_s = block(held, Held.command)[Command.left_um_s + side]
        if detect_feedback_loss(feedback, robot, wheels, latch, side, commanded_um_s):
            kept[Kept.is_loop_bypassed] = 1
            hold_cut(latch, block(held, Held.ruling))


class Drive:
    def __init__(self, constants: Constants, board: "Board", mode: "Mode") -> None:
        values, pins = constants.drive_values, constants.pins
        self._enable = None
        if "motor_enable" in pins:
            self._enable = module("modes.enable").Enable(constants, board, mode).act
        driver = module("drivers." + constants.bridge)
        controller: SerialController = driver.Controller(board, constants)
        self._listen, self._drive = controller.listen, controller.drive
        self._brake, self._receive = controller.brake, controller.receive
        self.robot, self.wheels, self.latch = mode.robot, mode.wheels, mode.latch
        self.command, self.motion, self.ruling = mode.command, mode.motion, mode.ruling
        self.reply, self.answers = controller.reply, words(Answers.SIZE)
        self.patience = block_of(Patience.NAMES, values)
        self.fitting, self.kept = block_of(Fitting.NAMES, values), words(Kept.SIZE)
        self.held = directory(self, Held.NAMES)
        self.reply[Reply.wrong_timeout_ms] = -1
        self.answers[Answers.unanswered_us] = self.answers[Answers.unobeyed_us] = MILLION
        if self.fitting[Fitting.counts_wheels]:
            self.wheels[Wheels.age_us] = self.fitting[Fitting.reply_age_us]
            self.counters = [self._count_left, self._count_right]
        else:
            self.counters = [counter.count for counter in mode.wheel_counters(board, pins)]

    @micropython.viper
    def _count_left(self) -> int:
        return ptr32(self.kept)[Kept.counts]

    @micropython.viper
    def _count_right(self) -> int:
        return ptr32(self.kept)[Kept.counts + 1]

    @micropython.viper
    def sense(self, elapsed_us: int) -> None:
        held = ptr32(self.held)
        answers, patience = block(held, Held.answers), block(held, Held.patience)
        reply, latch = block(held, Held.reply), block(held, Held.latch)
        was_lost = is_lost(answers, patience)
        unanswered_us = 0 if was_lost else answers[Answers.unanswered_us] + elapsed_us
        has_failed = latch[Latch.is_cut] != 0 and latch[Latch.failure] != 0
        # A re-arm may come during a stop, and a VESC gets no speeds while it is set up.
        is_held = block(held, Held.motion)[Motion.is_free] == 0
        kept = block(held, Held.kept)
        if not has_failed:
            kept[Kept.is_disconnected] = kept[Kept.disconnected_us] = kept[Kept.is_muted] = 0
        if not kept[Kept.is_muted]:
            self._listen(unanswered_us, False if has_failed else is_held)
        note_reply(answers, patience, reply, elapsed_us)
        judge(answers, patience, reply, latch, block(held, Held.ruling), elapsed_us)
        if latch[Latch.is_cut] and latch[Latch.failure]:
            self._track_disconnection(was_lost)
        if MAY_COUNT_FROM_REPLIES and block(held, Held.fitting)[Fitting.counts_wheels]:
            _count_wheels(held, was_lost, elapsed_us)

    @micropython.viper
    def act(self, has_failed: bool) -> None:
        held, enable = ptr32(self.held), self._enable
        robot, wheels = block(held, Held.robot), block(held, Held.wheels)
        command, motion = block(held, Held.command), block(held, Held.motion)
        fitting, kept = block(held, Held.fitting), block(held, Held.kept)
        latch, has_brake = block(held, Held.latch), fitting[Fitting.enable_brakes]
        is_cut = block(held, Held.ruling)[Ruling.verdict] == verdicts.CUT
        skips_ramp = is_cut and has_brake != 0
        if not has_failed:
            kept[Kept.is_loop_bypassed] = 0
        kept[Kept.is_loop_bypassed] |= kept[Kept.is_disconnected] & has_brake
        has_counts = kept[Kept.is_disconnected] & fitting[Fitting.counts_wheels] == 0
        if has_counts and not skips_ramp:
            _check_feedback(held)
        doubts_loop = kept[Kept.is_loop_bypassed] != 0
        if doubts_loop or has_failed:  # it may have come to light only after the command was made
            command[Command.curvature] = kept[Kept.curvature]
            brake(command, motion, robot, wheels)
            has_failed = is_cut = True
            doubts_loop = doubts_loop or _is_of_the_wheels(latch[Latch.failure])
        kept[Kept.curvature] = command[Command.curvature]
        if skips_ramp and wheels[Wheels.left_um_s] | wheels[Wheels.right_um_s] == 0:
            command[Command.speed_um_s] = 0  # the brake has stopped the wheels ahead of the ramp
        is_driven = set_wheels(command, motion, robot, wheels, doubts_loop)
        if is_driven and not skips_ramp and kept[Kept.is_muted] == 0:
            left = _led(command, motion, fitting, 0)
            right = _led(command, motion, fitting, 1)
            if fitting[Fitting.left_motor]:
                left, right = right, left
            self._drive(left, right)
        else:
            self._send_stop(is_cut, is_driven)
        if kept[Kept.is_disconnected]:
            self._update_muting()
        if enable:
            enable(has_failed)

    # These run only at rest or in a cut, so they are bytecode, which takes less RAM.

    def _send_stop(self, is_cut: bool, is_driven: bool) -> None:
        """Sends speed 0 if the wheels are behind the ramp, or too slow for a short to brake them.

        `nearly_still_um_s` is the speed that the ramp loses while a measurement is delayed.
        """
        command, wheels, lag_um_s = self.command, self.wheels, self.robot[Robot.nearly_still_um_s]
        ramp_um_s = max(abs(command[Command.left_um_s]), abs(command[Command.right_um_s]))
        measured_um_s = max(abs(wheels[Wheels.left_um_s]), abs(wheels[Wheels.right_um_s]))
        is_brake_too_weak = ramp_um_s < lag_um_s or measured_um_s > ramp_um_s + lag_um_s
        if self.kept[Kept.is_muted]:
            self._receive()  # discards late replies, whose counts would be stale at the re-arm
        elif is_cut and not (is_driven and is_brake_too_weak):
            self._brake()
        else:
            self._drive(0, 0)

    def _track_disconnection(self, was_lost: bool) -> None:
        """Latches a lost controller. One that never replied is polled until it is overdue."""
        answers = self.answers
        is_lost_now = is_lost(answers, self.patience)
        if is_lost_now and (answers[Answers.reason] or not was_lost):
            self.kept[Kept.is_disconnected] = 1
            if self.motion[Motion.is_free] and not answers[Answers.reason]:
                answers[Answers.reason] = verdicts.CONTROLLER_SILENT  # so the enable line brakes

    def _update_muting(self) -> None:
        """Without a short timeout, only commands stop a controller until its enable line drops."""
        kept = self.kept
        stop_us = 0 if self.fitting[Fitting.enable_brakes] else self.robot[Robot.longest_stop_us]
        elapsed_us = kept[Kept.disconnected_us] + self.wheels[Wheels.elapsed_us]
        kept[Kept.disconnected_us] = min(elapsed_us, stop_us)
        kept[Kept.is_muted] = elapsed_us >= stop_us
