"""The settings of the games."""

from typing import Literal

from eegterm.config.section import Section

GameName = Literal["garden", "flow", "harmony"]


class GameSettings(Section, frozen=True):
    play: GameName | None = None
