"""Harmony Maker's chords, through MIDI and the built-in sound."""

import threading

from eegterm.config.settings import Settings
from eegterm.core.notices import Notices
from eegterm.core.system import now
from eegterm.feedback.games.harmony import HarmonyState
from eegterm.feedback.games.report import Sound
from eegterm.outputs.harmony_plan import ChordPlayer
from eegterm.outputs.synth import Synth
from eegterm.outputs.synth_speaker import SynthSpeaker
from eegterm.ports.midi import Midi, MidiOut
from eegterm.tempo.base import Beat


class HarmonySound:
    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._port = MidiOut(settings.midi.output, notices) if settings.midi.output else None
        self._synth = Synth()
        self._speaker = SynthSpeaker(self._synth, notices)
        self._audible = settings.games.sound
        self._player = ChordPlayer(self._send, self._synth.cue, settings.games.midi_channel)
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None

    @property
    def report(self) -> Sound:
        with self._changed:
            return Sound(tuple(self._player.chords), self._player.sounding, self._speaker.state, bool(self._port))

    def start(self) -> None:
        self._speaker.switch(self._audible)
        self._thread = threading.Thread(target=self._keep_time, name="chords", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._speaker.switch(False)
        with self._changed:
            self._thread = None
            self._player.silence()
            self._changed.notify_all()

    def toggle_speaker(self) -> None:
        self._audible = self._speaker.state != "on"
        self._speaker.switch(self._audible)

    def follow(self, state: HarmonyState) -> None:
        self._synth.levels = state.levels
        with self._changed:
            self._player.follow(state)

    def beat(self, beat: Beat, at_s: float) -> None:
        with self._changed:
            self._player.beat(beat, at_s)
            self._changed.notify_all()

    def close(self) -> None:
        self.stop()
        self._speaker.wait()
        if self._port:
            self._port.close()

    def _send(self, message: Midi) -> None:
        if self._port:
            self._port.send(message)

    def _keep_time(self) -> None:
        with self._changed:
            while self._thread is threading.current_thread():
                self._player.play(now())
                self._changed.wait(min(max(0.0, self._player.next_s - now()), 1.0))
