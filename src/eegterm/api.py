"""What `import eegterm` offers: read a file, and analyse it by bars."""

import math
import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from eegterm.config.load import load_settings
from eegterm.config.settings import BANDS, Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Floats
from eegterm.engine.analysis import Analysis, Bar, refuse_clock
from eegterm.files.select import open_recording
from eegterm.sources.channels import customise

__all__ = ["BANDS", "Bar", "EegtermError", "Signal", "analyze", "read"]

File = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Signal:
    fs: float
    channels: tuple[str, ...]
    units: tuple[str, ...]
    samples: Floats
    """(channels, samples), unfiltered, with lost samples filled."""
    start_s: float
    """The time of the first sample. Like the events' times, it counts from the start of the file."""
    events: tuple[tuple[float, str], ...]


def read(
    file: File,
    *,
    channels: Sequence[str] | None = None,
    start_s: float = 0.0,
    end_s: float = math.inf,
    fs: float | None = None,
    config: File | None = None,
) -> Signal:
    """A recording in any format that eegterm reads, or a part of it."""
    if not 0 <= start_s <= end_s:
        raise EegtermError(f"{start_s:g} s to {end_s:g} s is no stretch of a recording")
    settings, notices = _settings(config, {"source.fs": fs}), Notices()
    with open_recording(Path(file), settings.source, notices) as recording:
        info = customise(recording.info, settings.source)
        rows = [info.index(name) for name in _names(channels) or settings.source.channels or info.names]
        start, stop = (round(min(time_s * info.fs, recording.samples)) for time_s in (start_s, end_s))
        if start == stop:
            raise EegtermError(f"{file} has no sample from {start_s:g} s to {end_s:g} s")
        signal = Signal(
            fs=info.fs,
            channels=tuple(info.channels[row].name for row in rows),
            units=tuple(info.channels[row].unit for row in rows),
            samples=recording.read_rows(rows, start, stop),
            start_s=start / info.fs,
            events=tuple(
                (event.time_s, event.label) for event in recording.markers if start_s <= event.time_s < end_s
            ),
        )
    _warn(notices)
    return signal


def analyze(
    file: File,
    *,
    tempo: float | File | None = None,
    meter: str | None = None,
    bars: int | None = None,
    offset_s: float | None = None,
    filtered: bool = True,
    channels: Sequence[str] | None = None,
    fs: float | None = None,
    config: File | None = None,
) -> Iterator[Bar]:
    """The bar table of `eegterm analyze`, a bar at a time. The file is read as the bars are asked for."""
    given = {
        "tempo.input": os.fspath(tempo) if isinstance(tempo, os.PathLike) else tempo,
        "tempo.meter": meter,
        "tempo.offset_s": offset_s,
        "window.bars": bars,
        "source.fs": fs,
    }
    unfiltered = {} if filtered else {"filters.bandpass": False, "filters.notch": "off", "filters.car": False}
    settings, notices = _settings(config, {**given, **unfiltered}), Notices()
    refuse_clock(settings)
    with open_recording(Path(file), settings.source, notices) as recording:
        yield from Analysis(recording, settings, notices, _names(channels)).bars()
    _warn(notices)


def _settings(config: File | None, given: dict[str, object]) -> Settings:
    # numpy's numbers are not Python's, and have `item` to become so.
    plain = {
        key: value.item() if hasattr(value, "item") else value for key, value in given.items() if value is not None
    }
    return load_settings(None if config is None else os.fspath(config), plain)


def _names(channels: Sequence[str] | None) -> list[str]:
    return [channels] if isinstance(channels, str) else [] if channels is None else list(channels)


def _warn(notices: Notices) -> None:
    for notice in notices.current():
        warnings.warn(notice.text, stacklevel=3)
