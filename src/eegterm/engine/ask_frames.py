"""A file's frames: from the store beside it if that is sound, or else computed. Nothing is written."""

import dataclasses
import functools
import threading
from collections.abc import Callable, Iterator

import numpy as np
from msgspec.structs import replace

from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import SignalInfo
from eegterm.engine.framer import counted_channels
from eegterm.engine.pipeline import band_frames
from eegterm.feedback.focus import FRAME_S, HOP_S, Focus
from eegterm.files.base import Recording
from eegterm.files.select import open_location
from eegterm.outputs.store_rows import analysis_of, frame_row
from eegterm.questions.frames import FOCUS_WORDS, Frames, Take, describe_filters, gather
from eegterm.questions.reader import Stored, UnusableStore, read_store
from eegterm.questions.schema import FrameRow, fingerprint, store_path
from eegterm.sources.channels import customise, picked
from eegterm.sources.head_states import simulated_recording
from eegterm.tempo.select import is_clock, open_tempo

_LAG_S = 2.0
"""How far behind its recording a store may be that is being written, or was killed."""

Reach = Callable[[float], object]


def load_take(
    recording: Recording, settings: Settings, notices: Notices, afresh: bool = False, reach: Reach | None = None
) -> Take:
    """With `afresh`, only face values come from the store. `reach` is told the progress, from 0 to 1."""
    if recording.duration_s < FRAME_S:
        raise EegtermError(
            f"{recording.path.name} lasts {recording.duration_s:.3g} s, and a frame takes {FRAME_S:g} s"
        )
    info, rows = picked(customise(recording.info, settings.source), settings.source.channels)
    bars = _bar_lines(recording, settings, notices)
    stored = _stored(recording, notices)
    if stored and not afresh and rows is None and _serves(stored, recording, settings, notices):
        take = dataclasses.replace(stored.take, frames=_with_focus(stored.take.frames, info, settings, notices))
    else:
        frames = gather(_computed(recording, info, rows, settings, notices, reach), len(info.channels))
        origin, filters = f"computed from {recording.path.name}", describe_filters(settings.filters)
        take = Take(info, frames, 0.0, 0.0, origin, filters, edges=settings.bands.edges)
    return dataclasses.replace(
        take,
        info=info,
        end_s=recording.duration_s,
        markers=sorted(recording.markers, key=lambda event: event.time_s),
        bars=bars,
        faces=stored.take.faces if stored else take.faces,
        regions=settings.regions,
    )


class FileFrames:
    """For a pane. It opens the file for itself, as a `Recording` is read by one thread at a time."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock = threading.Lock()
        self._cached = functools.lru_cache(maxsize=1)(self._read)

    def loader(self, location: str, state: str) -> Callable[[], Take]:
        def load() -> Take:
            with self._lock:
                return self._cached(location, state)

        return load

    def _read(self, location: str, state: str) -> Take:
        notices, source = Notices(), replace(self._settings.source, state=state or None)
        opener = simulated_recording if location == "demo" else functools.partial(open_location, location)
        with opener(source, notices) as recording:
            take = load_take(recording, self._settings, notices)
        remarks = [notice.text for notice in notices.current() if notice.topic == "store"]
        return dataclasses.replace(take, origin=". ".join([f"{take.origin} ({take.filters})", *remarks]))


def _bar_lines(recording: Recording, settings: Settings, notices: Notices) -> list[tuple[float, int]]:
    tempo = settings.tempo
    if is_clock(tempo):
        notices.warn("tempo", f"A file cannot be cut by the live clock '{tempo.input}', so it is not used.")
        tempo = replace(tempo, input=None, offset_s=0.0)
    beats = open_tempo(tempo, recording.beats).advance(recording.duration_s)
    return sorted((beat.time_s, beat.bar) for beat in beats if beat.number == 1)


def _stored(recording: Recording, notices: Notices) -> Stored | None:
    if recording.beats is None:  # Only eegterm's own recordings have them.
        return None
    path = store_path(recording.path)
    try:
        if not path.is_file():
            raise UnusableStore(f"There is no {path.name}")
        stored = read_store(path, recording.duration_s + 1e-6)
        same_shape = len(stored.take.info.channels) == len(recording.info.channels)
        if not same_shape or stored.about.get("recording") != fingerprint(recording.path):
            raise UnusableStore(f"{path.name} belongs to another recording")
    except UnusableStore as error:
        notices.warn("store", f"{error.cause}, so the frames are computed.")
        return None
    return stored


def _serves(stored: Stored, recording: Recording, settings: Settings, notices: Notices) -> bool:
    if analysis_of(settings) not in (analysis_of(Settings()), stored.about.get("analysis")):
        return False
    count = len(stored.take.frames)
    if count and FRAME_S + count * HOP_S >= recording.duration_s - _LAG_S:
        return True
    name = store_path(recording.path).name
    notices.warn("store", f"{name} covers only part of the recording, so the frames are computed.")
    return False


def _computed(
    recording: Recording,
    info: SignalInfo,
    rows: list[int] | None,
    settings: Settings,
    notices: Notices,
    reach: Reach | None,
) -> Iterator[FrameRow]:
    settings = replace(settings, focus=replace(settings.focus, start=True))
    for frame in band_frames(recording, info, settings, notices, rows):
        if reach:
            reach(frame.stop / recording.samples)
        yield frame_row(frame, info.fs)


def _with_focus(frames: Frames, info: SignalInfo, settings: Settings, notices: Notices) -> Frames:
    """If focus was never started, it is followed from the first frame on, as in any other file."""
    if frames.focus.any():
        return frames
    counted = counted_channels(info, settings, notices)
    focus = Focus(replace(settings.focus, start=True))
    words = [
        focus.add(None if flagged else power[usable & counted].sum(axis=0, dtype=float)).word
        for flagged, power, usable in zip(frames.flagged, frames.power, frames.usable, strict=True)
    ]
    return dataclasses.replace(frames, focus=np.array([FOCUS_WORDS.index(word) for word in words]))
