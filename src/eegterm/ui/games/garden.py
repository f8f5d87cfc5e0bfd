"""Alpha Garden: alpha is the sun, and beta the wind."""

from dataclasses import replace

import numpy as np

from eegterm.core.stream import Floats
from eegterm.feedback.games.garden import GardenState
from eegterm.ui.games.plants import LAYOUT, LEAF, STEM, WOOD, bed
from eegterm.ui.games.sketch import ACROSS, DOWN, Sketch, scatter

_PLACES, _HEIGHTS = np.array([plant[1:] for plant in LAYOUT]).T
_PETALS = ("gamma bold", "trace3 bold", "alpha bold", "accent bold", "text bold")
_ROWS_FOR_PETALS = 28
_SWAYS_PER_S = 7
_GOLDEN = 0.618034


def paced(state: GardenState, shown: object) -> GardenState:
    """Swaying repaints nearly every row, so it is done less often. Sun, wind and flowers follow every frame."""
    if isinstance(shown, GardenState) and 0 <= state.time_s - shown.time_s < 1 / _SWAYS_PER_S:
        return replace(shown, sun=state.sun, wind=state.wind, flowers=state.flowers)
    return state


def draw(sketch: Sketch, state: GardenState) -> None:
    _sky(sketch, state)
    _land(sketch)
    _plants(sketch, state)
    _flowers(sketch, state)
    tally = [(f"{state.grown:.0%}", "good bold"), (" grown  ", "muted"), (str(state.flowers), "trace3 bold")]
    sketch.write(1, 0, [*tally, (" flower" + "s" * (state.flowers != 1), "muted")])


def _ground(sketch: Sketch, x: Floats) -> Floats:
    return sketch.height * (0.955 + 0.018 * np.sin(x / sketch.width * 8 + 1)) - 1


def _sky(sketch: Sketch, state: GardenState) -> None:
    width, height, time_s = sketch.width, sketch.height, state.time_s
    x, y, radius = width - 0.2 * height - 2, 0.19 * height, height * (0.035 + 0.05 * state.sun)
    angle = np.arange(12)[:, None] * np.pi / 6 + 0.15 * time_s
    reach = radius + 3 + np.arange(0, 0.09 * height * state.sun) * (1 + 0.25 * np.sin(2 * time_s + 3 * angle))
    sketch.dots(x + reach * np.cos(angle), y + reach * np.sin(angle), "alpha")
    sketch.disc(x, y, radius, "alpha")

    gusts = round(12 * state.wind**1.5)
    along = np.arange(0.12 * width * state.wind)
    x_gust = ((scatter(gusts, 1) + time_s * (0.15 + 0.15 * scatter(gusts, 2))) % 1.2 - 0.2)[:, None] * width + along
    y_gust = (0.1 + 0.6 * scatter(gusts, 3))[:, None] * height + 0.025 * height * np.sin(x_gust / width * 14)
    sketch.dots(x_gust, y_gust, "beta" if state.wilt > 0.1 else "muted faint")

    motes = round(0.16 * width * state.warmth**2)
    rise = (scatter(motes, 4) + 0.04 * time_s) % 1
    sketch.dots(scatter(motes, 5) * width + 3 * np.sin(20 * rise), height * (0.9 - 0.8 * rise), "alpha")


def _land(sketch: Sketch) -> None:
    x = np.arange(sketch.width, dtype=float)
    across = x / sketch.width
    hills = sketch.height * (0.74 + 0.06 * np.sin(across * 7 + 2.4) + 0.025 * np.sin(across * 17))
    sketch.dots(x[::2], hills[::2], "border")
    sketch.dots(x, _ground(sketch, x) + np.arange(0.08 * sketch.height)[:, None], "good faint")


def _plants(sketch: Sketch, state: GardenState) -> None:
    tallest = int(min(0.95 * sketch.height, 0.42 * sketch.width))
    points, sizes, wilt = bed(tallest), np.array(state.plants), state.wilt
    fallen = (points.part == LEAF) & (points.luck < 0.6 * wilt)
    shown = (points.birth < sizes[points.plant]) & ~fallen
    plant, part, x, y, luck = (
        values[shown] for values in (points.plant, points.part, points.x, points.y, points.luck)
    )
    sway = (0.012 + 0.04 * wilt) * np.sin(1.3 * state.time_s + 9 * _PLACES)
    x, y = x + (sway[plant] + 0.3 * wilt) * y**2, y * (1 - 0.3 * wilt * y) - 0.7 * wilt * x**2
    feet, scale = _PLACES * sketch.width, tallest * _HEIGHTS * sizes**0.6
    x, y = feet[plant] + x * scale[plant], _ground(sketch, feet)[plant] - y * scale[plant]

    # A whole patch changes colour at once; single points would be lost in their cells.
    patch = (np.sin(points.x[shown] * 23 + plant) * np.sin(points.y[shown] * 19) + 1) / 2
    dry = (part != WOOD) & (patch < 1.4 * wilt - 0.1)
    leaf = (part == LEAF) & ~dry
    blossom = leaf & (luck > 1 - min(state.flowers, 40) * 0.002)
    for chosen, style in (
        (part == WOOD, "muted"),
        (leaf, "good"),
        (leaf & (patch > 0.7), "trace1"),
        ((part == STEM) & ~dry, "theta"),
        (dry, "beta"),
        (blossom, "trace3"),
    ):
        sketch.dots(x[chosen], y[chosen], style)


def _flowers(sketch: Sketch, state: GardenState) -> None:
    """When the meadow is full, each new flower takes the place of the oldest."""
    numbers = np.arange(max(0, state.flowers - sketch.columns // 2), state.flowers)
    columns = ((0.55 + numbers * _GOLDEN) % 1 * (sketch.columns - 2)).astype(int) + 1
    x = columns * float(ACROSS)
    foot = _ground(sketch, x)
    rows = ((foot - sketch.height * (0.07 + 0.14 * (numbers * 0.37 % 1)) * (1 - 0.4 * state.wilt)) / DOWN).astype(
        int
    )
    share = np.linspace(0, 1, sketch.height // 4 + 2)[:, None]
    sketch.dots(
        x + 0.5 + np.sin(share * np.pi) * (numbers % 3 - 1), foot + (DOWN * (rows + 1) - foot) * share, "theta"
    )
    for number, column, row in zip(numbers.tolist(), columns.tolist(), rows.tolist(), strict=True):
        style = _PETALS[number % len(_PETALS)]
        sketch.write(column, row, [("@" if sketch.glyphs == "ascii" else "✿", style)])
        if sketch.rows >= _ROWS_FOR_PETALS:
            angle = np.arange(6)[:, None] * np.pi / 3 + 0.3 * state.time_s + number
            reach = np.array([2.6, 3.4, 4.2])
            x_petal, y_petal = (
                ACROSS * (column + 0.5) + reach * np.cos(angle),
                DOWN * (row + 0.5) + reach * np.sin(angle),
            )
            sketch.dots(x_petal, y_petal, style, cover=True)
