"""Engagement over the last minutes, and how focus stands."""

import numpy as np

from eegterm.core.stream import Floats
from eegterm.core.text import clock_time
from eegterm.feedback.focus import HOP_S, FocusState
from eegterm.outputs.frames import BandFrame
from eegterm.ui.lines import Line, gap, ruler, runs, spread
from eegterm.ui.model import Past
from eegterm.ui.raster import DOTS, bar_across, waveforms
from eegterm.ui.units import round_up
from eegterm.ui.widgets.canvas import Body, Panel, message

_LEFT, _RIGHT = 8, 11
_SPANS_S = (30, 60, 120, 300, 600)
_WORDS = {
    "idle": ("muted", " ", "{key} starts a warm-up and a baseline"),
    "warm-up": ("muted", "░", "settle in; nothing is measured yet"),
    "baseline": ("accent", "▒", "rest; this becomes your reference"),
    "active": ("text", "─", "comparing the first window"),
    "steady": ("text", "─", ""),
    "focused": ("good", "█", ""),
}
"""Style, glyph and what to say."""


class FocusPanel(Panel):
    NAME = "Focus"
    PERIOD_S = 0.25
    SMALLEST = (60, 14)

    def body(self, past: Past, width: int, height: int) -> Body:
        frames = list(past.band_frames)
        if not frames:
            return message("filling the window", width, height)
        state = past.result.focus if past.result and past.result.focus else frames[-1].focus
        span_s = next((s for s in _SPANS_S if s >= len(frames) * HOP_S), _SPANS_S[-1])
        roomy: list[Line] = [[]] * (height >= 24)
        top = [*roomy, *self._heading(state, frames[-1].flagged, width), []]
        return Body(
            top + self._trend(frames, state, span_s, width - _LEFT - _RIGHT, height - len(top) - 3),
            ("beta / (alpha + theta)", f"last {clock_time(span_s)}"),
        )

    def _heading(self, state: FocusState, flagged: bool, width: int) -> list[Line]:
        style, _, text = _WORDS[state.word]
        key = self.look.keymap.label("focus")
        if state.median is not None and state.reference:
            text = f"last window {state.median / state.reference - 1:+.0%} against your reference"
        value = "undefined" if state.engagement is None else f"{state.engagement:.2f}"
        left: Line = [(f" {state.word.upper()} ", f"{style} reverse bold"), (f" {text.format(key=key)}", "text")]
        right: Line = [("engagement ", "muted"), (value, "accent bold"), (" held" * flagged, "warning")]
        if state.phase == "idle":
            return [spread(width, [(0, left)], [(0, right)]), []]
        waits = state.progress >= 1
        tail = " waiting for clean signal" if waits else f" {key} ends it"
        room = width - 2 - len(tail)
        bar = bar_across(state.progress, room) if state.phase != "active" else "━" * round(state.progress * room)
        meter = [gap(1), (bar, f"{style} faint"), ("·" * (room - len(bar)), "border")]
        return [spread(width, [(0, left)], [(0, right)]), [*meter, (tail, "warning" if waits else "muted")]]

    def _trend(self, frames: list[BandFrame], state: FocusState, span_s: int, cells: int, rows: int) -> list[Line]:
        dots, count = DOTS[self.look.glyphs], round(span_s / HOP_S)
        frames = frames[-count:]
        series = np.array([np.nan if f.focus.engagement is None else f.focus.engagement for f in frames])
        levels: dict[str, float] = {}
        if state.reference is not None:
            levels = {
                "focused": state.reference * (1 + self.model.settings.focus.margin),
                "reference": state.reference,
            }
        peak = max([float(np.nanmax(series, initial=1e-3)), *levels.values()]) * 1.1
        top = round_up(1000 * peak) / 1000
        top = next(top * part for part in (0.6, 0.8, 1.0) if top * part >= peak)
        columns = cells * dots.bits.shape[1]
        edges = _resampled(series, count, columns + 1) / top * 2 - 1
        low, high = np.minimum(edges[:-1], edges[1:]), np.maximum(edges[:-1], edges[1:])
        picture = waveforms(low[None], high[None], rows, dots)[0]
        marks = {min(int((1 - level / top) * rows), rows - 1): name for name, level in levels.items()}
        ticks = {0: top, rows // 2: top / 2, rows - 1: 0}
        at = [len(frames) - count + int((cell + 0.5) / cells * count) for cell in range(cells)]
        shown = [frames[index] if index >= 0 else None for index in at]
        lines: list[Line] = []
        for row, text in enumerate(picture):
            name = marks.get(row, "")
            rule, style = ("─", "good") if name == "focused" else ("·" if name else " ", "muted")
            styles = (
                style if glyph == " " else "muted" if frame and frame.flagged else "accent"
                for glyph, frame in zip(text, shown, strict=True)
            )
            label = f"{ticks[row]:.3g}" if row in ticks else ""
            axis = [(f"{label:>{_LEFT - 2}} ", "muted"), ("┤" if label else "│", "border")]
            lines.append([*axis, *runs(text.replace(" ", rule), styles), (f" {name}", style)])
        looks = [_WORDS[frame.focus.word if frame else "idle"] for frame in shown]
        flags = "".join("!" if frame and frame.flagged else " " for frame in shown)
        times = [(cells * n // 3, f"-{clock_time(span_s * (3 - n) // 3)}", "muted") for n in range(3)]
        times.append((cells - 3, "now", "muted"))
        return [
            *lines,
            [gap(_LEFT - 1), ("└", "border"), *ruler(cells, times, ("─", "border"))],
            [
                gap(_LEFT),
                *runs("".join(look[1] for look in looks), (look[0] for look in looks)),
                (" focus", "muted"),
            ],
            [gap(_LEFT), (flags, "warning"), (" left out", "muted")],
        ]


def _resampled(series: Floats, count: int, points: int) -> Floats:
    """The newest value is at the right-hand end; NaN where the series has not reached."""
    wanted = np.linspace(len(series) - count, len(series) - 1, points)
    return np.asarray(np.interp(wanted, np.arange(len(series)), series, left=np.nan))
