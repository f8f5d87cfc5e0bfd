"""Finding blinks, jaw clenches and movement, a tenth of a second at a time."""

import re
from collections import deque
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from eegterm.core.stream import Artifact, Flags, Floats, SignalInfo
from eegterm.dsp.filters import Filter
from eegterm.dsp.ring import Ring

_CELL_S = 0.1
_SLOW_HZ, _FAST_HZ = (0.7, 6.0), (25.0, 45.0)
_BASELINE_CELLS, _REFRESH_CELLS = 200, 10
_MOST_CHANNELS = 24
_LINGER_CELLS = {"movement": 6, "blink": 3, "jaw": 2}
_BY_THE_EYES = re.compile(r"(eeg )?(fp[12z]|af[\dz]+|[vh]?eog.*)(-.*)?", re.IGNORECASE)
_PLACED = re.compile(r"(eeg )?(f|fc|ft|c|t|cp|tp|p|po|o)(\d+|z)(-.*)?", re.IGNORECASE)


class _Limits(NamedTuple):
    raised: Floats
    """(slow and fast, channels, 1)"""
    large: Floats
    alive: Flags


class ArtifactFinder:
    """Each channel is compared with its own last 20 s, so a noisy electrode is not one long artefact."""

    def __init__(self, info: SignalInfo) -> None:
        eeg = [index for index, channel in enumerate(info.channels) if channel.unit == "µV"]
        eyes = [index for index in eeg if _BY_THE_EYES.fullmatch(info.names[index])]
        self._rows = sorted({*eyes[:8], *eeg[:: -(-len(eeg) // _MOST_CHANNELS) or 1]})
        names = [info.names[row] for row in self._rows]
        # Without names that say where they are, any electrode may be by the eyes.
        self._may_blink = np.array([row in eyes or not _PLACED.fullmatch(info.names[row]) for row in self._rows])
        if not self._may_blink.any():
            self._may_blink = np.array([name.lower().removeprefix("eeg ").startswith("f") for name in names])
        self._cell = max(1, round(_CELL_S * info.fs))
        self._slow = Filter(info.fs, _SLOW_HZ, None)
        self._fast = Filter(info.fs, _FAST_HZ, 50, 60)
        self._past = Ring(2 * len(self._rows), _BASELINE_CELLS)
        self._limits: _Limits | None = None
        self._linger = dict.fromkeys(_LINGER_CELLS, 0)
        self._done = 0
        self.found: deque[Artifact] = deque(maxlen=1000)

    def update(self, raw: Ring, enabled: Flags) -> None:
        cells = (raw.stop - self._done) // self._cell
        if not (cells and self._rows):
            return
        samples = raw.read(self._done, self._done + cells * self._cell)[self._rows]
        shape = (len(samples), cells, self._cell)
        # numpy is slow to reduce along a short last axis.
        slow = np.abs(self._slow(samples).reshape(shape).transpose(2, 0, 1), order="C").max(axis=0)
        muscle = self._fast(samples).reshape(shape)
        fast = np.sqrt(np.vecdot(muscle, muscle) / self._cell)
        levels, enabled, at = np.array((slow, fast)), enabled[self._rows], 0
        while at < cells:
            # Each stretch ends where the baseline is due, and its last cell is judged by the new one.
            until = at + _REFRESH_CELLS - self._done // self._cell % _REFRESH_CELLS
            stretch = levels[:, :, at:until]
            # A filled gap is not what quiet looks like.
            self._past.append(stretch[:, :, stretch[1].max(axis=0) > 0.05].reshape(2 * len(slow), -1))
            self._judge(levels[:, :, at : until - 1], enabled)
            if until <= cells:
                self._refresh()
                self._judge(levels[:, :, until - 1 : until], enabled)
            at = until

    def within(self, start: int, stop: int) -> tuple[str, ...]:
        """The kinds that touch a window, as far as they were known when it ended."""
        recent = takewhile(lambda artifact: artifact.stop > start, reversed(self.found))
        return tuple(sorted({artifact.kind for artifact in recent if artifact.start + self._cell <= stop}))

    def _refresh(self) -> None:
        ordered = np.sort(self._past.read(self._past.start, self._past.stop))
        if count := ordered.shape[1]:
            slow, fast = ((ordered[:, (count - 1) // 2] + ordered[:, count // 2]) / 2).reshape(2, -1)
            swing = np.maximum(np.minimum(np.maximum(4.2 * slow, 50.0), 130.0), 2 * slow)
            raised = np.array((swing, np.maximum(10.0, 3.5 * fast)))
            self._limits = _Limits(raised[:, :, None], np.maximum(100.0, 5 * slow), fast > 0.05)

    def _judge(self, levels: Floats, enabled: Flags) -> None:
        """`levels` is (slow and fast, channels, cells)."""
        if (limits := self._limits) is None:
            self._done += self._cell * levels.shape[2]
            return
        alive = enabled & limits.alive
        raised = (levels > limits.raised) & alive[:, None]
        for cell, (swings, tensions) in enumerate(raised.sum(axis=1).T.tolist()):
            clenching = bool(tensions) and tensions >= alive.sum() // 8
            if swings and (kind := self._swing(levels[0, :, cell], raised[0, :, cell], limits, alive, clenching)):
                self._linger[kind] = _LINGER_CELLS[kind]
            if clenching:
                self._linger["jaw"] = _LINGER_CELLS["jaw"]
            if lingering := [kind for kind, left in self._linger.items() if left]:
                for kind in ["movement"] if "movement" in lingering else lingering:
                    self._extend(kind)
                self._linger |= {kind: self._linger[kind] - 1 for kind in lingering}
            self._done += self._cell

    def _swing(self, slow: Floats, swinging: Flags, limits: _Limits, alive: Flags, clenching: bool) -> str | None:
        large, by_the_eyes, slow = (slow > limits.large)[alive], (swinging & self._may_blink).any(), slow[alive]
        # A blink fades towards the back of the head; a jolt shakes every electrode.
        everywhere = len(slow) > 2 and large.sum() / len(slow) > 0.6 and np.median(slow) > 0.3 * slow.max()
        if everywhere or slow.max() > 1000 or (large.any() and not by_the_eyes):
            return "movement"
        # A clench tugs at electrodes too, so without names a swing during one is no proof of a blink.
        doubtful = (clenching or self._linger["jaw"]) and self._may_blink[alive].all()
        return "blink" if by_the_eyes and not doubtful else None

    def _extend(self, kind: str) -> None:
        start = self._done
        for back in range(1, min(len(self.found), 3) + 1):
            if (self.found[-back].kind, self.found[-back].stop) == (kind, start):
                start = self.found[-back].start
                del self.found[-back]
                break
        self.found.append(Artifact(kind, start, self._done + self._cell))
