"""The recent signal, raw and filtered, and what is known about it."""

import numpy as np

from eegterm.config.settings import DEFAULT_BAND, Edges, FilterSettings, Settings
from eegterm.core.notices import Notices
from eegterm.core.stream import Floats, SignalInfo
from eegterm.dsp.filters import Filter, fit_band
from eegterm.dsp.quality import NOISY_UV, STATUS_S, Limits, Quality, assess, detect_mains
from eegterm.dsp.reference import CommonAverage
from eegterm.dsp.ring import Ring

_LOOK_EVERY_S = 5.0
_REFILTER_VALUES = 2_000_000
"""About 30 ms of work."""


class History:
    """When the filters change, the past is filtered again, so no window holds a seam or a transient."""

    def __init__(self, info: SignalInfo, capacity: int, settings: Settings, notices: Notices) -> None:
        self._fs = info.fs
        self._bands = settings.bands
        self._notices = notices
        disabled = {name.lower() for name in settings.source.disabled}
        self.limits = Limits(
            np.array([channel.rail_uv or np.inf for channel in info.channels]),
            np.array([NOISY_UV if channel.unit == "µV" else np.inf for channel in info.channels]),
            np.array([name.lower() not in disabled for name in info.names]),
        )
        self.raw = Ring(len(info.channels), capacity)
        self.filtered = Ring(len(info.channels), capacity)
        self.mains_hz: float | None = None
        self.next_look = max(1, round(info.fs))
        """The sample count at which `look` is due. Fixed counts keep the result free of the block size."""
        self.refiltered = 0
        """How often the past has been rewritten."""
        self._answered: tuple[object, Quality] | None = None
        self.set_filters(settings.filters)

    @property
    def band(self) -> Edges:
        return fit_band(self._bands.passband(self.filters.band), self._fs)

    @property
    def notch_hz(self) -> float | None:
        notch = self.filters.notch
        hz = None if notch == "off" else self.mains_hz if notch == "auto" else float(notch)
        return hz if hz and hz < self._fs / 2 else None

    def set_filters(self, filters: FilterSettings) -> None:
        self.filters = filters
        self._notices.clear("nyquist")
        limit = f"is beyond what {self._fs:g} Hz sampling can carry"
        if filters.bandpass and self.band != self._bands.passband(filters.band):
            low, high = self.band
            self._notices.warn("nyquist", f"The band {filters.band} {limit}: using {low:g}-{high:g} Hz.")
        elif filters.notch not in ("auto", "off") and self.notch_hz is None:
            self._notices.warn("nyquist", f"A notch at {filters.notch} Hz {limit}, so there is none.")
        self._refilter()

    def toggle_channel(self, index: int) -> None:
        self.limits.enabled[index] ^= True
        if self.filters.car:
            self._refilter()

    def append(self, samples: Floats) -> None:
        self.raw.append(samples)
        self.filtered.append(self._run(samples))

    def look(self) -> None:
        """Look for mains hum. The first look, after a second, also learns which channels are dead."""
        count, before = self.raw.stop, self.notch_hz
        span = round(STATUS_S * self._fs)
        self.mains_hz = detect_mains(self.raw.before(count, span), self._fs, self.mains_hz)
        if self.notch_hz != before or (self.filters.car and count <= round(self._fs)):
            self._refilter()
        self.next_look += max(1, round(self._fs * (1 if count < span else _LOOK_EVERY_S)))

    def quality(self, stop: int) -> Quality:
        """Always judged through the default filters: a key press does not change an electrode's contact."""
        question = (stop, self.refiltered, self.mains_hz, self.limits.enabled.tobytes())
        if self._answered is None or self._answered[0] != question:
            self._answered = question, self._assess(stop)
        return self._answered[1]

    def _assess(self, stop: int) -> Quality:
        span = round(STATUS_S * self._fs)
        raw = self.raw.before(stop, span)
        mains_hz = self.mains_hz or self.notch_hz
        if self._is_standard and self.notch_hz == mains_hz:
            filtered = self.filtered.before(stop, span)
        else:
            standard = Filter(self._fs, self._bands.passband(DEFAULT_BAND), mains_hz)
            filtered = standard(self.raw.before(stop, 2 * span))[:, -span:]
        return assess(raw, filtered, self._fs, self.limits, mains_hz)

    def _refilter(self) -> None:
        filters = self.filters
        self._filter = Filter(self._fs, self.band if filters.bandpass else None, self.notch_hz)
        self._average: CommonAverage | None = None
        self._is_standard = filters.bandpass and filters.band == DEFAULT_BAND and not filters.car
        if self.raw.stop:
            count = max(_REFILTER_VALUES // len(self.limits.enabled), round(2 * STATUS_S * self._fs))
            past = self.raw.before(self.raw.stop, count)
            self.filtered.write(self.raw.stop - past.shape[1], self._run(past))
            self.refiltered += 1

    def _run(self, raw: Floats) -> Floats:
        filtered = self._filter(raw)
        if not self.filters.car:
            return filtered
        if self._average is None:
            # A rail below zero keeps a channel out for good: one that is switched off, or is not EEG.
            members = self.limits.enabled & np.isfinite(self.limits.noisy_uv)
            self._average = CommonAverage(self._fs, np.where(members, self.limits.rail_uv, -1.0), raw)
        return self._average(raw, filtered)
