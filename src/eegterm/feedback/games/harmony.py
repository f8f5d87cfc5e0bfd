"""Harmony Maker: each band voices a note of a chord, and their balance picks its kind."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from eegterm.config.control import BANDS
from eegterm.config.games import GameKey
from eegterm.feedback.games.base import Game, Need, Senses

Mood = Literal["minor", "major", "dissonant"]
MOODS: tuple[Mood, ...] = ("minor", "major", "dissonant")

_INTERVALS: dict[Mood, tuple[int, ...]] = {
    "minor": (0, 3, 7, 10, 14, 17),
    "major": (0, 4, 7, 11, 14, 21),
    "dissonant": (0, 3, 6, 9, 13, 20),
}
_ROOTS: dict[Mood, tuple[int, int]] = {"minor": (9, 2), "major": (0, 5), "dissonant": (11, 8)}
"""Above the key's tonic, for odd and even bars. Major and minor stay in the key, and the others lead into it."""
_VOICES = ((0, 0.0), (1, 0.0), (2, 0.0), (3, 0.25), (4, 0.3), (4, 0.7))
"""The band of each interval, and the level from which it is part of the chord."""
_LOWEST_ROOT = 43
_LOYALTY = 0.05
"""How far another mood has to be ahead to take over."""


class Voice(NamedTuple):
    band: int
    pitch: int


@dataclass(frozen=True)
class Chord:
    mood: Mood
    voices: tuple[Voice, ...]


@dataclass(frozen=True)
class HarmonyState:
    time_s: float
    levels: tuple[float, ...]
    mood: Mood
    """Of the next chord, as things stand."""
    key: int
    ready: bool
    """False until there has been a usable signal."""

    def chord(self, bar: int) -> Chord:
        tonic = self.key + _ROOTS[self.mood][(bar - 1) % 2]
        root = _LOWEST_ROOT + (tonic - _LOWEST_ROOT) % 12
        voices = (
            Voice(band, root + interval + 12 * bool(interval))
            for interval, (band, least) in zip(_INTERVALS[self.mood], _VOICES, strict=True)
            if self.levels[band] >= least
        )
        return Chord(self.mood, tuple(voices))


def balance(levels: tuple[float, ...]) -> dict[Mood, float]:
    delta, theta, alpha, beta, gamma = levels
    return {"minor": (delta + theta) / 2, "major": alpha, "dissonant": (beta + gamma) / 2}


def loudness(level: float) -> float:
    """Never nothing, so that there is always a chord."""
    return 0.2 + 0.8 * level


class Harmony(Game):
    NEEDS = tuple(Need(band, "all") for band in BANDS)
    LEARNS = "alpha"

    def __init__(self) -> None:
        self._time_s, self._key, self._ready = 0.0, 0, False
        self._levels: tuple[float, ...] = (0.0,) * len(BANDS)
        self._mood: Mood = "major"

    def step(self, senses: Senses, elapsed_s: float) -> None:
        self._time_s += elapsed_s
        self._levels = senses.levels
        self._ready |= not senses.held
        weights = balance(self._levels)
        weights[self._mood] += _LOYALTY
        self._mood = max(weights, key=weights.__getitem__)

    def press(self, key: GameKey) -> None:
        self._key = (self._key + (key == "right") - (key == "left")) % 12

    @property
    def state(self) -> HarmonyState:
        return HarmonyState(self._time_s, self._levels, self._mood, self._key, self._ready)
