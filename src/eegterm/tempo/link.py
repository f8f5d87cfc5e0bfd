"""Tempo and phase from an Ableton Link session."""

import asyncio
import threading
from typing import Any

from eegterm.core.errors import EegtermError
from eegterm.core.extras import install_advice
from eegterm.core.limits import MAX_BPM
from eegterm.core.meter import Meter
from eegterm.core.system import now
from eegterm.core.text import counted
from eegterm.tempo.base import Beat
from eegterm.tempo.flywheel import Flywheel
from eegterm.tempo.taps import Taps

_SLOWEST_BPM = 20.0
_PROMPT_S = 0.002


class LinkTempo(Flywheel):
    """Reads the session at each turn of the engine, and writes to it only when the user sets a tempo."""

    label = "Link"

    def __init__(self, meter: Meter) -> None:
        super().__init__(meter)
        try:
            import aalink
        except ImportError as error:
            raise EegtermError(
                f"--tempo link needs aalink: {error}",
                f"It is under the GPL, so it is an extra. {install_advice('link')}",
            ) from error
        self._taps = Taps()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="link", daemon=True)
        self._thread.start()
        self._link: Any = aalink.Link(self.bpm, self._loop)
        self._link.enabled = True

    @property
    def state(self) -> str:
        return counted(peers, "peer") if (peers := self._link.num_peers) else "no peers"

    def advance(self, until_s: float) -> list[Beat]:
        self._run(now())
        meter = self.meter
        self._link.quantum = 4 * meter.numerator / meter.denominator
        before_s, bpm, quarters, after_s = now(), self._link.tempo, self._link.phase, now()
        self._run(after_s)
        # A reading is of no use if the thread was interrupted while taking it, or the quantum has just changed.
        if after_s - before_s < _PROMPT_S and meter == self.meter:
            self.change_tempo(bpm, after_s)
            self.report(None, quarters * meter.denominator / 4, after_s)
        return super().advance(until_s)

    def set_bpm(self, bpm: float) -> None:
        self._link.tempo = bpm = min(max(bpm, _SLOWEST_BPM), MAX_BPM)
        self.change_tempo(bpm, now())

    def tap(self, at_s: float) -> None:
        """Taps give the tempo only: the phase belongs to all the peers."""
        if fit := self._taps.add(at_s):
            self.set_bpm(60 / fit[0])

    def close(self) -> None:
        self._link.enabled = False
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
