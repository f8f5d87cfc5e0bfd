"""The time course of an ERD score, with its axes, and how its figures are written."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from eegterm.config.settings import GlyphSet
from eegterm.dsp.erd import SCORES, TIMES_S, Figure, Score
from eegterm.engine.erd import Group
from eegterm.ui.lines import Line, clipped, fit, gap, ruler, runs, width_of
from eegterm.ui.raster import DOTS, Dots, extremes, waveforms
from eegterm.ui.units import compact

_MARGIN = 6
"""Cells left of the picture, the axis included."""
LEAST_TIER = 3
FRAME_ROWS = 3
"""The titles, the time axis and the windows."""
_STEPS = (1, 2, 3, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80)

Styled = tuple[Group, str]


class _Scale(NamedTuple):
    rows: int
    zero_row: int
    step: int
    """Percent for each row."""


def percent_text(value: float | None, decimals: int = 1) -> str:
    if value is None:
        return "-"
    return f"{value:+.{decimals}f}" if abs(value) < 999.5 else f"+{compact(value)}"


def figure_text(figure: Figure) -> str:
    """The score and its standard error, in 14 characters that line up."""
    if figure.percent is None:
        return "-".rjust(7).ljust(14)
    error = "" if figure.error is None else f" ± {compact(figure.error)}"
    return f"{percent_text(figure.percent):>6}%{error:7}"


def band_text(score: Score) -> str:
    return " / ".join(f"{band[0]:g}-{band[1]:g}" for band in (score.band, score.whole) if band) + " Hz"


def courses(groups: Sequence[Styled], row: int, width: int, height: int, glyphs: GlyphSet) -> list[Line]:
    """A column for each score and a tier for each label, on one scale. Where room is short, labels share a tier."""
    room = height - FRAME_ROWS
    tiers = [[item] for item in groups] if room // len(groups) >= LEAST_TIER else [list(groups)]
    spacing = int((room + 1) // len(tiers) > 2 * LEAST_TIER)
    rows = (room + spacing) // len(tiers) - spacing
    names = [group.name for group, _ in groups] if len(tiers) > 1 else []
    gutter = 1 + min(max(map(cell_len, names), default=0), width // 12)
    each = (width - gutter) // len(SCORES)
    inner = each - (3 if each > 40 else 1)
    scales = [_scale_for((group.channels[row][score.key] for group, _ in groups), rows) for score in SCORES]

    def across(lead: Line, parts: Iterable[Line]) -> Line:
        return [*fit(lead, gutter), *(span for part in parts for span in fit(part, each))]

    lines = [across([], (_title(score, inner) for score in SCORES))]
    for index, tier in enumerate(tiers):
        pictures = (
            _picture([(group.channels[row][score.key], style) for group, style in tier], scale, inner, glyphs)
            for score, scale in zip(SCORES, scales, strict=True)
        )
        name: Line = [gap(1), (clipped(names[index], gutter - 1), f"{tier[0][1]} bold")] if names else []
        lines += [[]] * (spacing if index else 0)
        lines += [across(name * (at == 0), parts) for at, parts in enumerate(zip(*pictures, strict=True))]
    return lines + [
        across([], parts) for parts in zip(*(_time_axis(score, inner) for score in SCORES), strict=True)
    ]


def _title(score: Score, width: int) -> Line:
    title: Line = [gap(_MARGIN), (score.title, "text bold"), (f"  {band_text(score)}", "muted")]
    return title if width_of(title) <= width else title[:2]


def _scale_for(figures: Iterable[Figure], rows: int) -> _Scale:
    """The finest round scale that holds every course, with zero in the middle of a row. `rows` is 3 or more."""
    values = [value for figure in figures for value in figure.course if value is not None]
    low, high = min([-10, *values]), max([10, *values])
    steps = (step * 100**power for power in itertools.count() for step in _STEPS)
    step = next(step for step in steps if _rows(high, step) + _rows(-low, step) < rows)
    above, below = _rows(high, step), _rows(-low, step)
    # Power cannot fall by more than all of it, so spare rows go above.
    below = max(below, min(below + (rows - 1 - above - below) // 2, 100 // step))
    return _Scale(rows, rows - 1 - below, step)


def _rows(value: float, step: int) -> int:
    return math.ceil(value / step - 0.5)


def _picture(curves: Sequence[tuple[Figure, str]], scale: _Scale, width: int, glyphs: GlyphSet) -> list[Line]:
    """Each course in its style, the later over the earlier, with the zero line and the event's."""
    cells, dots = width - _MARGIN, DOTS[glyphs]
    layers = [(_curve(figure, scale, cells, dots), style) for figure, style in curves]
    code_of = {chr(character): code for code, character in enumerate(dots.characters.tolist())}
    event, every = _column(0, cells), 2 if scale.rows < 18 else 4
    lines = []
    for row in range(scale.rows):
        text, styles = "", []
        for column in range(cells):
            code, style = 0, "border"
            for layer, colour in layers:
                if layer[row][column] != " ":
                    code, style = code | code_of[layer[row][column]], colour
            under = "┊" if column == event else "·" if row == scale.zero_row else " "
            text += chr(dots.characters[code]) if code else under
            styles.append(style)
        value = (scale.zero_row - row) * scale.step
        ticked = value >= -100 and ((scale.zero_row - row) % every == 0 or scale.rows < 5)
        label = (f"{percent_text(value, 0)}%" if value else "0") if ticked else ""
        label = label if len(label) < _MARGIN else label[1:]
        lead: Line = [(label.rjust(_MARGIN - 1), "muted"), ("┤" if ticked else "│", "border")]
        lines.append(fit([*lead, *runs(text, styles)], width))
    return lines


def _time_axis(score: Score, width: int) -> list[Line]:
    """The seconds from the event, and below them the two windows that the score compares."""
    cells = width - _MARGIN
    seconds = range(int(TIMES_S[0]), int(TIMES_S[-1]) + 1, 1 if cells >= 48 else 2)
    numbers = []
    for second in seconds:
        text = f"{second:+}" if second else "0"
        numbers.append((max(0, _column(second, cells) - len(text) + 1), text, "muted"))
    windows: Line = []
    done = -_MARGIN
    for names, (start_s, stop_s), style in (
        (("baseline", "base"), score.baseline_s, "muted"),
        (("active", "act"), score.active_s, "accent"),
    ):
        start, stop = max(done + 1, _column(start_s, cells)), _column(stop_s, cells) + 1
        name = next((name for name in names if len(name) <= stop - start), "")
        name = f" {name} " if name and len(name) + 4 <= stop - start else name
        windows += [gap(start - done), (name.center(stop - start, "━"), style)]
        done = stop
    lead: Line = [("s ".rjust(_MARGIN - 1), "muted"), ("└", "border")]
    return [[*lead, *ruler(cells, numbers, ("─", "border"))], fit(windows, width)]


def _column(time_s: float, cells: int) -> int:
    return min(max(int((time_s - TIMES_S[0]) / (TIMES_S[-1] - TIMES_S[0]) * cells), 0), cells - 1)


def _curve(figure: Figure, scale: _Scale, cells: int, dots: Dots) -> list[str]:
    columns = cells * dots.bits.shape[1]
    times_s = np.linspace(TIMES_S[0], TIMES_S[-1], columns + 1)
    values = np.interp(times_s, TIMES_S, np.array(figure.course, np.float64))
    heights = 1 - 2 * (scale.zero_row + 0.5 - values / scale.step) / scale.rows
    return waveforms(*extremes(heights[None], np.arange(columns + 1)), scale.rows, dots)[0]
