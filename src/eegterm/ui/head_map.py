"""A head seen from above, coloured by one value for each electrode. The dashboard and the explorer share it."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from eegterm.core.stream import Floats
from eegterm.dsp.scalp import weights
from eegterm.files.positions import RIM
from eegterm.ui.heat import Cells, heat_cells, is_shaded
from eegterm.ui.lines import Line, runs
from eegterm.ui.theme import HEAT_LEVELS
from eegterm.ui.widgets.canvas import Look

LOWEST = 3
"""The darkest level used, so that the head stands out from the background."""
_OUTSIDE, _UNKNOWN, _OUTLINE = -1, -2, -3
_ROLES = {_OUTSIDE: "background", _UNKNOWN: "background", _OUTLINE: "border"}
_LEAST_OUTLINED = 15


def head(
    places: Floats, values: Floats, span: tuple[float, float], rows: int, look: Look, labels: Sequence[str] = ()
) -> list[Line]:
    """`rows` lines, twice as many cells wide. Electrodes whose value is NaN are marked but not used."""
    known = np.isfinite(values)
    level, inside, mix = _grid(places[known].tobytes(), rows)
    level = level.copy()
    # Past the outermost electrodes the surface may run on, to values that nobody measured.
    surface = np.clip(mix @ values[known], values[known].min(), values[known].max())
    shares = np.clip((surface - span[0]) / (span[1] - span[0]), 0, 0.999)
    level[inside] = np.nan_to_num(LOWEST + shares * (HEAT_LEVELS - LOWEST), nan=_UNKNOWN)
    cells = [_cells(level[2 * row : 2 * row + 2], look) for row in range(rows)]
    if labels:
        _mark(cells, level, places, known, labels, look)
    return [runs("".join(text for text, _ in row), (style for _, style in row)) for row in cells]


def _radius(rows: int) -> float:
    """In pixels, which are half a cell high. A large head leaves room for its nose and ears."""
    return rows - max(2.5, rows / 9) if rows >= _LEAST_OUTLINED else rows


@lru_cache(maxsize=4)
def _grid(places: bytes, rows: int) -> tuple[NDArray[np.int_], NDArray[np.bool_], Floats]:
    """The outline, the pixels inside it, and their weights."""
    radius = _radius(rows)
    down, across = np.mgrid[: 2 * rows, : 2 * rows] + 0.5 - rows
    distance = np.hypot(across, down)
    level = np.full(distance.shape, _OUTSIDE)
    if radius < rows:
        room = rows - radius
        nose = (down < 0) & (abs(across) < (rows + down) * 0.9 + 0.2) & (-down > radius - 1)
        ears = np.hypot((abs(across) - radius) / (0.85 * room), down / (0.2 * radius)) < 1
        level[(distance < radius + 0.9) | nose | ears] = _OUTLINE
    inside = distance < radius
    points = np.column_stack((across[inside], -down[inside])) * RIM / radius
    return level, inside, weights(np.frombuffer(places).reshape(-1, 2), points)


def _cells(two_rows: NDArray[np.int_], look: Look) -> Cells:
    cells = heat_cells(np.maximum(two_rows, 0), look)
    for column in np.flatnonzero(two_rows.min(axis=0) < 0).tolist():
        pair = two_rows[:, column].tolist()
        if max(pair) < 0 and _OUTLINE not in pair:
            cells[column] = ("·" if _UNKNOWN in pair and column % 2 else " ", "border")
        elif not is_shaded(look):
            above, below = (_ROLES.get(level, f"heat{level}") for level in pair)
            cells[column] = ("▀", above) if below == "background" else ("▄", f"{below} on {above}")
        elif max(pair) < 0:
            cells[column] = ("o", "border")
    return cells


def _mark(
    cells: list[Cells],
    level: NDArray[np.int_],
    places: Floats,
    known: NDArray[np.bool_],
    labels: Sequence[str],
    look: Look,
) -> None:
    rows = len(cells)
    scale = (_radius(rows) - 1.6) / RIM
    for (x, y), good, label in zip(places.tolist(), known.tolist(), labels, strict=True):
        row, text = int((rows - y * scale) / 2), label if good else "x"
        first = min(max(math.floor(rows + x * scale - (len(text) - 1) / 2), 0), 2 * rows - len(text))
        for column, character in enumerate(text, first):
            under = int(level[2 * row : 2 * row + 2, column].max())
            style = "text bold"
            if under >= 0 and not is_shaded(look):
                style = f"{'background' if under > 0.58 * HEAT_LEVELS else 'text'} on heat{under}"
            cells[row][column] = (character, style)
