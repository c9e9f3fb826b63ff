"""A planner's end of the link. docs/inline.md and docs/manoeuvres.md show how to use it."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Self

from standoff.control.manoeuvres import pilot
from standoff.link import commands
from standoff_host import lines
from standoff_host.base.errors import UserError
from standoff_host.protocol import wording
from standoff_host.protocol.messages import Encoder, Obstacle, Vehicle
from standoff_host.protocol.observed import Pose, Scan
from standoff_host.protocol.status import Decoder, Heard, Status

if TYPE_CHECKING:
    from standoff_host.logs.follower import Follower

__all__ = [
    "Manoeuvre",
    "Obstacle",
    "Pose",
    "Refused",
    "Robot",
    "Scan",
    "Status",
    "UserError",
    "Vehicle",
    "describe",
]

_STATUSES_A_MESSAGE = 3
_TRIES = 30


def describe(status: Status) -> str:
    """The verdict and its reason, in the console's words."""
    return wording.sentence(status)


class Refused(Exception):
    """The board will not start a manoeuvre. Whatever the robot was doing goes on."""

    def __init__(self, status: Status) -> None:
        is_tight = status.manoeuvre == pilot.TOO_TIGHT
        self.least_tolerance = status.answer / 1000 if is_tight else None
        super().__init__(wording.refusal(status))


