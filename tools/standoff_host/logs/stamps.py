"""Puts the stamps of a bag's topics on one clock, with the help of the recorder's."""

import itertools
import statistics
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from standoff_host.logs.clock_steps import MIN_STEP
from standoff_host.logs.log import Findings

Times = tuple[float, float]  # a message's stamp, and when it was recorded
_SAMPLES = 9
_OTHER_CLOCK = 0.5  # s; up to here it may be the time that a message takes on its way
_JUMP = 1.0  # s
_COPIED = 1e-6  # s; a program that converts a log takes the stamps for the times of recording


def are_useless(times: Iterable[Times]) -> bool:
    """As from a driver that leaves them at 0, or counts whole seconds."""
    stamps = [stamp for stamp, _ in itertools.islice(times, 3 * _SAMPLES)]
    return not any(stamps) or 2 * len(set(stamps)) < len(stamps)


def offset(own: Iterator[Times], leading: Iterator[Times], sweep_time: float) -> float:
    """What brings a topic's stamps to the leading one's clock, or 0 if they share it."""
    difference = _lead(own, leading)
    # A scan is sent after its last beam, and stamped with its first.
    return difference + sweep_time if abs(difference) > _OTHER_CLOCK + sweep_time else 0


def are_of_sending(scans: Iterator[Times], poses: Iterator[Times], sweep_time: float) -> bool:
    """Whether scans were recorded too soon after their stamps for a sweep to lie between."""
    lead = _lead(poses, scans)
    return sweep_time > 0 and lead > -sweep_time / 2 and abs(lead) > _COPIED


def _lead(own: Iterator[Times], leading: Iterator[Times]) -> float:
    """By how much the leading topic's stamps are the later ones.

    It compares messages that were recorded together, since a simulator's clock has its own pace.
    """
    differences: list[float] = []
    latest, following = None, next(own, None)
    for stamp, received in leading:
        while following and (following[1] <= received or not latest):
            latest, following = following, next(own, None)
        if latest and latest[1] <= received:
            differences.append((stamp - received) - (latest[0] - latest[1]))
        if len(differences) == _SAMPLES or not following:
            break
    return statistics.median(differences or [0])


@dataclass
class Stamps:
    """One topic's. Where they jump and the recorder's clock does not, that one is believed.

    Where the recorder's clock steps, the topic's recent period replaces the interval.
    """

    topic: str
    offset: float
    is_by_recorder: bool
    is_forward_step: Callable[[float, float], bool]  # takes a receive time and a gap's duration
    findings: Findings
    _last: Times | None = None
    _recorder_offset: float = 0
    _intervals: deque[Times] = field(default_factory=lambda: deque(maxlen=_SAMPLES))
    _pending_step: float = 0  # of the recorder's clock; stamps follow by the message's latency
    _pending_until: float = 0

    def convert(self, stamp: float, received: float) -> Times:
        """Returns both times on continuous clocks."""
        if self._last:
            self._update_offsets(stamp - self._last[0], received - self._last[1], received)
        self._last = stamp, received
        received += self._recorder_offset
        if self.is_by_recorder:
            self.findings.add("messages with no stamp, timed by the bag")
        return (received if self.is_by_recorder else stamp) + self.offset, received

    def _update_offsets(self, interval: float, recorded: float, received: float) -> None:
        if not 0 <= recorded <= MIN_STEP:
            period = self._estimate_periods()[1]
            step = recorded - period
            is_backward = recorded < 0 and step < -MIN_STEP
            if is_backward or (step > MIN_STEP and self.is_forward_step(received, step)):
                example = f"{self.topic} by {step:+.2f} s"
                self.findings.add("steps of the recorder's clock, removed", 1, example)
                self._recorder_offset -= step
                recorded = period
                self._pending_step, self._pending_until = step, received + _JUMP
        if self.is_by_recorder:
            interval = recorded
        elif self._is_pending_step(interval, received):
            period = self._estimate_periods()[0]
            self.offset += period - interval
            interval, self._pending_step = period, 0
        elif interval < -_JUMP or interval > recorded + _JUMP:
            self.findings.add("jumps of a topic's clock, timed by the bag", 1, self.topic)
            self.offset += recorded - interval
        self._intervals.append((interval, recorded))

    def _is_pending_step(self, interval: float, received: float) -> bool:
        if not self._pending_step or received > self._pending_until:
            return False
        step = interval - self._estimate_periods()[0]
        return abs(step - self._pending_step) < abs(self._pending_step) / 2

    def _estimate_periods(self) -> Times:
        """Returns the median interval of the stamps and of the receive times. Repeats are out."""
        intervals = [pair for pair in self._intervals if pair[0] > 0] or [(0, 0)]
        stamped, recorded = zip(*intervals, strict=True)
        return statistics.median(stamped), statistics.median(recorded)
