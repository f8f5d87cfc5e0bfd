"""Levels as a heat map: half blocks in colour, or else shades."""

import numpy as np
from numpy.typing import NDArray

from eegterm.core.stream import Floats
from eegterm.ui.lines import Line, Span, gap
from eegterm.ui.theme import HEAT_LEVELS
from eegterm.ui.widgets.canvas import Look

Cells = list[Span]
"""A span for each cell."""

_SHADES = " ·░▒▓█"


def levels(level_db: Floats, top_db: float, range_db: float) -> NDArray[np.int_]:
    scaled = np.nan_to_num(((level_db - top_db) / range_db + 1) * HEAT_LEVELS)
    return np.clip(scaled, 0, HEAT_LEVELS - 1).astype(int)


def is_shaded(look: Look) -> bool:
    return look.styles.colours <= 16 or look.glyphs == "ascii"


def heat_cells(two_rows: NDArray[np.int_], look: Look) -> Cells:
    pairs = zip(*two_rows.tolist(), strict=True)
    if is_shaded(look):
        return [(_SHADES[max(pair) * len(_SHADES) // HEAT_LEVELS], "accent") for pair in pairs]
    return [("▄", f"heat{lower} on heat{upper}") for upper, lower in pairs]


def colour_key(rows: int, top_db: float, range_db: float, look: Look) -> list[Line]:
    key = np.linspace(HEAT_LEVELS - 0.01, 0, 2 * rows).astype(int)[:, None].repeat(2, axis=1)
    labels = {rows // 2: top_db - range_db / 2, 0: top_db, rows - 1: top_db - range_db}
    return [
        [
            gap(1),
            *heat_cells(key[2 * row : 2 * row + 2], look),
            (f" {labels[row]:.0f}" if row in labels else "", "muted"),
        ]
        for row in range(rows)
    ]
