"""Markers and notes, which wait until the signal has reached their time."""

from bisect import insort
from collections import deque
from collections.abc import Iterator

from msgspec.structs import replace

from eegterm.core.stream import Event, Note


class MarkerQueue:
    def __init__(self, fs: float) -> None:
        self._fs = fs
        self._waiting: deque[Event | Note] = deque()

    def add(self, marker: Event | Note) -> None:
        insort(self._waiting, replace(marker, time_s=max(0.0, marker.time_s)), key=lambda event: event.time_s)

    def reached(self, count: int, last: bool = False) -> Iterator[Event | Note]:
        """If these are the `last` samples, the rest come too, on the very last one."""
        while self._waiting and ((due := self._waiting[0].time_s * self._fs < count) or last):
            marker = self._waiting.popleft()
            yield marker if due else replace(marker, time_s=(count - 1) / self._fs)
