"""A face's outlines as characters."""

import numpy as np
from numpy.typing import NDArray

from eegterm.config.settings import GlyphSet
from eegterm.core.stream import Floats
from eegterm.face.sketch import strokes
from eegterm.ui.lines import Line, runs
from eegterm.ui.raster import DOTS

STYLES = {
    "outline": "accent",
    "nose": "muted",
    "brow": "muted",
    "eye": "text bold",
    "lips": "trace1",
    "opening": "trace3",
}
"""The parts that a meter measures have its colour."""


def drawn(sketch: bytes, rows: int, glyphs: GlyphSet) -> list[Line]:
    """Twice as many cells wide as high, which is square."""
    dots = DOTS[glyphs]
    down, across = dots.bits.shape
    size = np.array([2 * rows * across, rows * down])
    codes, parts = np.zeros((rows, 2 * rows), np.uint8), np.zeros((rows, 2 * rows), int)
    styles = ["text"]
    # ASCII has too few dots to keep neighbouring lines apart.
    coarse = glyphs == "ascii" and rows < 30
    eyes = []
    for part, path in strokes(sketch):
        if coarse and part == "lips":
            continue
        if coarse and part in ("eye", "nose"):
            path = path.mean(axis=0, keepdims=True) if part == "eye" else path[1:-1]
        x, y = _joined((path + 1) / 2 * (size - 1)).T
        np.bitwise_or.at(codes, (y // down, x // across), dots.bits[y % down, x % across])
        parts[y // down, x // across] = len(styles)
        styles.append(STYLES[part])
        if coarse and part == "eye":
            eyes.append((y[0] // down, x[0] // across))
    characters = dots.characters[codes]
    for eye in eyes:
        characters[eye] = ord("O")
    return [
        runs(text.tobytes().decode("utf-32-le"), (styles[part] for part in row))
        for text, row in zip(characters, parts.tolist(), strict=True)
    ]


def _joined(path: Floats) -> NDArray[np.int_]:
    """(dots, 2): a line one dot thick through the points."""
    steps = np.concatenate(([0], np.cumsum(np.ceil(abs(np.diff(np.rint(path), axis=0)).max(axis=1)))))
    every = np.arange(steps[-1] + 1)
    return np.column_stack([np.rint(np.interp(every, steps, axis)) for axis in np.rint(path).T]).astype(np.int_)
