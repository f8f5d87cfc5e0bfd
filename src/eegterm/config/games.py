"""The settings of the games."""

from typing import Annotated, Literal, get_args

from msgspec import Meta

from eegterm.config.section import Section

GameName = Literal["garden", "flow", "harmony"]
GAMES: tuple[GameName, ...] = get_args(GameName)
GameKey = Literal["left", "right", "up"]


class GameSettings(Section, frozen=True):
    play: GameName | None = None
    sound: bool = True
    """Whether Harmony Maker starts with its built-in sound on."""
    midi_channel: Annotated[int, Meta(ge=1, le=16)] = 1
