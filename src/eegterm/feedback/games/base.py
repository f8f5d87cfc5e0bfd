"""What every game is given, and what it offers."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from eegterm.config.games import GameKey
from eegterm.feedback.calibration import Span

Place = Literal["posterior", "frontal", "all"]


class Need(NamedTuple):
    """A band's relative power over a part of the head."""

    band: str
    place: Place
    typical: Span | None = None
    """What 0 and 1 are until the player has calibrated. With none, the range adapts."""


@dataclass(frozen=True)
class Senses:
    levels: tuple[float, ...]
    """Calibrated, 0 to 1, one for each of the game's needs."""
    held: bool = False
    """The levels are old ones, as the signal is not usable."""
    mouth: float = 0.0
    smile: float = 0.0
    roll: float = 0.0


class Game(ABC):
    NEEDS: ClassVar[tuple[Need, ...]]
    LEARNS: ClassVar[str]
    """The band that "show it high, show it low" is for."""

    @abstractmethod
    def step(self, senses: Senses, elapsed_s: float) -> None:
        """With no time elapsed, it only takes up what has changed."""

    @abstractmethod
    def press(self, key: GameKey) -> None: ...

    @property
    @abstractmethod
    def state(self) -> object:
        """Small, immutable, and all that it takes to draw the game."""


def eased(value: float, goal: float, elapsed_s: float, time_constant_s: float) -> float:
    return goal + (value - goal) * math.exp(-elapsed_s / time_constant_s)
