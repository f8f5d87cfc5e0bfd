"""Any CSV or TSV with a column for each channel, and the named tables that build on it."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError
from eegterm.core.limits import MAX_CHANNELS
from eegterm.core.notices import Notices
from eegterm.core.stream import Channel, Floats, SignalInfo, unique_names
from eegterm.files.base import Recording
from eegterm.files.text import units
from eegterm.files.text.columns import Columns, classify, role, words
from eegterm.files.text.fields import DAY_S, is_blank
from eegterm.files.text.layout import Layout, find_layout, take_sample
from eegterm.files.text.lines import head_lines, quoted
from eegterm.files.text.markers import MarkerColumn, unescaped
from eegterm.files.text.recording import TextRecording
from eegterm.files.text.table import Chunk, Table, open_table
from eegterm.files.text.timeline import Timeline

NAME = "CSV, TSV"
_OPENING_ROWS = 2**15
_OPENING_VALUES = 2**20
"""The rate and the unit are judged on this much of the start."""
_MOST_COLUMNS = 2 * MAX_CHANNELS
_LISTED = 8


def recognises(head: bytes) -> bool:
    layout = find_layout(take_sample(head_lines(head)))
    return layout is not None and (bool(layout.names) or layout.width > 1 or len(layout.rows) > 1)


def read(path: Path, settings: SourceSettings, notices: Notices) -> Recording:
    return TableReader(path, settings, notices).read()


class Rows(NamedTuple):
    samples: Floats
    times: Floats
    lines: list[int]
    labels: list[tuple[int, str]]


class TableReader:
    """A subclass can choose the columns, and say what it knows of the rate."""

    format = NAME

    def __init__(self, path: Path, settings: SourceSettings, notices: Notices) -> None:
        self.path, self.settings, self.notices = path, settings, notices

    def choose(self, names: list[str], chunk: Chunk) -> Columns:
        columns = classify(names, chunk, self.settings.fs)
        if not _is_export(names):
            auxiliary = [column for column in columns.signals if "aux" in words(names[column])]
            columns.signals = [column for column in columns.signals if column not in auxiliary]
            columns.left_out += auxiliary
        if not any(names):
            self.notices.info("names", f"{self.path.name} has no header; --names names its channels.")
        if left_out := [names[column] or f"column {column + 1}" for column in sorted(columns.left_out)]:
            listed = ", ".join(left_out[:_LISTED]) + " and more" * (len(left_out) > _LISTED)
            self.notices.info("columns", f"{self.path.name}: left out, as not EEG: {listed}.")
        return columns

    def channel_title(self, name: str) -> str:
        return name

    def expected_fs(self, layout: Layout, times: Floats) -> float | None:
        """The rate to use unless the times clearly show another."""
        return layout.stated_fs or self.settings.fs

    def read(self) -> Recording:
        with open_table(self.path, self.notices) as table, np.errstate(all="ignore"):
            names, chunks = self._named_chunks(table)
            first = next(chunks)
            columns = self.choose(names, first)
            if not columns.signals:
                raise EegtermError(
                    f"{self.path} has no column of EEG among {quoted(', '.join(names))}",
                    "Write a column of numbers for each channel.",
                )
            rows = _parsed(itertools.chain([first], chunks), columns, _is_export(names))
            opening = _opening(rows)
            timeline = self._timeline(table.layout, names, columns, np.concatenate([r.times for r in opening]))
            titles = [units.split_unit(self.channel_title(names[column])) for column in columns.signals]
            named = zip(unique_names([name for name, _ in titles]), titles, strict=True)
            channels = (Channel(name, unit=unit.name) if unit else Channel(name) for name, (_, unit) in named)
            info = SignalInfo(timeline.fs, tuple(channels))
            start = np.hstack([piece.samples for piece in opening])
            factors = units.factors(self.path, [u for _, u in titles], self.settings.units, start, self.notices)
            with TextRecording(self.path, self.format, len(titles), info.fs).filling(self.notices) as recording:
                for piece, following in itertools.pairwise(itertools.chain(opening, rows, [None])):
                    assert piece is not None
                    lost = timeline.lost(piece.times, following.times if following else np.empty(0), piece.lines)
                    recording.add_rows(piece.samples * factors, lost, piece.lines, piece.labels)
                timeline.finish()
        recording.info = info
        return recording

    def _named_chunks(self, table: Table) -> tuple[list[str], Iterator[Chunk]]:
        layout = table.layout
        names = [unescaped(name) for name in layout.names] or [""] * layout.width
        if (width := max(len(names), layout.width)) > _MOST_COLUMNS:
            raise EegtermError(
                f"{self.path} has {width:,} columns",
                f"eegterm takes up to {MAX_CHANNELS} channels, with one sample to a line.",
            )
        if len(names) == layout.width - 1 and _counts_rows(layout):
            # R names no column of row numbers.
            names.insert(0, "")
        optional = sum(1 for _ in itertools.takewhile(lambda name: role(name) == "marker", reversed(names)))
        chunks = table.chunks(len(names), max(1, min(len(names) - optional, layout.width)))
        if not layout.names:
            first = next(chunks)
            chunks = itertools.chain([_without_numbering(first)], chunks)
        return names, chunks

    def _timeline(self, layout: Layout, names: list[str], columns: Columns, times: Floats) -> Timeline:
        fs = self.expected_fs(layout, times)
        if columns.time is not None:
            name = quoted(names[columns.time]) if names[columns.time] else f"number {columns.time + 1}"
            return Timeline(self.path, name, times, columns.unit_s, fs, self.notices)
        if fs is None:
            raise EegtermError(f"{self.path} has no time column and does not state its rate", "Give it with --fs.")
        # A count of samples shows holes as a time does, whatever it goes up by.
        step = float(np.median(np.diff(times))) if len(times) > 1 else math.nan
        return Timeline(
            self.path, "of sample numbers", times, 1 / fs / step if step > 0 else None, fs, self.notices
        )


def _is_export(names: list[str]) -> bool:
    return names[0].lower() == "time_s" and names[-1].lower() == "event"


def _counts_rows(layout: Layout) -> bool:
    numbers = np.array([layout.numerals.number(row[0]) for row in layout.rows], float)
    return len(numbers) > 1 and bool((np.diff(numbers) == 1).all())


def _without_numbering(chunk: Chunk) -> Chunk:
    """pandas heads nameless columns 0, 1, 2, after a blank over its row numbers."""
    first, *rest = [[field.strip() for field in row] for row in chunk.rows[:9]]
    names = first[1:] if first[0] == "" else first
    plain = all(field.lstrip("-").isdecimal() for row in rest for field in row)
    if rest and names == [str(n) for n in range(len(names))] and (len(names) > 3 or not plain):
        return Chunk(chunk.path, chunk.numerals, chunk.lines[1:], chunk.rows[1:])
    return chunk


def _parsed(chunks: Iterator[Chunk], columns: Columns, exported: bool) -> Iterator[Rows]:
    readers: dict[int, MarkerColumn] = {}
    clock = columns.counter if columns.time is None else columns.time
    last = math.nan
    for chunk in chunks:
        samples = chunk.numbers(columns.signals)
        if clock is None:
            times = np.full(len(chunk.rows), np.nan)
        elif columns.dated:
            times = chunk.clock(clock)
            if np.fmax.reduce(times) < DAY_S:
                times = _unwrapped(times, last, DAY_S, DAY_S / 2)
        elif columns.time is None and columns.wraps:
            times = _unwrapped(chunk.numbers([clock])[0], last, 256, 0)
        else:
            times = chunk.numbers([clock])[0]
        last = np.fmax.reduce(times, initial=last)
        # A row with a marker and no values is an event between two samples.
        alone = np.asarray(np.isnan(samples).all(axis=0))
        for row in np.flatnonzero(alone).tolist():
            alone[row] = not all(is_blank(chunk.rows[row][column]) for column in columns.markers)
            alone[row] &= not chunk.rows[row][columns.signals[0]].strip()
        places: list[int] = (np.cumsum(~alone) - ~alone).tolist()
        labels: list[tuple[int, str]] = []
        for column in columns.markers:
            texts = chunk.texts(column)
            if column not in readers:
                listing = exported and 2 * sum(not text.strip() for text in texts) >= len(texts)
                readers[column] = MarkerColumn(chunk.numerals, listing)
            labels += [(places[row], label) for row, label in readers[column](texts, alone.tolist())]
        labels.sort(key=lambda label: label[0])
        yield Rows(samples[:, ~alone], times[~alone], list(itertools.compress(chunk.lines, ~alone)), labels)


def _unwrapped(times: Floats, last: float, cycle: float, slack: float) -> Floats:
    """A step back of more than `slack` starts a new cycle."""
    known = np.isfinite(times)
    steps = np.nan_to_num(np.diff(times[known], prepend=last))
    times[known] += np.maximum(np.ceil((-steps - slack) / cycle), 0).cumsum() * cycle
    return times


def _opening(rows: Iterator[Rows]) -> list[Rows]:
    opening, count = [], 0
    for piece in rows:
        opening.append(piece)
        count += len(piece.times)
        if count >= min(_OPENING_ROWS, _OPENING_VALUES / len(piece.samples)):
            break
    return opening
