"""Updates for one screen. A slow screen gets fewer and larger ones, and the engine never waits."""

import contextlib
import queue
import threading
from collections import deque
from collections.abc import Callable
from itertools import takewhile
from typing import TYPE_CHECKING

import numpy as np

from eegterm.core.stream import Event, SignalInfo
from eegterm.core.system import now
from eegterm.engine.engine import Engine
from eegterm.engine.messages import Ended, Signal, Status, Update
from eegterm.outputs.base import Output
from eegterm.outputs.frames import BandFrame, BarFrame
from eegterm.tempo.base import Beat

if TYPE_CHECKING:
    from eegterm.engine.session import Session

_BACKLOG = 1024
_MOST_VALUES = 2_000_000


class UpdateBuilder(Output):
    def __init__(self) -> None:
        self._happened: deque[Beat | Event | BarFrame | BandFrame] = deque(maxlen=_BACKLOG)
        self._reports: dict[type, object] = {}
        self._described: SignalInfo | None = None
        self._sent = 0
        self._refiltered = 0

    def begin(self, info: SignalInfo, sample: int) -> None:
        self._happened.clear()
        self._reports.clear()
        self._described, self._sent = None, 0

    def fork(self) -> "UpdateBuilder":
        """For a screen that joins late. A builder that is never asked to build remembers the recent past."""
        other = UpdateBuilder()
        other._happened, other._reports = self._happened.copy(), self._reports.copy()
        return other

    def add_reports(self, reports: list[object]) -> None:
        self._reports |= {type(report): report for report in reports}

    def beat(self, beat: Beat) -> None:
        if beat.number == 1:
            self._happened.append(beat)

    def marker(self, event: Event) -> None:
        self._happened.append(event)

    def bar(self, frame: BarFrame) -> None:
        self._happened.append(frame)

    def bands(self, frame: BandFrame) -> None:
        self._happened.append(frame)

    def build(self, status: Status, session: "Session | None") -> Update:
        if session is None:
            return Update(status)
        history = session.pipeline.history
        stop = history.raw.stop
        since = self._sent if history.refiltered == self._refiltered else 0
        start = max(since, history.raw.start, stop - _MOST_VALUES // len(session.info.channels))
        raw, filtered = (ring.read(start, stop).astype(np.float32) for ring in (history.raw, history.filtered))
        update = Update(
            status,
            None if self._described is session.info else session.info,
            self._described is None,
            Signal(start, raw, filtered) if start < stop else None,
            session.frame,
            session.quality,
            tuple(self._happened),
            tuple(gap for gap in session.pipeline.gaps if gap[1] > self._sent),
            tuple(
                takewhile(
                    lambda a: a.stop > self._sent - session.info.fs, reversed(session.pipeline.artifacts.found)
                )
            ),
            tuple(self._reports.values()),
        )
        self._happened.clear()
        self._reports.clear()
        self._described, self._sent, self._refiltered = session.info, stop, history.refiltered
        return update


class Feed:
    def __init__(self, send: Callable[[Update | Ended], None], fps: float) -> None:
        self.builder = UpdateBuilder()
        self._send = send
        self._period_s = 1 / fps
        self._due_s = 0.0
        self._busy = False
        self._outbox: queue.SimpleQueue[Update | Ended] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="feed", daemon=True)
        self._thread.start()

    def offer(self, engine: Engine) -> None:
        time_s = now()
        if not self._busy and time_s >= self._due_s:
            self._due_s = max(self._due_s + self._period_s, time_s + self._period_s / 2)
            self._busy = True
            self._outbox.put(self.builder.build(engine.status(), engine.session))

    def end(self, ended: Ended) -> None:
        self._outbox.put(ended)

    def wait(self) -> None:
        """Not for long: the screen may be frozen."""
        self._thread.join(timeout=3)

    def _work(self) -> None:
        with contextlib.suppress(OSError):  # The screen has gone. The other end of its link tells the engine.
            while isinstance(message := self._outbox.get(), Update):
                self._send(message)
                self._busy = False
            self._send(message)
