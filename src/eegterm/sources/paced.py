"""Sources that have their samples at hand and give them out in real time."""

import math
import time
from abc import abstractmethod
from collections.abc import Sequence

from eegterm.core.stream import Block, Event, Note, SignalInfo
from eegterm.core.system import now
from eegterm.sources.base import Delivery, Source

_PERIODS_S = (0.015, 0.055)
"""The least and the most time between deliveries. Within that, each comes just as it completes a frame."""


class PacedSource(Source):
    live = False
    hurry = False
    """Give a second at a time, without waiting for it."""

    def __init__(self, info: SignalInfo, samples: int | None = None) -> None:
        self._info = info
        self._total = samples
        self._given = 0
        self._began_s: float | None = None

    @abstractmethod
    def take(self, start: int, stop: int) -> tuple[Sequence[Block], Sequence[Event | Note]]:
        """The next samples and the markers among them."""

    def connect(self, timeout_s: float) -> SignalInfo:
        return self._info

    def resume(self) -> None:
        self._began_s = now() - self._given / self._info.fs

    def read(self, timeout_s: float) -> Delivery | None:
        fs = self._info.fs
        if self._began_s is None:
            self._began_s = now()
        if self.hurry:
            self._began_s = now() - self._given / fs - 1
        least, most = (math.ceil(period_s * fs) for period_s in _PERIODS_S)
        stop = self._given + min(max(self.awaited, least), most)
        wait_s = self._began_s + stop / fs - now()
        if self.ended or wait_s > timeout_s:
            time.sleep(timeout_s)
            return None
        time.sleep(max(0.0, wait_s))
        # Catch up after a hold-up, but by no more than a second at a time.
        stop = max(stop, min(int((now() - self._began_s) * fs), self._given + math.ceil(fs)))
        if self._total is not None and stop >= self._total:
            stop, self.ended = self._total, True
        if stop == self._given:
            return None
        blocks, markers = self.take(self._given, stop)
        self._given = stop
        return Delivery(blocks, (0.0 if self.hurry else self._began_s) + (stop - 1) / fs, markers)
