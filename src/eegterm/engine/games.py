"""Which game is on. One that is left waits, as it was, and costs nothing."""

from typing import TYPE_CHECKING

from eegterm.config.games import GAMES, GameName
from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.steps import cycled
from eegterm.engine.commands import Game
from eegterm.engine.desk import Desk
from eegterm.feedback.mapper import Mapper

if TYPE_CHECKING:
    from eegterm.outputs.games import GameOutput


class Games:
    def __init__(self, settings: Settings, desk: Desk, mapper: Mapper, notices: Notices) -> None:
        self.playing: GameOutput | None = None
        self._settings, self._desk, self._mapper, self._notices = settings, desk, mapper, notices
        self._chosen: GameName = settings.games.play or GAMES[0]
        self._opened: dict[GameName, GameOutput] = {}

    def apply(self, command: Game) -> None:
        playing = self.playing
        match command.what:
            case "play" | "next":
                self._play(cycled(GAMES, self._chosen) if playing and command.what == "next" else self._chosen)
            case "leave":
                self._leave()
            case _ if playing is None:
                raise EegtermError("no game is being played")
            case "restart":
                playing.restart()
            case "sound":
                playing.toggle_speaker()
            case "baseline" | "learn":
                playing.calibrate(command.what)
            case key:
                playing.press(key)

    def close(self) -> None:
        self._leave()
        for output in self._opened.values():
            output.close()

    def _play(self, name: GameName) -> None:
        if self.playing and self.playing.name == name:
            return
        output = self._opened[name] = self._opened.get(name) or self._open(name)
        self._leave()
        self._chosen, self.playing = name, output
        self._desk.attach(output)
        if output.sound:
            output.sound.start()

    def _open(self, name: GameName) -> "GameOutput":
        from eegterm.outputs.games import GameOutput

        output = GameOutput(name, self._mapper.performer, self._settings, self._notices)
        if name == "harmony":
            from eegterm.outputs.harmony import HarmonySound

            output.sound = HarmonySound(self._settings, self._notices)
        return output

    def _leave(self) -> None:
        if output := self.playing:
            self.playing = None
            self._desk.detach(output)
            if output.sound:
                output.sound.stop()
