"""A recording bar by bar, for `eegterm analyze` and for the Python API."""

import statistics
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Floats
from eegterm.engine.pipeline import Pipeline, analyze
from eegterm.files.base import Recording
from eegterm.sources.channels import customise, picked
from eegterm.tempo.select import is_clock, open_tempo

_EARLY_S = 0.03
"""A note that is meant for a downbeat may come this long before it."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Bar:
    """One window of the bar table. The fields are named as its columns are."""

    bar: int
    start_s: float
    end_s: float
    samples: int
    bpm: float
    numerator: int
    denominator: int
    channels: tuple[str, ...]
    power: Floats
    """(channels, bands) in µV², from delta to gamma."""
    quality: tuple[str, ...]
    artifacts: tuple[str, ...]
    notes: int
    velocity: float | None


def refuse_clock(settings: Settings) -> None:
    if is_clock(settings.tempo):
        raise EegtermError(
            f"a file cannot be cut by the live clock '{settings.tempo.input}'",
            "Give --tempo a number or a MIDI file.",
        )


class Analysis:
    def __init__(
        self, recording: Recording, settings: Settings, notices: Notices, channels: Sequence[str] | None = None
    ) -> None:
        """`channels` are those to report. All the others still count in the common average and for artefacts."""
        self._recording, self._notices = recording, notices
        info, self._rows = picked(customise(recording.info, settings.source), settings.source.channels)
        self._picks = [info.index(name) for name in channels or info.names]
        self.channels = tuple(info.channels[pick].name for pick in self._picks)
        self._tempo = open_tempo(settings.tempo, recording.beats)
        self._pipeline = Pipeline(info, settings, notices)

    def bars(self) -> Iterator[Bar]:
        recording, fs, empty = self._recording, self._recording.info.fs, True
        onsets = [note for note in recording.notes if note.velocity]
        for frame in analyze(recording, self._pipeline, self._tempo, self._rows):
            window, empty = frame.window, False
            edges_s = window.start / fs, window.stop / fs
            played = onsets[slice(*(bisect_left(onsets, s - _EARLY_S, key=lambda n: n.time_s) for s in edges_s))]
            yield Bar(
                bar=window.bar,
                start_s=edges_s[0],
                end_s=edges_s[1],
                samples=window.stop - window.start,
                bpm=window.bpm,
                numerator=window.meter.numerator,
                denominator=window.meter.denominator,
                channels=self.channels,
                power=frame.power[self._picks],
                quality=tuple(frame.quality[pick] for pick in self._picks),
                artifacts=frame.artifacts,
                notes=len(played),
                velocity=statistics.fmean(note.velocity for note in played) if played else None,
            )
        if empty:
            self._notices.warn(
                "empty", f"{recording.path.name} holds no whole window in its {recording.duration_s:g} s."
            )
