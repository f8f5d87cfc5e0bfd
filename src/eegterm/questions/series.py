"""One measure through time, and its statistics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eegterm.config.settings import BANDS
from eegterm.core.stream import Flags, Floats
from eegterm.feedback.focus import engagement_of
from eegterm.questions.frames import FACE_VALUES, Take

Span = tuple[float, float]
_SLACK_S = 0.01


class Place(NamedTuple):
    name: str
    rows: tuple[int, ...]


class Period(NamedTuple):
    name: str
    spans: tuple[Span, ...]


class Stats(NamedTuple):
    mean: float
    median: float
    p10: float
    p90: float
    slope: float
    """By least squares, per minute."""


@dataclass(frozen=True)
class Series:
    """In order of time, and without the frames that have no value."""

    start_s: Floats
    end_s: Floats
    values: Floats
    flagged: Flags
    unit: str
    """% stands for a share from 0 to 1."""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def time_s(self) -> Floats:
        return (self.start_s + self.end_s) / 2

    def only(self, kept: Flags) -> "Series":
        return Series(self.start_s[kept], self.end_s[kept], self.values[kept], self.flagged[kept], self.unit)

    def within(self, spans: Sequence[Span]) -> "Series":
        return self.only(inside(self.start_s, self.end_s, spans))

    def mean(self) -> float:
        return float(self.values.mean()) if len(self) else np.nan

    def stats(self) -> Stats:
        """Of a series that is not empty."""
        low, median, high = np.percentile(self.values, (10, 50, 90)).tolist()
        minutes = (self.time_s - self.time_s.mean()) / 60
        slope = float(minutes @ self.values / (minutes @ minutes)) if minutes.any() else 0.0
        return Stats(self.mean(), median, low, high, slope)

    def profile(self, start_s: float, end_s: float, count: int) -> Floats:
        """The means of so many equal stretches; NaN for one that is empty."""
        sums, counts = (
            np.histogram(self.time_s, count, (start_s, end_s), weights=w)[0] for w in (self.values, None)
        )
        return np.asarray(sums / np.where(counts > 0, counts, np.nan))

    def show(self, value: float) -> str:
        if np.isnan(value):
            return "-"
        if self.unit == "%":
            return f"{100 * value:.1f}%"
        return f"{value:,.{0 if abs(value) >= 100 else 2}f} {self.unit}".rstrip()

    def show_change(self, value: float) -> str:
        return f"{100 * value:+.1f} points" if self.unit == "%" else "+" * (value >= 0) + self.show(value)


def places_in(start_s: Floats, end_s: Floats, span: Span) -> slice:
    """The frames wholly inside a span; or else the one nearest its middle, if that is near at all."""
    first = int(np.searchsorted(start_s, span[0] - _SLACK_S))
    stop = int(np.searchsorted(end_s, span[1] + _SLACK_S, "right"))
    if first < stop or not len(start_s):
        return slice(first, stop)
    middle_s, length_s = sum(span) / 2, float(end_s[0] - start_s[0])
    after = int(np.searchsorted(start_s, middle_s - length_s / 2))
    distance_s, nearest = min(
        (abs((start_s[at] + end_s[at]) / 2 - middle_s), at) for at in (after - 1, after) if 0 <= at < len(start_s)
    )
    return slice(nearest, nearest + int(distance_s <= length_s / 2 + 0.5))


def inside(start_s: Floats, end_s: Floats, spans: Sequence[Span]) -> Flags:
    kept = np.zeros(len(start_s), bool)
    for span in spans:
        kept[places_in(start_s, end_s, span)] = True
    return kept


def everywhere(take: Take) -> Place:
    names = take.info.names
    return Place("all channels" if names[1:] else names[0], tuple(range(len(names))))


def throughout(take: Take) -> Period:
    return Period("overall", ((take.start_s, take.end_s),))


def series_of(take: Take, measure: str, place: Place, absolute: bool = False) -> Series:
    """`measure` is a band, a ratio such as theta/beta, engagement, or a face value."""
    frames, unit = take.frames, ""
    if measure in FACE_VALUES:
        time_s, values = take.faces[:, 0], take.faces[:, 1 + FACE_VALUES.index(measure)]
        return Series(time_s, time_s, values, np.zeros(len(values), bool), unit).only(np.isfinite(values))
    if measure == "engagement" and place == everywhere(take):
        values = np.where(frames.flagged, np.nan, frames.engagement)
    else:
        rows, channels = list(place.rows), take.info.channels
        if absolute:
            rows = [row for row in rows if channels[row].unit == channels[rows[0]].unit]
        total = frames.total[:, rows]
        counted = ~np.isnan(total)
        if len(rows) > 1 and (usable := counted & frames.usable[:, rows]).any():
            counted = usable
        count = np.where(counted.any(axis=1), counted.sum(axis=1), np.nan)

        def mean(band: str, share: bool = False) -> Floats:
            power = frames.power[:, rows, BANDS.index(band)]
            return np.asarray((power / total if share else power).sum(axis=1, dtype=float, where=counted) / count)

        if measure == "engagement":
            values = engagement_of(np.column_stack([mean(band) for band in BANDS]))
        elif "/" in measure:
            above, below = map(mean, measure.split("/"))
            values = above / np.where(below > 0, below, np.nan)
        else:
            values = mean(measure, share=not absolute)
            unit = "%" if not absolute else f"{channels[rows[0]].unit}²".replace("fT/cm", "(fT/cm)")
    return Series(frames.start_s, frames.end_s, values, frames.flagged, unit).only(np.isfinite(values))


def summary(take: Take, rows: Sequence[int]) -> dict[str, dict[str, dict[str, float | None]]]:
    """Relative power by channel and band, over every frame in which the channel has real samples."""

    def numbers(row: int, band: str) -> dict[str, float | None]:
        series = series_of(take, band, Place("", (row,)))
        if not series:
            return dict.fromkeys(Stats._fields)
        return {name: float(f"{value:.7g}") for name, value in series.stats()._asdict().items()}

    return {take.info.channels[row].name: {band: numbers(row, band) for band in BANDS} for row in rows}