class Robot:
    """A board in inline mode. No command is sent by itself, so a planner that hangs stops it."""

    def __init__(self, port: str | None = None, baud: int = 115_200, timeout: float = 5) -> None:
        self._line = lines.connect(port, baud)
        self._encoder = Encoder()
        self._heard = threading.Condition()
        self._sending = threading.Lock()
        self._status: Status | None = None
        self._follower: Follower | None = None
        self._tell: Callable[[Status | Pose | Scan], object] | None = None
        self._pose: Pose | None = None
        self._scan: Scan | None = None
        self._open = True
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        try:
            self._request = self.next_status(timeout).request
        except (TimeoutError, ConnectionError):
            self.close()
            raise

    @property
    def status(self) -> Status:
        """The latest status."""
        return self._status or self.next_status()

    def next_status(self, timeout: float = 5) -> Status:
        """Waits for a status after the latest one."""
        lack = f"no status within {timeout:g} s; is Standoff on this board?"
        return self._next(lambda: self._status, timeout, lack)

    def watch(
        self,
        listener: Callable[[Status | Pose | Scan], object] | None = None,
        lidar: str | None = None,
        timeout: float = 5,
    ) -> None:
        """Starts the poses, at zero, and the scans of the lidar with that name or of the first.

        `listener` gets each status, pose and scan. It runs on the thread that reads the link, so
        it must not wait. If it raises, the link closes.
        """
        from standoff_host.logs.follower import Follower  # slow to load

        with self._heard:
            self._tell, self._pose, self._scan = listener, None, None
            self._follower = Follower(self._request_with, True, lidar)
            lack = f"no profile within {timeout:g} s; is another program using the link?"
            self._next(lambda: self._pose, timeout, lack)

    @property
    def pose(self) -> Pose:
        """The latest pose. The first use calls `watch`, if nothing has."""
        if not self._follower:
            self.watch()
        return self._pose or self._next(
            lambda: self._pose, 5, "the board sends no profile; flash it again"
        )

    def next_scan(self, timeout: float = 5) -> Scan:
        """Waits for a scan after the latest one. The first use calls `watch`, if nothing has."""
        if not self._follower:
            self.watch(timeout=timeout)
        if self._follower and self._follower.why_no_scan:
            raise LookupError(self._follower.why_no_scan)
        lack = f"no scan within {timeout:g} s; is the lidar silent, or does another link watch it?"
        return self._next(lambda: self._scan, timeout, lack)

    def drive(self, speed: float, turn_rate: float = 0) -> None:
        """In m/s, and rad/s to the left. Call it again within `link.command_life`."""
        self._send(lambda: self._encoder.drive(speed, turn_rate))

    def dock(self, speed: float, turn_rate: float = 0) -> None:
        """Like `drive`, for a close approach at up to 0.1 m/s. It needs `everyday.docking`."""
        self._send(lambda: self._encoder.drive(speed, turn_rate, docking=True))

    def stop(self) -> None:
        """Brakes until the next `drive`."""
        self._send(lambda: self._encoder.message(commands.STOP))

    def cut(self) -> None:
        """Cuts the motors until someone re-arms."""
        self._send(lambda: self._encoder.message(commands.CUT))

    def rearm(self) -> None:
        """Lifts a cut whose cause is gone."""
        self._send(lambda: self._encoder.message(commands.REARM))

    def track(self, obstacles: Iterable[Obstacle]) -> None:
        """Replaces the list of tracked obstacles, which lapses after a second."""
        self._send(lambda: self._encoder.obstacles(obstacles))

    def go_to(self, distance: float, tolerance: float) -> "Manoeuvre":
        """Starts to drive straight to a stop within `tolerance` of `distance`. May be `Refused`."""
        return self._begin(lambda number: self._encoder.go_to(number, distance, tolerance))

    def cross(self, enter: float, leave: float, vehicle: Callable[[], Vehicle]) -> "Manoeuvre":
        """Starts to cross a zone ahead. `vehicle` gives the newest report. May be `Refused`."""
        return self._begin(lambda number: self._encoder.cross(number, enter, leave, vehicle()))

    def close(self) -> None:
        """Stops the robot and lets go of the port."""
        with suppress(OSError):
            self.stop()
        self._open = False
        self._listener.join()
        if self._follower:
            with suppress(OSError):
                self._follower.end_scans()
        self._line.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _begin(self, encode: Callable[[int], bytes]) -> "Manoeuvre":
        self._request = number = self._request % 255 + 1

        def exchange() -> Status:
            for _ in range(_TRIES):
                self._send(lambda: encode(number))
                for _ in range(_STATUSES_A_MESSAGE):
                    status = self.next_status()
                if status.request == number:
                    return status
            raise TimeoutError("the board does not answer; is this its planner's port?")

        return Manoeuvre(exchange)

    def _send(self, encode: Callable[[], bytes]) -> None:
        with self._sending:
            self._line.write(encode())

    def _request_with(self, encode: Callable[[Encoder], bytes]) -> None:
        self._send(lambda: encode(self._encoder))

    def _next[Item](self, latest: Callable[[], Item | None], timeout: float, lack: str) -> Item:
        with self._heard:
            last = latest()
            self._heard.wait_for(lambda: latest() is not last or not self._open, timeout)
            if not self._open:
                raise ConnectionError(
                    "the link to the board is closed; check its cable, and open a new Robot"
                )
            if (item := latest()) is None or item is last:
                raise TimeoutError(lack)
            return item

    def _listen(self) -> None:
        decoder = Decoder()
        try:
            with suppress(OSError):
                while self._open:
                    data = self._line.read()
                    for heard in decoder.feed(data):
                        self._take(heard)
                    if self._follower:
                        self._follower.renew(len(data))
        finally:
            with self._heard:
                self._open = False
                self._heard.notify_all()

    def _take(self, heard: Heard) -> None:
        news: list[Status | Pose | Scan] = []
        with self._heard:
            if isinstance(heard, Status):
                self._encoder.hear(heard)
                self._status = heard
                news.append(heard)
            for item in self._follower.take(heard) if self._follower else []:
                if isinstance(item, Pose):
                    self._pose = item
                else:
                    self._scan = item
                news.append(item)
            self._heard.notify_all()
        if tell := self._tell:
            for each in news:
                tell(each)


class Manoeuvre:
    """One that the board has accepted. It goes on for as long as `carry_on` is called."""

    def __init__(self, exchange: Callable[[], Status]) -> None:
        self._exchange = exchange
        status = exchange()
        if status.manoeuvre >= pilot.TOO_TIGHT:
            raise Refused(status)
        self._state = status.manoeuvre
        self.deadline = status.time + status.answer / 100  # on the clock of `Status.time`

    @property
    def arrived(self) -> bool:
        return self._state in (pilot.DONE, pilot.DONE_AFTER_VOID)

    @property
    def is_void(self) -> bool:
        """Whether the deadline has fallen."""
        return self._state not in (pilot.ON_TIME, pilot.DONE)

    def carry_on(self) -> bool:
        """Waits a few cycles. Returns False once it is over."""
        if self._state in (pilot.ON_TIME, pilot.VOID):
            self._state = self._exchange().manoeuvre
        return self._state in (pilot.ON_TIME, pilot.VOID)
