"""Focus Flow: the course as seen from behind the particle."""

import math

import numpy as np

from eegterm.core.stream import Floats
from eegterm.feedback.games.flow import RING_EVERY, RING_RADIUS, FlowState, ring_across
from eegterm.ui.games.sketch import DOWN, Sketch, scatter

_NEAREST, _FURTHEST = -2.5, 44.0
_EYE = 7.0
"""How far behind the particle it is seen from."""
_EDGE = 1.2
_SPARKS_S = 0.7


class _Lens:
    def __init__(self, sketch: Sketch, distance: float) -> None:
        self.unit = min(0.3 * sketch.width, 0.7 * sketch.height)
        self.horizon = 0.3 * sketch.height
        self._middle, self._drop, self._distance = sketch.width / 2, 0.4 * sketch.height, distance

    def __call__(self, across: Floats | float, ahead: Floats | float, below: float = 0.0) -> tuple[Floats, Floats]:
        scale = np.asarray(_EYE / (_EYE + ahead))
        bend = 0.0022 * math.sin(self._distance / 22 + 0.8) * np.square(ahead)
        return (
            self._middle + (across + bend) * self.unit * scale,
            self.horizon + (self._drop + below * self.unit) * scale,
        )


def draw(sketch: Sketch, state: FlowState) -> None:
    lens = _Lens(sketch, state.distance)
    _sky(sketch, state, lens)
    _road(sketch, state, lens)
    _rings(sketch, state, lens)
    _particle(sketch, state, lens)
    tally = [(f"{state.distance:.0f} m", "accent bold"), (f"  {state.speed:.1f} m/s  ", "muted")]
    tally += [(str(state.rings), "good bold"), (" ring" + "s" * (state.rings != 1), "muted")]
    sketch.write(1, 0, tally + [("  BOOST", "gamma bold")] * state.boosting)


def _sky(sketch: Sketch, state: FlowState, lens: _Lens) -> None:
    width, count = sketch.width, sketch.columns // 2
    out = (scatter(count, 1) + state.distance / 70) % 1
    out = (0.12 + out**2)[:, None] * (1 - 0.012 * state.speed * np.linspace(0, 1, 1 + 7 * state.boosting))
    angle = np.pi * scatter(count, 2)[:, None]
    x, y = width * (0.5 + 0.55 * out * np.cos(angle)), lens.horizon * (0.9 - 1.5 * out * np.sin(angle))
    in_sight = y < _ridge(x / width, state.distance) * lens.horizon - DOWN
    sketch.dots(x[in_sight], y[in_sight], "accent" if state.boosting else "muted")

    x, foot = np.arange(0, width, 0.5), 1.2 * lens.horizon
    ridge = _ridge(x / width, state.distance) * lens.horizon
    slopes = np.arange(foot, 0, -3.0)[:, None]
    if not sketch.plain:
        sketch.dots(x[::2], np.where(slopes > ridge[::2] + 1, slopes, -1), "trace2 faint")
    sketch.dots(x, ridge, "delta" if sketch.plain else "trace2")


def _ridge(across: Floats, distance: float) -> Floats:
    """The height of the far hills, which slide by as the course bends."""
    turned = across - 0.12 * math.cos(distance / 22 + 0.8)
    peaks = abs(turned * 5.3 % 1 - 0.5) + 0.5 * abs(turned * 12.7 % 1 - 0.5)
    return np.asarray(1.12 - peaks * (0.15 + 1.7 * abs(across - 0.5)))


def _road(sketch: Sketch, state: FlowState, lens: _Lens) -> None:
    ties = np.arange(_NEAREST, 2.5 * sketch.rows**0.7, 2.0)[:, None] + -state.distance % 2
    if sketch.plain:
        sketch.dots(*lens(np.array([-0.8, -0.4, 0, 0.4, 0.8]), ties[:4], RING_RADIUS), "accent")
    else:
        sketch.dots(*lens(np.arange(-9.8, 10, 0.4), ties, RING_RADIUS), "trace2 faint")
        sketch.dots(
            *lens(np.linspace(-_EDGE, _EDGE, int(lens.unit)), ties[: sketch.rows // 7 + 2], RING_RADIUS),
            "accent faint",
        )
    ahead = _EYE / np.linspace(_EYE / (_EYE + _FURTHEST), 1.5, 2 * sketch.height) - _EYE
    sketch.dots(*lens(np.array([[-_EDGE], [_EDGE]]), ahead, RING_RADIUS), "accent")


def _rings(sketch: Sketch, state: FlowState, lens: _Lens) -> None:
    first = int(state.distance / RING_EVERY) + 1
    for number in range(first + (1 if sketch.plain else 3), first - 1, -1):
        ahead = number * RING_EVERY - state.distance
        x, y = map(float, lens(ring_across(number), ahead))
        radius = RING_RADIUS * lens.unit * _EYE / (_EYE + ahead)
        lined_up = number == first and abs(state.across - ring_across(number)) <= RING_RADIUS
        style = "text" if sketch.plain else "trace3" if number < first + 2 else "trace3 faint"
        style = "good" if lined_up else style
        sketch.ring(x, y, radius, style, cover=number == first)
        for inset in (0.7, 1.4) if lined_up else ():
            sketch.ring(x, y, radius - inset, style)
    if state.since_ring_s < _SPARKS_S:
        x, y = map(float, lens(ring_across(first - 1), 0.0))
        age, angle = state.since_ring_s / _SPARKS_S, np.linspace(0, 2 * np.pi, 90)
        reach = RING_RADIUS * lens.unit * (1 + age * (0.3 + 1.4 * scatter(90, 3)))
        sketch.dots(x + reach * np.cos(angle), y + reach * np.sin(angle), "good" if age < 0.7 else "good faint")


def _particle(sketch: Sketch, state: FlowState, lens: _Lens) -> None:
    count = int(lens.unit * (0.4 + 0.25 * state.speed))
    age = (scatter(count, 4) + 1.5 * state.time_s) % 1
    spread = (scatter(count, 5) - 0.5) * (0.06 + 0.16 * age) - (state.aim - state.across) * age
    x_tail, y_tail = lens(state.across + spread, -age * min(1.0 + 0.4 * state.speed, 3.2))
    sketch.dots(x_tail, y_tail, "gamma" if state.boosting else "beta")
    x, y = map(float, lens(state.across, 0.0))
    radius = max(2.3, 0.06 * lens.unit) * (1.35 if state.boosting else 1)
    sketch.disc(x, y, radius, "alpha bold")
