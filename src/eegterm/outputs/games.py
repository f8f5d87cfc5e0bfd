"""One game being played: frames, a face and keys go in, and a report for the screen comes out."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from eegterm.config.games import GameKey, GameName
from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Floats, SignalInfo
from eegterm.feedback.calibration import Performer
from eegterm.feedback.control import Control
from eegterm.feedback.games.base import Game, Senses
from eegterm.feedback.games.flow import Flow
from eegterm.feedback.games.garden import Garden
from eegterm.feedback.games.harmony import Harmony
from eegterm.feedback.games.inputs import GameInputs
from eegterm.feedback.games.report import GameReport, Gauge
from eegterm.outputs.base import Output
from eegterm.outputs.frames import LiveFrame
from eegterm.tempo.base import Beat

if TYPE_CHECKING:
    from eegterm.outputs.harmony import HarmonySound

RULES: dict[GameName, type[Game]] = {"garden": Garden, "flow": Flow, "harmony": Harmony}
_LONGEST_STEP_S = 1.0
"""An outage is not played through."""


class GameOutput(Output):
    """It only notes what it is told, and works in `advance`, so it holds up no output that comes after it."""

    def __init__(self, name: GameName, performer: Performer, settings: Settings, notices: Notices) -> None:
        self.name = name
        self.sound: HarmonySound | None = None
        self._game = RULES[name]()
        self._inputs = GameInputs(self._game.NEEDS, performer, settings, notices)
        self._frames: list[LiveFrame] = []
        self._controls: tuple[Control, ...] = ()
        self._face = (0.0, 0.0, 0.0)
        self._fs = self._time_s = 0.0
        self._is_news = False

    def begin(self, info: SignalInfo, sample: int) -> None:
        self._fs, self._time_s, self._frames, self._is_news = info.fs, sample / info.fs, [], True
        self._inputs.begin(info)

    def live(self, frame: LiveFrame, raw: Floats) -> None:
        self._frames.append(frame)

    def beat(self, beat: Beat) -> None:
        if self.sound:
            self.sound.beat(beat, self.context.timing.clock_time(beat.time_s))

    def advance(self, signals: Mapping[str, float | None]) -> None:
        """A face that has left the picture is a face at rest."""
        before = self._face
        self._face = (signals.get("mouth") or 0.0, signals.get("smile") or 0.0, signals.get("roll") or 0.0)
        frames, self._frames = self._frames, []
        for frame in frames:
            time_s, power = frame.stop / self._fs, None if frame.held else frame.power
            self._controls = self._inputs.update(time_s, frame.length / self._fs, power, frame.usable, _no_samples)
            self._step(min(time_s - self._time_s, _LONGEST_STEP_S))
            self._time_s = time_s
        if not frames and self._face != before:
            self._step(0.0)

    def press(self, key: GameKey) -> None:
        self._game.press(key)
        self._step(0.0)

    def restart(self) -> None:
        self._game = RULES[self.name]()
        self._step(0.0)

    def calibrate(self, kind: str) -> None:
        if not self._controls:
            raise EegtermError("there is no signal yet")
        self._inputs.calibrate(kind, self._game.LEARNS if kind == "learn" else None)
        self._is_news = True

    def report(self) -> GameReport | None:
        if not self._is_news:
            return None
        self._is_news = False
        gauges = tuple(
            Gauge(c.mapping.name, self._inputs.places[c.mapping.name], c.value, c.calibrated_by, c.held)
            for c in self._controls
        )
        sound = self.sound.report if self.sound else None
        return GameReport(self.name, self._game.state, gauges, self._inputs.guidance, sound)

    def toggle_speaker(self) -> None:
        if not self.sound:
            raise EegtermError("only Harmony Maker makes a sound")
        self.sound.toggle_speaker()
        self._is_news = True

    def close(self) -> None:
        if self.sound:
            self.sound.close()
        self._inputs.close()

    def _step(self, elapsed_s: float) -> None:
        controls, game = self._controls, self._game
        levels = tuple(control.value or 0.0 for control in controls) or (0.0,) * len(game.NEEDS)
        held = not controls or any(control.held for control in controls)
        game.step(Senses(levels, held, *self._face), elapsed_s)
        if self.sound and isinstance(game, Harmony):
            self.sound.follow(game.state)
        self._is_news = True


def _no_samples() -> Floats:
    """Band power is all that the games use."""
    return np.empty((0, 0))
