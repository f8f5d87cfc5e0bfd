"""When chords begin and end. It is told the time and never waits."""

import math
from collections import deque
from collections.abc import Callable

from eegterm.feedback.games.harmony import Chord, HarmonyState, loudness
from eegterm.ports.midi import Midi
from eegterm.tempo.base import Beat

LEAD_S = 0.09
"""A chord is chosen this long before its bar line, which gives a sound device the time to play it there."""
_NOTE_OFF, _NOTE_ON, _PRESSURE = 0x80, 0x90, 0xA0
_LEAST_PRESSURE_STEP = 3
_PATIENCE_S = 0.5
_KEPT = 16


class ChordPlayer:
    """A beat reaches the outputs only after its samples have, so each bar line is planned from the beat before.

    A chord lasts until the next, or until the beats stop coming.
    """

    def __init__(
        self, send: Callable[[Midi], None], cue: Callable[[Chord | None, float], None], channel: int
    ) -> None:
        """`cue` is told each chord, or silence, ahead of its time."""
        self.chords: deque[Chord] = deque(maxlen=_KEPT)
        self._send, self._cue, self._channel = send, cue, channel - 1
        self._state: HarmonyState | None = None
        self._lines: list[tuple[float, int]] = []
        """The time and number of each bar that has no chord yet."""
        self._chosen: tuple[float, Chord] | None = None
        self._last_line_s = -math.inf
        self._end_s = math.inf
        self._pressures: dict[int, int] = {}
        """For each pitch that is on."""

    @property
    def sounding(self) -> bool:
        return bool(self._pressures)

    @property
    def next_s(self) -> float:
        if self._chosen:
            return self._chosen[0]
        return min(self._lines[0][0] - LEAD_S if self._lines else math.inf, self._end_s)

    def follow(self, state: HarmonyState) -> None:
        self._state = state
        for band, pitch in self.chords[-1].voices if self.sounding else ():
            if abs((pressure := self._velocity(band)) - self._pressures[pitch]) >= _LEAST_PRESSURE_STEP:
                self._pressures[pitch] = pressure
                self._send((_PRESSURE | self._channel, pitch, pressure))

    def beat(self, beat: Beat, at_s: float) -> None:
        beat_s = beat.meter.seconds(1, beat.bpm)
        # A start, a jump or a tapped downbeat cannot be foreseen, and gets its chord late.
        unforeseen = beat.number == 1 and abs(at_s - self._last_line_s) > beat_s / 2
        self._lines = [(at_s, beat.bar)] * unforeseen
        if beat.number == beat.meter.numerator:
            self._lines.append((at_s + beat_s, beat.bar + 1))
        self._end_s = at_s + 2 * beat_s + _PATIENCE_S

    def play(self, time_s: float) -> None:
        while self.next_s <= time_s:
            if self._chosen:
                self._strike(self._chosen[1])
            elif self._end_s <= time_s:
                self.silence()
            else:
                self._choose(*self._lines.pop(0))

    def silence(self) -> None:
        self._lines, self._chosen, self._end_s = [], None, math.inf
        self._release()
        self._cue(None, -math.inf)

    def _choose(self, at_s: float, bar: int) -> None:
        self._last_line_s = at_s
        if self._state and self._state.ready:
            self._chosen = (at_s, self._state.chord(bar))
            self._cue(self._chosen[1], at_s)

    def _strike(self, chord: Chord) -> None:
        self._release()
        self._chosen = None
        self.chords.append(chord)
        for band, pitch in chord.voices:
            self._pressures[pitch] = self._velocity(band)
            self._send((_NOTE_ON | self._channel, pitch, self._pressures[pitch]))

    def _release(self) -> None:
        for pitch in self._pressures:
            self._send((_NOTE_OFF | self._channel, pitch, 0))
        self._pressures.clear()

    def _velocity(self, band: int) -> int:
        assert self._state
        return round(110 * loudness(self._state.levels[band]))
