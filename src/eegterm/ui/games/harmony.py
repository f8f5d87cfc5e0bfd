"""Harmony Maker: a string for each band, over a keyboard."""

import numpy as np

from eegterm.config.control import BANDS
from eegterm.feedback.games.harmony import MOODS, Chord, HarmonyState, balance, loudness
from eegterm.feedback.games.report import Sound
from eegterm.tempo.base import Beat
from eegterm.ui.games.sketch import ACROSS, DOWN, Sketch, meter
from eegterm.ui.lines import Line, gap, width_of

NOTES = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_PARTS = ("root", "third", "fifth", "seventh", "extensions")
_SUFFIXES = {
    "major": {(): "", (3,): "maj7", (4,): "add9", (4, 4): "6/9", (3, 4): "maj9", (3, 4, 4): "maj13"},
    "minor": {(): "m", (3,): "m7", (4,): "m(add9)", (4, 4): "m(9,11)", (3, 4): "m9", (3, 4, 4): "m11"},
    "dissonant": {
        (): "dim",
        (3,): "dim7",
        (4,): "dim(b9)",
        (4, 4): "dim(b9,b13)",
        (3, 4): "dim7(b9)",
        (3, 4, 4): "dim7(b9,b13)",
    },
}
"""By the bands that sound above the triad."""
_MOOD_STYLES = {"minor": "delta", "major": "alpha", "dissonant": "gamma"}
_LOOPS = (1, 2, 3, 5, 8)
_WHITE = [pitch for pitch in range(43, 87) if len(NOTES[pitch % 12]) == 1]
_LEFT, _RIGHT = 13, 10


def chord_name(chord: Chord) -> str:
    upper = tuple(voice.band for voice in chord.voices[3:])
    return NOTES[chord.voices[0].pitch % 12] + _SUFFIXES[chord.mood][upper]


def draw(sketch: Sketch, state: HarmonyState, sound: Sound, beat: Beat | None) -> None:
    chord = sound.chords[-1] if sound.sounding else None
    keyboard = 0 if sketch.rows < 13 else 2 if sketch.rows < 24 else 5
    _progression(sketch, state, sound, beat)
    pitch = (sketch.rows - 1 - keyboard) // len(BANDS)
    top = 1 + (sketch.rows - 1 - keyboard - pitch * len(BANDS) + 1) // 2
    for band in range(len(BANDS)):
        _string(sketch, state, chord, band, top + (len(BANDS) - 1 - band) * pitch, pitch)
    _keyboard(sketch, chord, keyboard)


def moods(state: HarmonyState, width: int) -> Line:
    weights, cells, line = balance(state.levels), (width - 30) // 3, [gap(1)]
    for mood in MOODS:
        style = _MOOD_STYLES[mood]
        name = (f"▸{mood} ", f"{style} bold") if mood == state.mood else (f" {mood} ", "muted")
        line += [name, *meter(weights[mood], cells, style), gap(1)]
    return line


def _progression(sketch: Sketch, state: HarmonyState, sound: Sound, beat: Beat | None) -> None:
    line: Line = []
    if sound.sounding:
        line += [(chord_name(sound.chords[-1]), f"{_MOOD_STYLES[sound.chords[-1].mood]} bold"), gap(2)]
    if beat:
        count = beat.meter.numerator
        dots = "●" * beat.number + "○" * (count - beat.number) if count <= 12 else f"{beat.number}/{count}"
        line += [(dots, "accent"), gap(2)]
    if state.ready:
        line += [("next ", "muted"), (chord_name(state.chord(beat.bar + 1 if beat else 1)), "text")]
    column = sketch.columns // 2 - 8
    sketch.write(column, 0, line)
    for chord in reversed(sound.chords[: -1 if sound.sounding else None]):
        past = [(chord_name(chord), "muted"), (" → ", "border")]
        if (column := column - width_of(past)) > 0:
            sketch.write(column, 0, past)


def _string(sketch: Sketch, state: HarmonyState, chord: Chord | None, band: int, top: int, rows: int) -> None:
    level, name = state.levels[band], BANDS[band]
    pitches = [voice.pitch for voice in chord.voices if voice.band == band] if chord else []
    row = top + (rows - 1) // 2
    sketch.write(1, row, [(f"{name:6}", f"{name} bold"), (f"{level:4.0%}", "text")])
    sketch.write(1, row + 1, [(_PARTS[band], "muted")] * (rows > 1))
    notes = " ".join(f"{NOTES[pitch % 12]}{pitch // 12 - 1}" for pitch in pitches)
    sketch.write(sketch.columns - _RIGHT + 1, row, [(notes, f"{name} bold") if notes else ("rest", "muted")])

    length = (sketch.columns - _LEFT - _RIGHT) * ACROSS
    along = np.linspace(0, 1, 2 * length, endpoint=False)
    swing = loudness(level) * (rows * DOWN / 2 - 0.1) * np.sin(np.pi * along) ** 0.6
    strands = np.arange(max(2, min(rows - 1, 4)))[:, None]
    shape = np.sin(np.pi * (_LOOPS[band] + 1) * along - (1 + 0.6 * band) * state.time_s)
    y = (top + rows / 2) * DOWN + swing * shape * np.cos(np.pi * strands / strands.max())
    sketch.dots(_LEFT * ACROSS + along * length, y, name if pitches else f"{name} faint")


def _keyboard(sketch: Sketch, chord: Chord | None, rows: int) -> None:
    down = {voice.pitch: BANDS[voice.band] for voice in chord.voices} if chord else {}
    wide, plain = min(sketch.columns // len(_WHITE), 6), sketch.plain
    left, top = (sketch.columns - wide * len(_WHITE)) // 2, sketch.rows - rows
    for row in range(rows):
        for index, pitch in enumerate(_WHITE):
            key = "░" * (wide - 1) + " " if plain and pitch not in down else "█" * (wide - 1) + " ▊"[not plain]
            sketch.write(left + index * wide, top + row, [(key, down.get(pitch, "border"))])
        for index, pitch in enumerate(_WHITE if row < 0.6 * rows - 0.3 else ()):
            if len(NOTES[(pitch + 1) % 12]) > 1:
                key = ("█" if pitch + 1 in down else " ") * (wide // 2)
                sketch.write(
                    left + (index + 1) * wide - (len(key) + 1) // 2, top + row, [(key, down.get(pitch + 1, "text"))]
                )
