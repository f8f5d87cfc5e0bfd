"""Samples and beats in, frames out. No I/O and no clock, so live and offline give the same numbers."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from eegterm.config.settings import Settings
from eegterm.core.meter import Meter
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, Flags, Floats, SignalInfo
from eegterm.dsp.artifacts import ArtifactFinder
from eegterm.dsp.gaps import add_span
from eegterm.dsp.spectrum import band_power
from eegterm.engine.framer import Framer
from eegterm.engine.history import History
from eegterm.files.base import Recording
from eegterm.outputs.frames import BandFrame, BarFrame, LiveFrame
from eegterm.tempo.base import Beat, Tempo
from eegterm.tempo.windows import Window, make_windows

_SLACK_S = 16.0
"""History beyond the longest window, for status, for large blocks and for bar lines that come late."""


@dataclass(slots=True)
class Step:
    beats: list[Beat] = field(default_factory=list)
    frames: list[BarFrame] = field(default_factory=list)


class Pipeline:
    def __init__(
        self, info: SignalInfo, settings: Settings, notices: Notices, framer: Framer | None = None
    ) -> None:
        self.info = info
        self._framer = framer
        self.windows = make_windows(info.fs, settings.window, settings.tempo.offset_s)
        capacity = self.windows.longest + math.ceil(_SLACK_S * info.fs)
        self.history = History(info, capacity, settings, notices)
        self.artifacts = ArtifactFinder(info)
        self.gaps: list[tuple[int, int]] = []
        self.lost = 0
        self._edges = settings.bands.edges
        self._spectrum = settings.spectrum

    @property
    def count(self) -> int:
        return self.history.raw.stop

    def add_beats(self, beats: Iterable[Beat]) -> None:
        self.windows.add(beats)

    def push(self, block: Block) -> Step:
        """Take samples that have no holes left. Returns the beats they reach and the frames they complete."""
        samples, step = block.samples, Step()
        if block.filled:
            self.lost += samples.shape[1]
            add_span(self.gaps, self.count, self.count + samples.shape[1])
        while samples.shape[1]:
            room = self.history.next_look - self.count
            self.history.append(samples[:, :room])
            samples = samples[:, room:]
            if self.count == self.history.next_look:
                # A look may refilter the past. Frames that ended before it must not see that.
                self._collect(self.count - 1, step)
                self._measure_bands(self.count - 1)
                self.history.look()
                self.find_artifacts()
            self._collect(self.count, step)
        while self.gaps and self.gaps[0][1] < self.history.raw.start:
            del self.gaps[0]
        return step

    def catch_up(self) -> Step:
        """The frames completed by beats that came after their samples."""
        step = Step()
        self._collect(self.count, step)
        return step

    def band_frames(self) -> list[BandFrame]:
        """Those since the last call. Not part of `push`, so that a live frame can go out first."""
        self._measure_bands(self.count)
        frames: list[BandFrame] = []
        if self._framer:
            frames, self._framer.frames = self._framer.frames, frames
        return frames

    def live(self, bpm: float, meter: Meter, usable: Flags) -> LiveFrame:
        length, adjustment = self.windows.live_length(bpm, meter)
        start, stop = self.count - length, self.count
        power = self._power(start, stop) if start >= 0 else None
        artifacts = self.artifacts.within(start, stop)
        return LiveFrame(stop, length, adjustment, power, usable, artifacts, self.filled_share(start, stop))

    def find_artifacts(self) -> None:
        """Bar frames see to this themselves. Live frames use what was found by the last call."""
        self.artifacts.update(self.history.raw, self.history.limits.enabled)

    def filled_share(self, start: int, stop: int) -> float:
        return sum(max(0, min(end, stop) - max(begin, start)) for begin, end in self.gaps) / (stop - start)

    def _collect(self, count: int, step: Step) -> None:
        beats, windows = self.windows.due(count)
        step.beats += beats
        step.frames += [self._frame(window) for window in windows if window.start >= self.history.raw.start]

    def _measure_bands(self, count: int) -> None:
        while self._framer and self._framer.span[1] <= count:
            start, stop = self._framer.span
            self.find_artifacts()
            usable, artifacts = self.history.quality(stop).usable, self.artifacts.within(start, stop)
            self._framer.add(self._power(start, stop), usable, artifacts, self.filled_share(start, stop))

    def _frame(self, window: Window) -> BarFrame:
        start, stop = window.start, window.stop
        quality, filled = self.history.quality(stop), self.filled_share(start, stop)
        words = ("gap",) * len(quality.status) if filled else quality.status
        self.find_artifacts()
        artifacts = self.artifacts.within(start, stop)
        return BarFrame(window, self._power(start, stop), words, quality.usable, artifacts, filled)

    def _power(self, start: int, stop: int) -> Floats:
        return band_power(self.history.filtered.read(start, stop), self.info.fs, self._edges, self._spectrum)


def horizon_s(count: int, fs: float) -> float:
    """A time by which every beat that rounds to sample `count` or earlier has fallen."""
    return (count + 0.51) / fs


def analyze(
    recording: Recording, pipeline: Pipeline, tempo: Tempo, rows: list[int] | None = None
) -> Iterator[BarFrame]:
    """`rows` are the file's channels that the pipeline takes, if not all."""
    for block in recording.all_blocks():
        if rows is not None:
            block = Block(block.samples[rows], filled=block.filled)
        pipeline.add_beats(tempo.advance(horizon_s(pipeline.count + block.samples.shape[1], pipeline.info.fs)))
        yield from pipeline.push(block).frames


def band_frames(
    recording: Recording, info: SignalInfo, settings: Settings, notices: Notices, rows: list[int] | None = None
) -> Iterator[BandFrame]:
    """What the live engine makes of the same signal. `info` describes `rows`, or all of the file's channels."""
    pipeline = Pipeline(info, settings, notices, Framer(info, settings, notices))
    for block in recording.all_blocks():
        pipeline.push(block if rows is None else Block(block.samples[rows], filled=block.filled))
        yield from pipeline.band_frames()
