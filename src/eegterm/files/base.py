"""What every file reader offers."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Self

from eegterm.config.settings import SourceSettings
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, Event, Floats, Note, SignalInfo
from eegterm.dsp.gaps import add_span
from eegterm.files.annotations import GAP
from eegterm.tempo.base import Beat


class Recording(ABC):
    """A signal on a regular grid, with lost samples already filled. Read in pieces, never whole."""

    path: Path
    format: str
    info: SignalInfo
    samples: int
    events: Sequence[Event] = ()
    """Everything the file annotates."""
    markers: Sequence[Event] = ()
    """The events that are not eegterm's own bookkeeping."""
    notes: Sequence[Note] = ()
    """The MIDI notes that came in, in order."""
    gaps: Sequence[tuple[int, int]] = ()
    """Sorted spans of filled samples."""
    beats: Sequence[Beat] | None = None
    """The beats as they fell, in a recording made by eegterm."""

    states: Sequence[str] = ()
    """What else `--state` could pick in this file, this one included; empty if there is no choice."""
    state: str = ""

    @abstractmethod
    def read(self, start: int, stop: int) -> Floats:
        """(channels, stop - start) in µV."""

    def read_rows(self, rows: Sequence[int], start: int, stop: int) -> Floats:
        """Only these channels. A format that can, does less work for fewer."""
        return self.read(start, stop)[list(rows)]

    def finish(self) -> Iterator[float]:
        """Do what a quick opening skipped, yielding progress from 0 to 1.

        Events, markers, notes, gaps and beats are whole once it ends. Other threads may read meanwhile.
        """
        return iter(())

    def offer(self, states: Sequence[str], state: str) -> None:
        self.states, self.state = list(states) if len(states) > 1 else (), state

    def take_marked_gaps(self) -> None:
        """An export marks its filled samples with events, which are gaps again in any format they come back in."""
        if self.beats is not None or not (marked := [e for e in self.markers if e.label == GAP]):
            return
        fs, spans = self.info.fs, list(self.gaps)
        for event in marked:
            if 0 <= event.time_s < self.duration_s:
                start = round(event.time_s * fs)
                spans.append((start, start + max(1, round(min(event.duration_s, self.duration_s) * fs))))
        gaps: list[tuple[int, int]] = []
        for start, stop in sorted(spans):
            if start < self.samples:
                add_span(gaps, start, min(stop, self.samples))
        self.gaps = gaps
        self.markers = [event for event in self.markers if event.label != GAP]

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def duration_s(self) -> float:
        return self.samples / self.info.fs

    def blocks(self, start: int, stop: int) -> Iterator[Block]:
        """Samples `start` to `stop`, split where gaps begin and end."""
        yield from self._split(self.read(start, stop), start)

    def _split(self, samples: Floats, start: int) -> Iterator[Block]:
        done, stop = start, start + samples.shape[1]
        for index in range(bisect_right(self.gaps, start, key=lambda gap: gap[1]), len(self.gaps)):
            begin, end = max(self.gaps[index][0], start), min(self.gaps[index][1], stop)
            if begin >= stop:
                break
            if begin > done:
                yield Block(samples[:, done - start : begin - start])
            yield Block(samples[:, begin - start : end - start], filled=True)
            done = end
        if done < stop:
            yield Block(samples[:, done - start :])

    def all_blocks(self) -> Iterator[Block]:
        piece = max(1, 1_000_000 // len(self.info.channels))
        for start in range(0, self.samples, piece):
            yield from self.blocks(start, min(start + piece, self.samples))


class Format(NamedTuple):
    name: str
    recognises: Callable[[bytes], bool]
    """Given the start of a file."""
    open: Callable[[Path, SourceSettings, Notices], Recording]
    open_quickly: Callable[[Path, SourceSettings, Notices], Recording] | None = None
    """Leaves any pass through the whole file to `Recording.finish`."""
