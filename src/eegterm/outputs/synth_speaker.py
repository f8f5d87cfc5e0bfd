"""The synthesiser on the sound device. Opening and closing one takes time, so a thread does both."""

import threading
import time

from eegterm.core.errors import explain
from eegterm.core.notices import Notices
from eegterm.core.stream import Floats
from eegterm.core.system import now
from eegterm.outputs.sound_device import speaker
from eegterm.outputs.synth import Synth

_PERIOD_MS, _PERIODS = 45, 2
"""PulseAudio holds only one period, and on a busy machine a shorter one runs dry."""
_LATENCY_S = 0.035
_FADE_S = 0.5


class SynthSpeaker:
    """The device is held only while the sound is on."""

    def __init__(self, synth: Synth, notices: Notices) -> None:
        self.state = "muted"
        self._synth, self._notices = synth, notices
        self._off = threading.Event()
        self._thread: threading.Thread | None = None

    def switch(self, on: bool) -> None:
        self._off.set()
        self._synth.muted = True
        self.state = "on" if on else "muted"
        self._notices.clear("audio")
        if on:
            self._off = threading.Event()
            self._thread = threading.Thread(
                target=self._sound, args=(self._off, self._thread), name="synth", daemon=True
            )
            self._thread.start()

    def wait(self) -> None:
        if self._thread:
            self._thread.join(timeout=3)

    def _sound(self, off: threading.Event, earlier: threading.Thread | None) -> None:
        if earlier:
            earlier.join()
        if off.is_set():
            return

        def pull(frames: int) -> Floats:
            self._synth.muted = off.is_set()
            return self._synth.render(frames, now() + _LATENCY_S)

        try:
            with speaker(pull, _PERIOD_MS, _PERIODS):
                off.wait()
                time.sleep(_FADE_S)
        except Exception as failure:
            if not off.is_set():
                self.state = "missing"
                self._notices.warn("audio", f"Only MIDI can carry the chords: {explain(failure).cause}.")
