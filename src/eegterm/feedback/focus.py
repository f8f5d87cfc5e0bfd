"""Engagement, and focus: whether engagement stands clearly above this person's own baseline."""

import statistics
from dataclasses import dataclass
from typing import Literal

import numpy as np

from eegterm.config.focus import FocusSettings
from eegterm.core.stream import Floats

FRAME_S, HOP_S = 2.0, 0.5
"""The five-band frames that engagement is made from, whatever the tempo."""
_SMOOTHING = 0.1
_LEAST_CLEAN = 0.25
"""The share of a period's frames that its median needs."""

Phase = Literal["idle", "warm-up", "baseline", "active"]


def engagement_of(power: Floats) -> Floats:
    """beta / (alpha + theta) of band power (..., bands); NaN where that is undefined."""
    slow = power[..., 1] + power[..., 2]
    return np.asarray(power[..., 3] / np.where(slow > 0, slow, np.nan))


@dataclass(frozen=True)
class FocusState:
    engagement: float | None = None
    """Smoothed. It holds through flagged frames."""
    phase: Phase = "idle"
    progress: float = 0.0
    """Through the warm-up, the baseline or the present window, 0 to 1."""
    reference: float | None = None
    median: float | None = None
    """Of the last window that had enough clean frames."""
    focused: bool = False

    @property
    def word(self) -> str:
        if self.phase != "active" or self.median is None:
            return self.phase
        return "focused" if self.focused else "steady"


class Focus:
    """Takes a frame each hop. A period with too few clean frames goes on until it has enough."""

    def __init__(self, settings: FocusSettings) -> None:
        self._settings = settings
        self._smooth: float | None = None
        self.switch(settings.start)

    def switch(self, on: bool) -> None:
        self._reference: float | None = None
        self._median: float | None = None
        self._focused = False
        self._enter(("warm-up" if self._settings.warmup_s else "baseline") if on else "idle")

    def add(self, power: Floats | None) -> FocusState:
        """`power` is (bands,), or None for a flagged frame."""
        if power is not None:
            value = float(engagement_of(power))
            if not np.isfinite(value):
                self._smooth = None
            else:
                self._smooth = value if self._smooth is None else self._smooth + _SMOOTHING * (value - self._smooth)
                if self._phase in ("baseline", "active"):
                    self._clean.append(self._smooth)
        self._frames += 1
        if self._phase != "idle" and self._frames >= self._needed:
            self._conclude()
        self._publish()
        return self.state

    def _conclude(self) -> None:
        settings = self._settings
        if self._phase == "warm-up":
            self._enter("baseline")
        elif len(self._clean) >= _LEAST_CLEAN * self._needed:
            median = statistics.median(self._clean)
            if self._reference is None:
                self._reference = median
            else:
                margin = max(0.0, settings.margin - settings.hysteresis * self._focused)
                self._median, self._focused = median, median > self._reference * (1 + margin)
            self._enter("active")

    def _enter(self, phase: Phase) -> None:
        settings = self._settings
        seconds = {"warm-up": settings.warmup_s, "baseline": settings.baseline_s}.get(phase, settings.window_s)
        self._phase: Phase = phase
        self._needed, self._frames = max(1, round(seconds / HOP_S)), 0
        self._clean: list[float] = []
        self._publish()

    def _publish(self) -> None:
        progress = 0.0 if self._phase == "idle" else min(1.0, self._frames / self._needed)
        self.state = FocusState(self._smooth, self._phase, progress, self._reference, self._median, self._focused)
