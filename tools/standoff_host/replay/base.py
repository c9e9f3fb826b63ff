"""The results that the terminal and the report read, whichever way the verdicts were obtained."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator

from standoff_host.hosted.decision import Decision
from standoff_host.logs.log import Findings
from standoff_host.profile import Profile
from standoff_host.protocol.status import VERDICT_NAMES
from standoff_host.replay.answer import Answer
from standoff_host.replay.cuts import CutLog
from standoff_host.replay.moment import Moment


class BaseReplay(ABC):
    """The attributes are complete once `moments` is exhausted."""

    def __init__(self, kind: str, profile: Profile, answer: Answer, findings: Findings) -> None:
        self.kind, self.profile, self.answer, self.findings = kind, profile, answer, findings
        self.verdicts = dict.fromkeys(VERDICT_NAMES, 0)
        self.reasons: Counter[int] = Counter()  # of the cycles that did not pass
        self.examples: dict[int, Decision] = {}  # one for each of those reasons
        self.cut_log = CutLog()
        self.diagnoses: list[str] = []  # faults of the robot's set-up, each with its remedy
        self.scans: int | None = 0  # None for a capture
        self.frames = self.rejected = self.disagreements = 0

    @abstractmethod
    def moments(self) -> Iterator[Moment]: ...

    def _count_verdict(self, time: float, decision: Decision) -> None:
        self.verdicts[decision.verdict] += 1
        self.cut_log.add_decision(time, decision)
        if decision.verdict != "pass":
            self.reasons[decision.reason] += 1
            self.examples[decision.reason] = decision
