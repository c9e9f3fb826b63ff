"""The report of a replay. Its words are the terminal's own, so the two cannot differ."""

import cmath
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from standoff_host.protocol import wording
from standoff_host.replay import moment as states
from standoff_host.replay.base import BaseReplay
from standoff_host.replay.moment import Moment
from standoff_host.report import page
from standoff_host.report.moments import UNSEEN, Kind, Sight
from standoff_host.report.story import Story


class ReplayReport:
    def __init__(self, path: Path, replay: BaseReplay) -> None:
        page.claim(path)
        self._path, self._profile, self._answer = path, replay.profile, replay.answer
        self._cuts = replay.cut_log.cuts
        self._story = Story(replay.profile.timing.cycle)
        self._viewed: Moment | None = None  # only every few cycles come with a view
        self._worst: dict[float, tuple[Kind, Sight]] = {}

    def add(self, moment: Moment) -> None:
        if moment.view:
            self._viewed = moment
        is_unseen = moment.state == states.UNKNOWN and moment.speed_source != "unknown"
        decision = moment.decision
        kind = Kind(UNSEEN if is_unseen else moment.state, decision.verdict, decision.reason)
        self._story.add(moment.time, kind, lambda: self._sight(moment))
        if moment.state == states.TOO_FAST:
            self._keep_if_worst(moment, kind)
        if self._cuts and self._cuts[-1].time == round(moment.time, 3):
            self._story.keep(moment.time, kind, self._sight(moment))

    def save(self, source: str, notes: Sequence[str]) -> None:
        for time, (kind, sight) in self._worst.items():
            self._story.keep(time, kind, sight)
        answer = self._answer
        worst = [(episode.time, episode.text) for episode in answer.worst]
        worst += [(cut.time, f"Cut: {cut.text}") for cut in self._cuts]
        words = page.Words(answer.headline(), source, answer.sentences(), notes, worst)
        page.write(self._path, words, self._story, self._profile)

    def _keep_if_worst(self, moment: Moment, kind: Kind) -> None:
        """So that the page can show the very cycles that the answer names."""
        times = [episode.time for episode in self._answer.worst]
        if moment.time in times:
            self._worst = {time: kept for time, kept in self._worst.items() if time in times}
            self._worst[moment.time] = (kind, self._sight(moment))

    def _sight(self, moment: Moment) -> Sight:
        decision, then = moment.decision, self._viewed
        status = decision.status()
        scan = np.zeros(0, complex)
        still: NDArray[np.complex128] | None = scan
        binding = wording.binding(status)
        if then and then.view:
            scan = _moved(then.view.scan, then, moment)
            still = None if then.view.still is None else _moved(then.view.still, then, moment)
            if binding and then.view.binding and then.decision.seen == decision.seen:
                binding = complex(_moved(then.view.binding, then, moment))
        place = (moment.position, moment.heading)
        return Sight(status, *place, moment.speed, decision.allowed_speed, scan, still, binding)


def _moved(points: ArrayLike, then: Moment, now: Moment) -> NDArray[np.complex128]:
    """From the robot's frame at one moment to that at another."""
    in_world = then.position + np.asarray(points, complex) * cmath.rect(1, then.heading)
    return np.asarray((in_world - now.position) * cmath.rect(1, -now.heading))
