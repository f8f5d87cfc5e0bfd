"""The explorer's three plots as lines of text: the trace, the spectrogram and relative band power."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from eegterm.config.settings import BANDS
from eegterm.core.stream import Event, Floats
from eegterm.dsp.spectrum import decibels
from eegterm.engine.picture import TOP_HZ, Picture
from eegterm.tempo.base import Beat
from eegterm.ui.explorer.model import Exploration, Pane
from eegterm.ui.heat import Cells, colour_key, heat_cells, is_shaded, levels
from eegterm.ui.lines import Line, clipped, gap, ruler, runs
from eegterm.ui.raster import DOTS, waveforms
from eegterm.ui.units import SYMBOLS, compact, round_up
from eegterm.ui.widgets.canvas import Body, Look

T = TypeVar("T", Event, Beat)

LEFT, RIGHT = 7, 7
RANGE_DB = 35
_LEAST_BAR_CELLS = 6


class Plots:
    def __init__(self, model: Exploration, pane: Pane, picture: Picture, look: Look) -> None:
        self._model, self._pane, self._picture, self._look = model, pane, picture, look
        self._request = request = picture.request
        self._cells = request.cells
        self._plain = is_shaded(look)
        self._events = self._visible(pane.lens.recording.markers)
        lines = self._visible(pane.lines)
        every = 2 ** math.ceil(math.log2(max(1.0, len(lines) * _LEAST_BAR_CELLS / request.cells)))
        self._bars = [line for line in lines if (line.bar - 1) % every == 0]
        self._marks = {self._column(line.time_s): ("┊", "muted") for line in self._bars}
        if len(self._events) < request.cells / 2:
            self._marks |= {self._column(event.time_s): ("╎", "warning") for event in self._events}
        self._cursor = min(self._column(model.cursor_s), request.cells - 1)

    def body(self, height: int) -> Body:
        rows = height - 3
        band_rows = max(3, round(rows * 0.18))
        trace_rows = (rows - band_rows) * 9 // 20
        events = [(self._column(e.time_s), f"◆ {clipped(e.label, 14)}", "warning") for e in self._events[:200]]
        lines = [
            *self._trace(trace_rows),
            [("Hz ".rjust(LEFT - 1), "muted"), gap(1), *ruler(self._cells, events), (" dB", "muted")],
            *self._spectrogram(rows - band_rows - trace_rows),
            *self._bands(band_rows),
            [("s ".rjust(LEFT - 1), "muted"), gap(1), *ruler(self._cells, self._times())],
        ]
        bars = [(self._column(line.time_s), f"┴ {line.bar} ", "muted") for line in self._bars]
        base = [("─ ", "border"), ("bar", "muted"), (" ─", "border"), *ruler(self._cells, bars, ("─", "border"))]
        return Body(lines, base=[*base, ("─" * RIGHT, "border")])

    def _trace(self, rows: int) -> list[Line]:
        picture, scale = self._picture, self._model.scale_uv or self._model.auto_scale_uv
        lows, highs = np.stack((picture.trace, picture.spread), axis=1) / scale
        mean, spread = waveforms(lows, highs, rows, DOTS[self._look.glyphs])
        unit = self._pane.lens.recording.info.channels[self._request.rows[0]].unit
        labels = {0: f"+{compact(scale)}", rows // 2: unit, rows - 1: f"-{compact(scale)}"}
        show_spread = self._look.styles.colours > 16
        lines = []
        for row, texts in enumerate(zip(mean, spread, strict=True)):
            cells = [
                (a, "trace0") if a != " " or not show_spread else (b, "trace0 faint")
                for a, b in zip(*texts, strict=True)
            ]
            lines.append([*_axis(labels.get(row, "")), *self._marked(cells, marks=True)])
        return lines

    def _spectrogram(self, rows: int) -> list[Line]:
        picture, top_db = self._picture, self._model.top_db
        top_hz = min(TOP_HZ, picture.frequencies[-1])
        heat = levels(decibels(_rows_of(picture, top_hz, 2 * rows)), top_db, RANGE_DB)
        hertz = {
            min(rows - 1, int((1 - hz / top_hz) * rows)): f"{hz}" for hz in range(int(top_hz) // 10 * 10, -1, -10)
        }
        key = colour_key(rows, top_db, RANGE_DB, self._look)
        return [
            [
                *_axis(hertz.get(row, "")),
                *self._marked(heat_cells(heat[2 * row : 2 * row + 2], self._look), True),
                *key[row],
            ]
            for row in range(rows)
        ]

    def _bands(self, rows: int) -> list[Line]:
        """A key with each band's mean over the view, then the rows: stacked, delta at the bottom."""
        shares = self._picture.shares
        known = ~np.isnan(shares[0])
        heights = (np.arange(2 * rows)[::-1, None, None] + 0.5) / (2 * rows)
        which = (np.cumsum(shares, axis=0)[:-1] < heights).sum(axis=1).tolist()
        means = shares[:, known].mean(axis=1) if known.any() else np.zeros(len(BANDS))
        names = BANDS if self._cells >= 60 else SYMBOLS
        key = [
            (f"{name} {mean:.0%}  ", f"{band} bold") for name, band, mean in zip(names, BANDS, means, strict=True)
        ]
        if not known.any():
            key = [("no whole window of signal here" * (self._picture.done == 1), "muted")]
        lines: list[Line] = [[("power ".rjust(LEFT - 1), "muted"), gap(1), *key]]
        for row in range(rows):
            cells = [
                gap(1)
                if not here
                else (SYMBOLS[b], BANDS[b])
                if self._plain
                else ("▄", f"{BANDS[b]} on {BANDS[a]}")
                for a, b, here in zip(which[2 * row], which[2 * row + 1], known.tolist(), strict=True)
            ]
            lines.append([*_axis({0: "100%", rows - 1: "0%"}.get(row, "")), *self._marked(cells, False)])
        return lines

    def _marked(self, cells: Cells, marks: bool) -> Line:
        for column, (glyph, style) in self._marks.items() if marks else ():
            text, under = cells[column]
            if " on " in under:
                cells[column] = (glyph, f"{'text' if style == 'muted' else style} on {under.split()[0]}")
            elif text == " " or "faint" in under or self._plain:
                cells[column] = (glyph, style)
            else:
                cells[column] = (text, f"{under} on border")
        if 0 <= self._cursor < self._cells and self._model.cursor_s <= self._request.start_s + self._request.span_s:
            cells[self._cursor] = ("│", "text bold")
        return runs("".join(text for text, _ in cells), (style for _, style in cells))

    def _times(self) -> list[tuple[int, str, str]]:
        start_s, least_s = self._request.start_s, self._request.span_s * 9 / self._cells
        decade = 10.0 ** math.floor(math.log10(least_s))
        step = next(decade * n for n in (1, 2, 5, 10) if decade * n >= least_s)
        ticks = range(math.ceil(start_s / step), math.ceil((start_s + self._request.span_s) / step))
        return [(self._column(tick * step), f"{tick * step:.8g}", "muted") for tick in ticks]

    def _column(self, time_s: float) -> int:
        return math.floor((time_s - self._request.start_s) / self._request.span_s * self._cells + 1e-9)

    def _visible(self, items: Sequence[T]) -> Sequence[T]:
        first, stop = (
            bisect_left(items, edge, key=lambda item: self._column(item.time_s)) for edge in (0, self._cells)
        )
        return items[first:stop]


