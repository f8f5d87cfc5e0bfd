"""The engine's games on a session that is driven by hand."""

import numpy as np

from eegterm.core.converters import CYTON_RAIL_UV, converter_channel
from eegterm.core.stream import SignalInfo
from eegterm.engine.commands import Game
from eegterm.engine.desk import Desk
from eegterm.engine.games import Games
from eegterm.feedback.mapper import Mapper
from tests.support.rig import Rig

FS = 240
FRAME = FS // 20


def named(*names):
    return SignalInfo(FS, tuple(converter_channel(name, CYTON_RAIL_UV) for name in names))


def tones(seconds, *hertz):
    """A channel for each frequency: 20 µV of it, over a little noise."""
    time_s = np.arange(round(seconds * FS)) / FS
    noise = np.random.default_rng(0).normal(0, 1, (len(hertz), len(time_s)))
    return 20 * np.sin(2 * np.pi * np.array(hertz)[:, None] * time_s) + noise


class Playing(Rig):
    def __init__(self, game, info, *mappings, **overrides):
        super().__init__(info, games_play=game, games_sound=False, **overrides)
        settings = self.settings
        self.mapper = Mapper(mappings, settings.calibration, settings.bands.edges, self.notices)
        self.mapper.begin(info)
        self.session.mapper = self.mapper
        desk = Desk(settings, self.notices)
        desk.follow(self.session)
        self.games, self.report = Games(settings, desk, self.mapper, self.notices), None
        self.do("play")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.games.close()

    def do(self, what):
        self.games.apply(Game(what))
        return self.turn()

    def play(self, samples, block=5 * FRAME):
        for start in range(0, samples.shape[1], block):
            self.feed(samples[:, start : start + block], block)
            self.turn()
        return self.report.state

    def turn(self):
        if output := self.games.playing:
            output.advance(self.mapper.signals)
            self.report = output.report() or self.report
        return self.report.state
