"""A soft pad for chords. Every change of loudness is a glide, so nothing clicks."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from eegterm.core.stream import Floats
from eegterm.dsp.audio import RATE
from eegterm.feedback.games.harmony import Chord, Voice, loudness

_GAIN = 0.1
"""Six voices coming in over six that fade stay under full scale."""
_OCTAVE = 0.18
_GLIDE_S, _RELEASE_S = 0.03, 0.08
_SILENT = 1e-5


@dataclass
class _Tone:
    phase: float = 0.0
    gain: float = 0.0


class Synth:
    """`cue` and `levels` may be used from another thread than `render`."""

    def __init__(self) -> None:
        self.levels: tuple[float, ...] = (0.0,) * 5
        self.muted = False
        self._cues: deque[tuple[Chord | None, float]] = deque(maxlen=4)
        self._voices: tuple[Voice, ...] = ()
        self._tones: dict[int, _Tone] = {}

    def cue(self, chord: Chord | None, at_s: float) -> None:
        self._cues.append((chord, at_s))

    def render(self, frames: int, heard_s: float) -> Floats:
        """`heard_s` is when the first frame will be heard."""
        sound, done = np.zeros(frames), 0
        while self._cues and (due := (self._cues[0][1] - heard_s) * RATE) < frames:
            change = round(max(due, done))
            self._add(sound[done:change])
            chord, done = self._cues.popleft()[0], change
            self._voices = chord.voices if chord else ()
        self._add(sound[done:])
        return sound

    def _add(self, sound: Floats) -> None:
        if not len(sound):
            return
        goals = {} if self.muted else {pitch: _GAIN * loudness(self.levels[band]) for band, pitch in self._voices}
        time_s = np.arange(1, len(sound) + 1) / RATE
        glide, release = np.exp(-time_s / _GLIDE_S), np.exp(-time_s / _RELEASE_S)
        for pitch in {*goals, *self._tones}:
            tone, goal = self._tones.setdefault(pitch, _Tone()), goals.get(pitch, 0.0)
            gain = goal + (tone.gain - goal) * (glide if goal else release)
            phase = tone.phase + 2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * time_s
            sound += gain * (np.sin(phase) + _OCTAVE * np.sin(2 * phase))
            tone.phase, tone.gain = phase[-1] % (2 * np.pi), gain[-1]
            if not goal and tone.gain < _SILENT:
                del self._tones[pitch]
