"""The head view's layout: one large map with its scale, and the others small beside it."""

import math
from collections.abc import Sequence

import numpy as np

from eegterm.config.settings import BANDS, HEAD_MAPS, Power
from eegterm.core.stream import Floats, SignalInfo
from eegterm.dsp.spectrum import in_unit
from eegterm.feedback.focus import engagement_of
from eegterm.files.positions import positions
from eegterm.ui.head_map import LOWEST, head
from eegterm.ui.heat import heat_cells, is_shaded
from eegterm.ui.lines import Line, fit, gap
from eegterm.ui.theme import HEAT_LEVELS
from eegterm.ui.units import SYMBOLS, compact, power_unit
from eegterm.ui.widgets.canvas import Body, Look, message

_KEY = 10
_CELLS_A_NAME = 22


class HeadView:
    def __init__(self, info: SignalInfo) -> None:
        self.info = info
        places = positions(info)
        self.rows = np.flatnonzero(~np.isnan(places[:, 0]))
        self._places = places[self.rows]

    def values(self, power: Floats, unit: Power) -> Floats:
        """(placed channels, maps), from band power that is NaN for a channel that cannot be used."""
        power = power[self.rows]
        return np.column_stack((in_unit(power, unit), engagement_of(power)))

    def body(
        self,
        values: Floats,
        spans: Sequence[tuple[float, float]],
        name: str,
        unit: Power,
        size: Sequence[int],
        look: Look,
    ) -> Body:
        (width, height), chosen = size, HEAD_MAPS.index(name)
        if len(self.rows) < 3:
            return message("needs 3 channels with 10-20 names: use --names", width, height)
        if np.isfinite(values[:, chosen]).sum() < 3:
            return message("needs 3 usable channels", width, height)
        rows = min(height, (width - _KEY) // 2)
        small = min((width - 2 * rows - _KEY - 6) // 4, height // 3 - 1 - (height > 30))
        small *= small >= 5
        names = [self.info.names[row] for row in self.rows]
        named = len(names) * _CELLS_A_NAME <= rows**2 * 1.6 and all(n.isascii() and len(n) <= 4 for n in names)
        labels = [name if named else "·" * (not is_shaded(look)) for name in names]
        symbol = "" if name == "engagement" else power_unit(unit, self.info)
        columns = [
            (head(self._places, values[:, chosen], spans[chosen], rows, look, labels), 2 * rows),
            (_key(spans[chosen], symbol, rows, look), _KEY),
        ]
        for first in range(2 * bool(small)):
            maps = (self._small(values, spans, at, at == chosen, small, look) for at in range(first, 6, 2))
            columns.append(([line for lines in maps for line in (*lines, *[[]] * (height > 30))], 2 * small + 3))
        margin = gap((width - sum(cells for _, cells in columns)) // 2)
        lines: list[Line] = [[margin] for _ in range(height)]
        for column, cells in columns:
            column = [[]] * ((height - len(column)) // 2) + column
            for row, line in enumerate(lines):
                line += fit(column[row] if row < len(column) else [], cells)
        top = int(np.nanargmax(values[:, chosen]))
        return Body(lines, (name, f"most at {names[top]}", f"{look.keymap.label('head_map')} next map"))

    def _small(
        self, values: Floats, spans: Sequence[tuple[float, float]], at: int, chosen: bool, rows: int, look: Look
    ) -> list[Line]:
        title, style = (f"{SYMBOLS[at]} {BANDS[at]}", BANDS[at]) if at < len(BANDS) else ("engagement", "text")
        lines = (
            [[]] * rows
            if np.isnan(values[:, at]).all()
            else head(self._places, values[:, at], spans[at], rows, look)
        )
        return [
            [gap(rows - len(title) // 2), (f" {title} ", f"{style} reverse bold" if chosen else style)],
            *([gap(1), *line] for line in lines),
        ]


def spans_of(*values: Floats) -> list[tuple[float, float]]:
    """Round ends for each map's scale, which take in all these values."""
    spans = []
    for column in np.vstack(values).T:
        known = column[np.isfinite(column)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        size = max(high - low, abs(high) / 10, 1e-6) / 4
        decade = 10.0 ** math.floor(math.log10(size))
        step = max(decade * n for n in (1, 2, 5) if decade * n <= size * 1.001)
        spans.append((math.floor(low / step) * step, (math.floor(high / step) + 1) * step))
    return spans


def _key(span: tuple[float, float], unit: str, height: int, look: Look) -> list[Line]:
    rows = min(height - 3, HEAT_LEVELS - LOWEST + height // 8) | 1
    levels = np.linspace(HEAT_LEVELS - 0.01, LOWEST, 2 * rows).astype(int)[:, None].repeat(2, axis=1)
    numbers = {0: span[1], rows // 2: sum(span) / 2, rows - 1: span[0]}
    texts = {row: f" {value:.3g}" if abs(value) < 100 else f" {compact(value)}" for row, value in numbers.items()}
    return [
        [gap(2), (unit, "muted")],
        *(
            [gap(2), *heat_cells(levels[2 * row : 2 * row + 2], look), (texts.get(row, ""), "muted")]
            for row in range(rows)
        ),
    ]
