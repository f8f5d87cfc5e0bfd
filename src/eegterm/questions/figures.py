"""Answers about measures: statistics, comparisons, trends, extremes and rankings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegterm.config.settings import BANDS
from eegterm.core.text import counted
from eegterm.questions.facts import bar_at
from eegterm.questions.frames import FACE_VALUES, Take
from eegterm.questions.periods import bar_spans
from eegterm.questions.series import Period, Place, Series, everywhere, places_in, series_of, throughout
from eegterm.questions.words import moment, sparkline, stretch, table

_LEVEL = 0.25
"""A fitted change below this share of the spread from the 10th to the 90th percentile is called level."""
_SPARK_CELLS = 40
_RANKED = 5


@dataclass(frozen=True)
class Figures:
    take: Take
    absolute: bool = False

    def series(self, measure: str, place: Place, period: Period) -> Series:
        return series_of(self.take, measure, place, self.absolute).within(period.spans)

    def subject(self, measure: str, place: Place | None, period: Period) -> str:
        name = f"{'absolute' if self.absolute else 'relative'} {measure}" if measure in BANDS else measure
        whole = place == everywhere(self.take) and measure not in BANDS
        where = "" if place is None or whole or measure in FACE_VALUES else f" {_at(place)}"
        return f"{name[0].upper()}{name[1:]}{where}{f', {period.name}' * (period != throughout(self.take))}"

    def statistics(self, measures: Sequence[str], place: Place, period: Period) -> list[str]:
        rows = [["", "mean", "median", "p10", "p90", "per minute"]]
        for measure in measures:
            if series := self.series(measure, place, period):
                *levels, slope = series.stats()
                rows.append([measure, *map(series.show, levels), series.show_change(slope)])
        if len(measures) > 1 and rows[1:]:
            return [f"{self._heading(measures, [place])}:", *table(rows)]
        subject = self.subject(measures[0], place, period)
        if not rows[1:]:
            return [f"{subject}: no signal."]
        _, mean, median, low, high, _ = rows[1]
        return [f"{subject}: mean {mean}, median {median}, and from {low} to {high} for 80% of the time."]

    def comparison(self, measures: Sequence[str], places: Sequence[Place], periods: Sequence[Period]) -> list[str]:
        cases = [(place, period) for place in places for period in periods]
        found = [[self.series(measure, *case) for measure in measures] for case in cases]
        names = [
            ", ".join([place.name] * (len(places) > 1) + [period.name] * (periods != [throughout(self.take)]))
            for place, period in cases
        ]
        rows = [[name, *(s.show(s.mean()) for s in row)] for name, row in zip(names, found, strict=True)]
        lines = [f"{self._heading(measures, places)}, as means:", *table([["", *measures], *rows])]
        if len(cases) == 2:
            where = [_at(place) for place in places] if places[1:] else [_when(period) for period in periods]
            lines += _difference(measures, found[0], found[1], where)
        return lines

    def trend(self, measure: str, place: Place, period: Period) -> list[str]:
        series, subject = self.series(measure, place, period), self.subject(measure, place, period)
        if len(series) < 4:
            return [f"{subject}: too few frames for a trend."]
        stats, (start_s, end_s) = series.stats(), series.time_s[[0, -1]]
        change = stats.slope * (end_s - start_s) / 60
        level = abs(change) <= max(_LEVEL * (stats.p90 - stats.p10), 1e-3 * abs(stats.mean))
        halves = [series.show(half) for half in series.profile(start_s, end_s, 2)]
        shape = sparkline(series.profile(start_s, end_s, min(_SPARK_CELLS, len(series) // 2)))
        course = "about level" if level else "rising" if change > 0 else "falling"
        brief = end_s - start_s < 60
        pace = f"{series.show_change(change)} in all" if brief else f"{series.show_change(stats.slope)} a minute"
        return [
            f"{subject}: {course}, {pace}; {halves[0]} in the first half, {halves[1]} in the second.",
            f"  {moment(series.start_s[0])} {shape} {moment(series.end_s[-1])}",
        ]

    def extreme(self, measure: str, place: Place, period: Period, high: bool) -> list[str]:
        series, subject = self.series(measure, place, period), self.subject(measure, place, period)
        if not series:
            return [f"{subject}: no signal."]

        def found(among: Series) -> tuple[str, bool]:
            at = among.values.argmax() if high else among.values.argmin()
            time_s = float(among.time_s[at])
            return (
                f"{moment(time_s)}{bar_at(self.take, time_s)}, with {among.show(among.values[at])}",
                among.flagged[at],
            )

        where, flagged = found(series)
        mean = series.show(series.mean())
        text = f"{subject}: {'highest' if high else 'lowest'} at {where} against a mean of {mean}."
        if flagged:
            clean = series.only(~series.flagged)
            text += " That frame is flagged" + (f"; among clean ones it is at {found(clean)[0]}." if clean else ".")
        return [text]

    def ranked_places(self, measure: str, places: Sequence[Place], period: Period, high: bool) -> list[str]:
        """Channels that were mostly unusable take no part, unless all were."""
        sound = self.take.frames.usable.mean(axis=0) >= 0.5
        fit = [place for place in places if sound[list(place.rows)].any()] or places
        found = [(place.name, series) for place in fit if (series := self.series(measure, place, period))]
        lines = self._ranking(self.subject(measure, None, period), "at", [(n, s, s.mean()) for n, s in found], high)
        return lines + [f"Left out as mostly unusable: {len(places) - len(fit)}."] * (len(fit) < len(places))

    def ranked_bars(self, measure: str, place: Place, period: Period, high: bool) -> list[str]:
        series = self.series(measure, place, period)
        found = [
            (f"bar {bar} ({stretch(*span)})", series, float(values.mean()))
            for bar, span in bar_spans(self.take)
            if any(start_s <= sum(span) / 2 <= end_s for start_s, end_s in period.spans)
            and len(values := series.values[places_in(series.start_s, series.end_s, span)])
        ]
        return self._ranking(self.subject(measure, place, period), "in", found, high)

    def ranked_bands(self, place: Place, period: Period, high: bool) -> list[str]:
        found = [(band, series, series.mean()) for band in BANDS if (series := self.series(band, place, period))]
        when = f", {period.name}" * (period != throughout(self.take))
        return self._ranking(self._heading(BANDS, [place]) + when, "in", found, high)

    def _ranking(self, subject: str, word: str, found: list[tuple[str, Series, float]], high: bool) -> list[str]:
        if not found:
            return [f"{subject}: no signal."]
        ranked = sorted(found, key=lambda entry: entry[2], reverse=high)[:_RANKED]
        top = max(abs(value) for _, _, value in ranked) or 1.0
        lines = table([[name, series.show(value)] for name, series, value in ranked])
        bars = ("━" * int(np.ceil(24 * abs(value) / top)) for _, _, value in ranked)
        head = f"{subject}: {'highest' if high else 'lowest'} {word} {ranked[0][0]}."
        return [head, *(f"{line}  {bar}" for line, bar in zip(lines, bars, strict=True))]

    def _heading(self, measures: Sequence[str], places: Sequence[Place]) -> str:
        where = f" {_at(places[0])}" * (len(places) == 1 and not set(measures) <= set(FACE_VALUES))
        if set(measures) & set(BANDS):
            return f"{'Absolute' if self.absolute else 'Relative'} power{where}"
        return ", ".join(measures).capitalize() + where


def _difference(measures: Sequence[str], first: list[Series], second: list[Series], where: list[str]) -> list[str]:
    pairs = [(measure, a, b) for measure, a, b in zip(measures, first, second, strict=True) if a and b]
    if not (pairs := [pair for pair in pairs if pair[0] in BANDS] or pairs[:1]):
        return []
    measure, a, b = max(pairs, key=lambda pair: abs(pair[1].mean() - pair[2].mean()))
    change = a.mean() - b.mean()
    size = a.show_change(abs(change)).lstrip("+")
    lead = f"The largest difference: {measure}" if pairs[1:] else measure.capitalize()
    if a.show(a.mean()) == b.show(b.mean()):
        return [f"{lead} is the same in both."]
    return [f"{lead} is {size} {'higher' if change > 0 else 'lower'} {where[0]} than {where[1]}."]


def _when(period: Period) -> str:
    if period.name.startswith(("before", "after", "during", "around", "between", "from", "overall")):
        return period.name
    at_a_point = period.spans[0][0] == period.spans[0][1] or period.name in ("the start", "the end")
    return f"{'at' if at_a_point else 'in'} {period.name}"


def _at(place: Place) -> str:
    if len(place.rows) == 1:
        return f"at {place.name}"
    return (
        "over all channels"
        if place.name == "all channels"
        else f"over {counted(len(place.rows), f'{place.name} channel')}"
    )