def _axis(label: str) -> Line:
    return [(f"{label:>{LEFT - 2}} "[-(LEFT - 1) :], "muted"), ("┤" if label else "│", "border")]


def _rows_of(picture: Picture, top_hz: float, count: int) -> Floats:
    """(count, cells), highest first: the mean density across each row's own frequencies."""
    position = (np.arange(4 * count) + 0.5) / (4 * count) * top_hz / picture.frequencies[1]
    below, part = position.astype(int), (position % 1)[:, None]
    fine = picture.power[below] * (1 - part) + picture.power[below + 1] * part
    return np.asarray(fine.reshape(count, 4, -1).mean(axis=1)[::-1])


def settle_scales(model: Exploration) -> None:
    """One scale and one colour range for all panes. Both change reluctantly, so like is compared with like."""
    pictures = [pane.picture for pane in model.panes if pane.picture]
    peaks = np.concatenate([[], *(abs(picture.spread).max(axis=0) for picture in pictures)])
    loud = np.concatenate(
        [[], *(p.power[(p.frequencies >= 2) & (p.frequencies <= TOP_HZ)].ravel() for p in pictures)]
    )
    if len(peaks := peaks[~np.isnan(peaks)]):
        typical = float(np.percentile(peaks, 85))
        model.auto_scale_uv = max(round_up(typical), min(model.auto_scale_uv, round_up(1.8 * typical)))
    if len(loud := loud[~np.isnan(loud)]):
        level = float(decibels(np.percentile(loud, [99.5]))[0])
        if not model.top_db - 10 < level <= model.top_db + 2:
            model.top_db = 5 * round(level / 5)
