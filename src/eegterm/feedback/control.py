"""One mapping at work: calibrate, smooth, apply gain and curve, and resist small changes."""

import math
from collections import deque
from dataclasses import dataclass

from eegterm.config.control import Mapping
from eegterm.feedback.calibration import AdaptiveRange, Calibration, Span

_TAKE_BACK_S = 0.4
"""A fault shows in a channel's status this long after it began, at most."""


@dataclass(frozen=True)
class Control:
    mapping: Mapping
    value: float | None
    """0 to 1; None until there has been a good window."""
    stepped: float | None
    """`value` as of the last beat or bar line, if the mapping is quantised."""
    feature: float | None
    calibrated_by: str
    held: bool

    @property
    def output(self) -> float | None:
        low, high = self.mapping.output_range
        return None if self.stepped is None else low + (high - low) * self.stepped

    @property
    def pitch(self) -> int | None:
        """Each note of the scale has an equal share of the values."""
        pitches = self.mapping.pitches()
        return None if self.value is None else pitches[min(int(self.value * len(pitches)), len(pitches) - 1)]


class Chain:
    def __init__(
        self, mapping: Mapping, calibration: Calibration, skewed: bool, typical: Span | None = None
    ) -> None:
        """`typical` stands in for a calibration that has not been made, in place of the adaptive range."""
        self.mapping = mapping
        self.calibration = calibration
        self.adaptive = AdaptiveRange(calibration.adaptive)
        self.level: float | None = None
        """The feature in the form that is calibrated; None while it is held."""
        self._skewed = skewed
        self._typical = typical
        self._feature: float | None = None
        self._smooth: float | None = None
        self._value: float | None = None
        self._stepped: float | None = None
        self._recent: deque[tuple[float, float, float]] = deque()
        self._time_s: float | None = None

    def update(self, feature: float | None, time_s: float) -> None:
        elapsed_s, self._time_s = (0.0 if self._time_s is None else max(0.0, time_s - self._time_s)), time_s
        if feature is None:
            if self._recent:
                _, self._value, self._smooth = self._recent[0]
            self._recent.clear()
            self.level = None
            return
        mapping = self.mapping
        self._feature, self.level = feature, math.log(max(feature, 1e-12)) if self._skewed else feature
        self.adaptive.add(self.level, elapsed_s)
        kind, span = self._span()
        level = feature if kind == "fixed" else self.level
        share = 0.5 if span is None or abs(span[1] - span[0]) < 1e-9 else (level - span[0]) / (span[1] - span[0])
        share = min(max(share, -0.25), 1.25)
        if self._smooth is None or not mapping.smoothing_s:
            self._smooth = share
        else:
            self._smooth += (share - self._smooth) * -math.expm1(-elapsed_s / mapping.smoothing_s)
        shaped = min(max(0.5 + (self._smooth - 0.5) * mapping.gain, 0.0), 1.0) ** mapping.curve
        if self._value is None or shaped in (0.0, 1.0):
            self._value = shaped
        else:
            self._value = min(max(self._value, shaped - mapping.hysteresis), shaped + mapping.hysteresis)
        self._recent.append((time_s, self._value, self._smooth))
        while self._recent[0][0] < time_s - _TAKE_BACK_S:
            self._recent.popleft()

    def beat(self, number: int) -> None:
        if number == 1 or self.mapping.quantise != "bar":
            self._stepped = self._value

    def control(self) -> Control:
        stepped = self._stepped if self.mapping.quantise in ("beat", "bar") else self._value
        return Control(self.mapping, self._value, stepped, self._feature, self._span()[0], self.level is None)

    def _span(self) -> tuple[str, Span | None]:
        """Which calibration is in force, and the levels that it makes 0 and 1."""
        wanted, known = self.mapping.calibration, self.calibration
        if wanted in ("auto", "fixed") and self.mapping.input:
            return "fixed", self.mapping.input
        if wanted in ("auto", "learn") and known.learned:
            return "learned", known.learned
        own = self.mapping.fixed_input
        if (wanted == "baseline" or (wanted == "auto" and not own)) and known.baseline:
            mean, deviation = known.baseline
            return "baseline", (mean - 2 * deviation, mean + 2 * deviation)
        if wanted in ("auto", "fixed") and own:
            return "fixed", own
        return ("typical", self._typical) if self._typical else ("adaptive", self.adaptive.span)
