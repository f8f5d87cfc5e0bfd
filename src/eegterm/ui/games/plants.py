"""The shapes of the garden's plants, as points that each appear at some size."""

import math
import random
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegterm.core.stream import Floats

WOOD, STEM, LEAF = range(3)


class Bed(NamedTuple):
    """A value for each point. A full-grown plant is about 1 high, with its foot at 0, 0."""

    plant: NDArray[np.intp]
    part: NDArray[np.intp]
    x: Floats
    y: Floats
    birth: Floats
    luck: Floats


class _Shape:
    def __init__(self, seed: int, dots: float) -> None:
        self.random, self.dots = random.Random(seed), dots
        self.points: list[tuple[int, float, float, float]] = []

    def curve(
        self,
        part: int,
        start: tuple[float, float],
        angle: float,
        turn: float,
        length: float,
        born: tuple[float, float],
    ) -> list[tuple[float, float]]:
        """Angles are from the vertical."""
        (x, y), count, path = start, max(2, round(1.3 * length * self.dots)), []
        for step in range(count):
            heading = angle + turn * step / count
            x, y = x + math.sin(heading) * length / count, y + math.cos(heading) * length / count
            self.points.append((part, x, y, born[0] + (born[1] - born[0]) * step / count))
            path.append((x, y))
        return path

    def tree(self, start: tuple[float, float] = (0, 0), angle: float = 0, depth: int = 0) -> None:
        vary, length, born = self.random.uniform, 0.32 * 0.68**depth, 0.09 * max(0, depth - 1)
        turn = vary(-0.25, 0.25)
        path = self.curve(WOOD, start, angle, turn, length * vary(0.85, 1.1), (born, 0.09 * depth))
        for offset in np.arange(0.7, self.dots * 0.022 * 0.55**depth, 0.7).tolist():
            self.points += [(WOOD, x + side * offset / self.dots, y, 0.2) for x, y in path for side in (-1, 1)]
        if depth < 4:
            for side in (-1, 1):
                self.tree(path[-1], 0.85 * (angle + turn) + side * vary(0.35, 0.7), depth + 1)
        if depth in (1, 3, 4):
            # Leaves come from a stream of their own, so that a tree keeps its branches at every size of screen.
            leaves, (x, y) = random.Random(vary(0, 1)), path[-1]
            for _ in range(round(self.dots**2 * 0.009)):
                reach, around = 0.075 * leaves.random() ** 0.6, leaves.uniform(0, 2 * math.pi)
                birth = 0.09 * depth + reach * (1 if depth == 1 else 4)
                self.points.append((LEAF, x + 1.3 * reach * math.cos(around), y + reach * math.sin(around), birth))

    def fern(self) -> None:
        for frond, angle in enumerate((0.1, -0.45, 0.55)):
            born, turn = 0.15 * frond, math.copysign(1.1, angle)
            path = self.curve(STEM, (0, 0), angle * 0.7, turn, 1.1 - 0.15 * frond, (born, born + 0.1))
            for at in range(len(path) // 4, len(path), 5):
                share = at / len(path)
                for side in (-1, 1):
                    heading = angle * 0.7 + turn * share + side
                    self.curve(STEM, path[at], heading, 0, 0.2 * (1.05 - share), (born + 0.1, born + 0.3))

    def grass(self) -> None:
        for blade in range(5):
            lean = (blade + 1) // 2 * 0.22 * (-1) ** blade + self.random.uniform(-0.1, 0.1)
            self.curve(STEM, (0, 0), lean, 2.5 * lean, 1 - 0.08 * blade, (0.03 * blade, 0.03 * blade + 0.08))


LAYOUT = (
    (_Shape.tree, 0.47, 1.0),
    (_Shape.fern, 0.3, 0.36),
    (_Shape.grass, 0.6, 0.26),
    (_Shape.tree, 0.17, 0.8),
    (_Shape.tree, 0.73, 0.72),
    (_Shape.grass, 0.4, 0.2),
    (_Shape.fern, 0.84, 0.32),
    (_Shape.grass, 0.1, 0.24),
    (_Shape.tree, 0.93, 0.5),
    (_Shape.fern, 0.04, 0.34),
    (_Shape.grass, 0.67, 0.16),
    (_Shape.grass, 0.22, 0.17),
    (_Shape.fern, 0.53, 0.24),
    (_Shape.grass, 0.78, 0.18),
    (_Shape.grass, 0.97, 0.18),
    (_Shape.grass, 0.35, 0.14),
    (_Shape.grass, 0.89, 0.14),
)
"""Each plant's kind, its place across the garden, and its height."""


@lru_cache(maxsize=2)
def bed(tallest: int) -> Bed:
    """With enough points for the tallest plant to be so many dots high."""
    points = []
    for plant, (grow, _, height) in enumerate(LAYOUT):
        grow(shape := _Shape(plant + 2, height * tallest))
        points += [(plant, *point) for point in shape.points]
    table = np.array(points).T
    luck = np.random.default_rng(0).random(len(points))
    return Bed(table[0].astype(np.intp), table[1].astype(np.intp), table[2], table[3], table[4], luck)
