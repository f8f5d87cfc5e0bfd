"""A picture made of dots and a few characters, in any glyph set."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegterm.config.settings import GlyphSet
from eegterm.core.stream import Floats
from eegterm.ui.lines import Line
from eegterm.ui.raster import DOTS

ACROSS, DOWN = 2, 4
"""Units in a cell, which makes a unit square. The origin is at the top left."""


class Sketch:
    """A cell has one colour: that of whatever was drawn in it last."""

    def __init__(self, columns: int, rows: int, glyphs: GlyphSet, colours: int) -> None:
        self.columns, self.rows, self.glyphs = columns, rows, glyphs
        self.width, self.height = columns * ACROSS, rows * DOWN
        self.plain = colours <= 16 or glyphs == "ascii"
        """Nothing can be told apart by being faint, so what is only decoration is best left out."""
        self._dots = DOTS[glyphs]
        self._down, self._across = self._dots.bits.shape
        self._lit = np.zeros((rows * self._down, columns * self._across), np.uint8)
        self._written = np.zeros((rows, columns), "<u4")
        self._style = np.zeros((rows, columns), np.int16)
        self._written_style = self._style.copy()
        self._styles = {"text": 0}

    def dots(self, x: ArrayLike, y: ArrayLike, style: str, cover: bool = False) -> None:
        """With `cover`, the dots that were in their cells go."""
        x, y = np.broadcast_arrays(x, y)
        inside = (x >= 0) & (x < self.width) & (y >= 0) & (y < self.height)
        column = x[inside].astype(np.intp) * self._across // ACROSS
        row = (y[inside] * (self._down / DOWN)).astype(np.intp)
        cell = row // self._down, column // self._across
        if cover:
            self._cells()[cell[0], :, cell[1], :] = 0
        self._lit[row, column] = 1
        self._style[cell] = self._number(style)

    def ring(self, x: float, y: float, radius: float, style: str, cover: bool = False) -> None:
        angle = np.linspace(0, 2 * np.pi, int(8 * radius) + 4)
        self.dots(x + radius * np.cos(angle), y + radius * np.sin(angle), style, cover)

    def disc(self, x: float, y: float, radius: float, style: str) -> None:
        down, across = np.mgrid[-int(radius) : int(radius) + 1, -int(radius) : int(radius) + 1]
        inside = np.hypot(across, down) <= radius
        self.dots(x + across[inside], y + down[inside], style, cover=True)

    def write(self, column: int, row: int, line: Line) -> None:
        """Narrow characters only. They lie over any dots."""
        for text, style in line if 0 <= row < self.rows else ():
            shown, first = text[max(0, -column) : max(0, self.columns - column)], max(0, column)
            self._written[row, first : first + len(shown)] = np.frombuffer(shown.encode("utf-32-le"), "<u4")
            self._written_style[row, first : first + len(shown)] = self._number(style)
            column += len(text)

    def lines(self) -> list[Line]:
        drawn = self._dots.characters[np.einsum("rdca,da->rc", self._cells(), self._dots.bits)]
        characters = np.where(self._written, self._written, drawn).astype("<u4")
        style = np.where(self._written, self._written_style, self._style)
        # A blank takes the style on its left, which makes for fewer spans and less to send.
        source = np.maximum.accumulate(np.where(characters == ord(" "), 0, np.arange(self.columns)), axis=1)
        style = np.take_along_axis(style, source, axis=1)
        names, text, lines = list(self._styles), characters.tobytes().decode("utf-32-le"), []
        for row, numbers in enumerate(style):
            edges = [0, *(np.flatnonzero(numbers[1:] != numbers[:-1]) + 1).tolist(), self.columns]
            whole, listed = text[row * self.columns : (row + 1) * self.columns], numbers.tolist()
            lines.append([(whole[start:stop], names[listed[start]]) for start, stop in itertools.pairwise(edges)])
        return lines

    def _cells(self) -> NDArray[np.uint8]:
        return self._lit.reshape(self.rows, self._down, self.columns, self._across)

    def _number(self, style: str) -> int:
        return self._styles.setdefault(style, len(self._styles))


def meter(level: float, cells: int, style: str) -> Line:
    """A thin one, which leaves the eye to the picture."""
    filled = round(level * cells)
    return [("━" * filled, style), ("·" * (cells - filled), "border")]


def scatter(count: int, seed: int) -> Floats:
    """Numbers from 0 to 1 that look random and are the same in every frame."""
    return np.asarray(np.sin((np.arange(count) + 1) * 12.9898 + seed * 78.233) * 43758.5453 % 1)
