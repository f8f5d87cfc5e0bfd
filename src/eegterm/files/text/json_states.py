"""JSON recordings, flat or nested, which hold one or more states."""

import math
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError, suggest
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, Channel, Event, Floats, SignalInfo, unique_names
from eegterm.files.base import Recording
from eegterm.files.text import units
from eegterm.files.text.json_stream import Parser, Series
from eegterm.files.text.lines import head_text, open_decoded, quoted
from eegterm.files.text.markers import code_label
from eegterm.files.text.recording import TextRecording
from eegterm.files.units import Unit

NAME = "JSON"
VERSION = 1
_VALUES_AT_ONCE = 2**18
_IN_MEMORY_BYTES = 2**20
_NO_STATES = ("t", "time", "times", "timestamps", "events", "markers", "channels")
_LAYOUTS = (
    'Write {"fs": 250, "NAME": [µV, ...]} or {"fs": 250, "activities": {"NAME": {"signals": {"C3": [...]}}}}.'
)

Members = Mapping[str, object]


def recognises(head: bytes) -> bool:
    """Also under a comment, which is then named as the fault, so that it is not taken for a table."""
    text = re.sub(r"\A\s*+(?:(?://|/\*|#|```).*+\s*+)*+", "", head_text(head))
    return re.match(r'\{\s*(["}/]|\Z)|\[\s*([\[{]|-?[\d.]+\s*,)', text) is not None


def read(path: Path, settings: SourceSettings, notices: Notices) -> Recording:
    with open_decoded(path) as file, tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as store:
        document = Parser(file, path, store).document()
        top = _folded(document)
        if isinstance(version := top.get("version"), float) and version > VERSION and "activities" in top:
            raise EegtermError(f"{path} is a recording of version {version:g}", "Update eegterm to read it.")
        states = _states(document)
        picked = _pick(states, settings.state, path, notices)
        state = states[picked]
        signals = _signals(state, path)
        fs = _rate(state.get("fs", top.get("fs")), settings.fs, path)
        titles = [units.split_unit(name.strip()) for name in signals]
        listed = _stated_units(state.get("units", top.get("units")), list(signals), path)
        stated = [unit or named for unit, (_, named) in zip(listed, titles, strict=True)]
        names = zip(unique_names([name for name, _ in titles]), stated, strict=True)
        info = SignalInfo(
            fs, tuple(Channel(name, unit=unit.name) if unit else Channel(name) for name, unit in names)
        )
        series, step = list(signals.values()), _VALUES_AT_ONCE // len(signals)

        def piece(start: int) -> Floats:
            return np.array([one.read(start, start + step) for one in series])

        with TextRecording(path, NAME, len(series), fs).filling(notices) as recording:
            recording.found += _events(state.get("events"), path)
            factors = units.factors(path, stated, settings.units, piece(0), notices)
            for start in range(0, series[0].length, step):
                recording.append(Block(piece(start) * factors))
    recording.info = info
    recording.offer(list(states), picked)
    return recording


def _folded(value: object) -> Members:
    """An object with its keys in lower case; empty for anything else."""
    return {key.strip().lower(): member for key, member in value.items()} if isinstance(value, dict) else {}


def _states(document: object) -> dict[str, Members]:
    """Either layout, as the nested one's activities."""
    top = _folded(document)
    if isinstance(activities := top.get("activities"), dict):
        return {name: _folded(activity) for name, activity in activities.items()}
    return {
        name: {"signals": {"": values}, "events": top.get("events")}
        for name, values in (document.items() if isinstance(document, dict) else ())
        if isinstance(values, Series) and name.lower() not in _NO_STATES
    }


def _pick(states: dict[str, Members], wanted: str | None, path: Path, notices: Notices) -> str:
    if not states:
        raise EegtermError(f"{path} is JSON, but holds no recording", _LAYOUTS)
    if wanted is None:
        first, *others = states
        if others:
            notices.info("state", f"{path.name}: reading {first}; --state picks {', '.join(others[:12])}.")
        return first
    for name in sorted(states, key=lambda name: name != wanted):
        if name.lower() == wanted.strip().lower():
            return name
    raise EegtermError(f"{path} has no state '{wanted}'", suggest(wanted, states))


def _signals(state: Members, path: Path) -> dict[str, Series]:
    signals = state.get("signals")
    if not isinstance(signals, dict) or not signals:
        raise EegtermError(f"{path} has no signals in that state", _LAYOUTS)
    first = next(iter(signals))
    for name, series in signals.items():
        if not isinstance(series, Series):
            raise EegtermError(f"{path}: the signal {quoted(name)} is not a list of numbers", _LAYOUTS)
        if series.fault:
            raise EegtermError(series.fault, "Write null for a missing sample.")
        if series.length != signals[first].length:
            raise EegtermError(
                f"{path}: {quoted(name)} has {series.length:,} samples, but {quoted(first)} has "
                f"{signals[first].length:,}",
                "Give every signal the same length.",
            )
    return signals


def _finite(value: object) -> float | None:
    try:
        number = float(value) if isinstance(value, float | str) else math.nan
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _rate(stated: object, given: float | None, path: Path) -> float:
    if (fs := _finite(stated)) is not None:
        return fs
    if given is None:
        raise EegtermError(f'{path} has no number "fs" for its sampling rate', "Give it with --fs.")
    return given


def _stated_units(stated: object, names: list[str], path: Path) -> list[Unit | None]:
    by_name = _folded(stated)
    found: list[Unit | None] = []
    for name in names:
        text = stated if isinstance(stated, str) else by_name.get(name.strip().lower())
        unit = units.find_unit(text) if isinstance(text, str) else None
        if text is not None and unit is None:
            raise EegtermError(
                f"{path}: {quoted(str(text))} is not a unit of EEG or MEG", "Write µV, mV, V, nV, fT or fT/cm."
            )
        found.append(unit)
    return found


def _events(listed: object, path: Path) -> list[Event]:
    advice = 'Write "events": [{"time": 4.0, "label": "Left Fist"}].'
    if listed is not None and not isinstance(listed, list):
        raise EegtermError(f'{path}: "events" is not a list of objects', advice)
    events = []
    for number, entry in enumerate(map(_folded, listed or ()), 1):
        time_s, duration_s = _finite(entry.get("time")), _finite(entry.get("duration") or 0.0)
        label = entry.get("label")
        if time_s is None or duration_s is None or max(abs(time_s), duration_s) > 1e9 or duration_s < 0:
            raise EegtermError(f"{path}: event {number} has no time and duration in seconds", advice)
        if not isinstance(label, str | float):
            raise EegtermError(f"{path}: event {number} has no label", advice)
        events.append(Event(time_s, label if isinstance(label, str) else code_label(label), duration_s))
    return sorted(events, key=lambda event: event.time_s)
