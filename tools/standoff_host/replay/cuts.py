"""Collects the cuts of a replay."""

from dataclasses import dataclass

from standoff_host.hosted.decision import Decision
from standoff_host.protocol import wording
from standoff_host.protocol.reasons import REASONS


@dataclass(frozen=True)
class Cut:
    time: float
    reason: str  # the name that `standoff explain` takes
    text: str


class CutLog:
    """A cut is latched over many cycles, so only its first cycle makes an entry."""

    def __init__(self) -> None:
        self.cuts: list[Cut] = []
        self._latched_reason: int | None = None

    def add_decision(self, time: float, decision: Decision) -> None:
        reason = decision.reason if decision.verdict == "cut" else None
        if reason is not None and reason != self._latched_reason:
            name = REASONS[reason].name if reason in REASONS else str(reason)
            self.cuts.append(Cut(round(time, 3), name, wording.reason(decision.status())))
        self._latched_reason = reason
