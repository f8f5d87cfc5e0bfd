"""Alpha Garden: sustained alpha grows plants, beta wilts them, and a smile adds flowers."""

import math
from dataclasses import dataclass

from eegterm.config.games import GameKey
from eegterm.feedback.games.base import Game, Need, Senses, eased

PLANTS = 17
_SEEDLINGS = 3
_SEEDLING = 0.14
_SUSTAIN_S = 1.5
_SPROUT_EVERY_S = 2.5
_GROW_S = 18.0
_MOST_GROWTH_S = PLANTS * _SPROUT_EVERY_S + 4 * _GROW_S
_WILTS_ABOVE = 0.6
"""A baseline puts rest at 0.5, which must not wilt anything."""
_WILT_S = 1.2
_SHRINK = 0.4
_SMILE_ON, _SMILE_OFF = 0.5, 0.35
_FLOWER_EVERY_S = 0.5


@dataclass(frozen=True)
class GardenState:
    time_s: float
    sun: float
    wind: float
    warmth: float
    """Alpha as it has been sustained."""
    wilt: float
    plants: tuple[float, ...]
    """The size of each, 0 to 1."""
    flowers: int

    @property
    def grown(self) -> float:
        return sum(self.plants) / len(self.plants)


class Garden(Game):
    # An adaptive range would call any steady alpha middling, and grow the same garden for everyone.
    NEEDS = (Need("alpha", "posterior", (0.03, 0.5)), Need("beta", "posterior", (0.05, 0.4)))
    LEARNS = "alpha"

    def __init__(self) -> None:
        self._time_s = self._sun = self._wind = self._warmth = self._wilt = 0.0
        self._growth_s = 0.0
        """In seconds of full alpha."""
        self._flowers = 0
        self._flower_due_s: float | None = None

    def step(self, senses: Senses, elapsed_s: float) -> None:
        self._time_s += elapsed_s
        self._sun, self._wind = senses.levels
        if not senses.held:
            self._warmth = eased(self._warmth, self._sun, elapsed_s, _SUSTAIN_S)
            stress = max(0.0, self._wind - _WILTS_ABOVE) / (1 - _WILTS_ABOVE)
            self._wilt = eased(self._wilt, stress, elapsed_s, _WILT_S)
            rate = self._warmth**2.5 * (1 - self._wilt) - _SHRINK * self._wilt**2
            self._growth_s = min(max(self._growth_s + rate * elapsed_s, 0.0), _MOST_GROWTH_S)
        if senses.smile < (_SMILE_ON if self._flower_due_s is None else _SMILE_OFF):
            self._flower_due_s = None
        elif self._flower_due_s is None or self._time_s >= self._flower_due_s:
            self._flowers += 1
            self._flower_due_s = self._time_s + _FLOWER_EVERY_S

    def press(self, key: GameKey) -> None:
        self._flowers += key == "up"

    @property
    def state(self) -> GardenState:
        plants = tuple(map(self._size, range(PLANTS)))
        return GardenState(self._time_s, self._sun, self._wind, self._warmth, self._wilt, plants, self._flowers)

    def _size(self, plant: int) -> float:
        age_s = self._growth_s - max(0, plant + 1 - _SEEDLINGS) * _SPROUT_EVERY_S
        first = _SEEDLING * (plant < _SEEDLINGS)
        return first - (1 - first) * math.expm1(-max(age_s, 0.0) / _GROW_S)
