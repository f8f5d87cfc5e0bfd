"""What a screen is told about the game that is being played."""

from dataclasses import dataclass
from typing import NamedTuple

from eegterm.config.games import GameName
from eegterm.feedback.games.base import Place
from eegterm.feedback.games.harmony import Chord
from eegterm.feedback.mapper import Guidance


class Gauge(NamedTuple):
    band: str
    place: Place
    level: float | None
    calibrated_by: str
    held: bool


class Sound(NamedTuple):
    chords: tuple[Chord, ...]
    """The latest, oldest first."""
    sounding: bool
    speaker: str
    midi: bool


@dataclass(frozen=True)
class GameReport:
    game: GameName
    state: object
    gauges: tuple[Gauge, ...]
    guidance: Guidance | None = None
    sound: Sound | None = None
