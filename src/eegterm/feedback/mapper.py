"""All the mappings of a config, run on each live frame."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from eegterm.config.control import CalibrationSettings, Mapping
from eegterm.config.settings import Edges
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Flags, Floats, SignalInfo
from eegterm.feedback.calibration import Performer
from eegterm.feedback.control import Chain, Control
from eegterm.feedback.features import Extractor
from eegterm.feedback.guide import Guide
from eegterm.feedback.tweaks import tweaked

DEFAULT_PERFORMER = "default"


@dataclass(frozen=True)
class Guidance:
    prompt: str
    done_s: float
    total_s: float


class Mapper:
    TOPIC = "mappings"
    """Of its notices."""

    def __init__(
        self, mappings: Sequence[Mapping], settings: CalibrationSettings, edges: tuple[Edges, ...], notices: Notices
    ) -> None:
        self._mappings, self._settings, self._edges, self._notices = list(mappings), settings, edges, notices
        self._running: dict[str, tuple[Extractor, Chain]] = {}
        self._guide: Guide | None = None
        self._time_s = self._window_s = 0.0
        self.signals: dict[str, float | None] = {}
        """The latest engagement, focus and face values. One that is missing or None is held."""
        if mappings:
            _ = self.performer

    @functools.cached_property
    def performer(self) -> Performer:
        return Performer(self._settings.performer or DEFAULT_PERFORMER, self._notices)

    @property
    def guidance(self) -> Guidance | None:
        return Guidance(self._guide.prompt, *self._guide.progress) if self._guide else None

    def begin(self, info: SignalInfo) -> None:
        """A mapping that names a channel this signal lacks is left out, with a notice."""
        self._remember_ranges()
        self._running, self._time_s = {}, 0.0
        self._bad_at = np.full(len(info.channels), -np.inf)
        self.configure(self._mappings, info)

    def configure(self, mappings: Sequence[Mapping], info: SignalInfo | None) -> None:
        """A mapping whose feature stays the same goes on from where it is, with no jump."""
        self._mappings = list(mappings)
        if info is None:
            return
        self._remember_ranges()
        before, self._running, self._guide = self._running, {}, None
        self._notices.clear(self.TOPIC)
        for mapping in mappings:
            try:
                extractor, chain = self._connect(mapping, info)
            except EegtermError as error:
                self._notices.error(self.TOPIC, error.sentence)
                continue
            if mapping.name in before and before[mapping.name][0].key == extractor.key:
                chain = before[mapping.name][1]
                chain.mapping = mapping
            self._running[mapping.name] = (extractor, chain)

    def update(
        self, time_s: float, window_s: float, power: Floats | None, usable: Flags, window: Callable[[], Floats]
    ) -> tuple[Control, ...]:
        """`power` is None while the window is not full, or not to be trusted."""
        if not self._running:
            return ()
        self._bad_at[~usable] = time_s
        clean = self._bad_at < time_s - window_s
        for extractor, chain in self._running.values():
            if extractor.signal:
                chain.update(self.signals.get(extractor.signal), time_s)
                continue
            rows = extractor.rows(clean)
            chain.update(extractor(rows, power, window) if power is not None and len(rows) else None, time_s)
        if self._guide:
            self._follow_guide(self._guide, time_s - self._time_s)
        self._time_s, self._window_s = time_s, window_s
        return tuple(chain.control() for _, chain in self._running.values())

    def beat(self, number: int) -> None:
        for _, chain in self._running.values():
            chain.beat(number)

    def tweak(self, name: str, setting: str, by: int) -> None:
        if name in self._running:
            chain = self._running[name][1]
            chain.mapping = tweaked(chain.mapping, setting, by)
            self._mappings = [chain.mapping if mapping.name == name else mapping for mapping in self._mappings]

    def calibrate(self, kind: str, name: str | None = None) -> None:
        """Start a guided calibration of one mapping or of all; or stop the one under way."""
        if self._guide:
            self._guide = None
            self._notices.info("calibration", "Calibration stopped; nothing has changed.")
            return
        chains = [chain for _, chain in self._running.values() if name in (None, chain.mapping.name)]
        if not chains:
            raise EegtermError("there is no mapping to calibrate", "Add [[mappings]] to the config.")
        seconds = self._settings.baseline_s if kind == "baseline" else self._settings.learn_s
        self._guide = Guide(kind, chains, seconds, lead_s=self._window_s + 1)
        self._notices.info("calibration", self._guide.prompt)

    def close(self) -> None:
        """Ranges that were only picked up in passing are kept for a performer who has a name."""
        if self._running and self._settings.performer:
            self._remember_ranges()
            self.performer.save()
        if "performer" in vars(self):
            self.performer.wait()

    def _connect(self, mapping: Mapping, info: SignalInfo) -> tuple[Extractor, Chain]:
        extractor = Extractor(mapping, info, self._edges)
        return extractor, Chain(mapping, self.performer.calibration(extractor.key), extractor.is_skewed)

    def _follow_guide(self, guide: Guide, elapsed_s: float) -> None:
        prompt = guide.prompt
        guide.advance(elapsed_s)
        if not guide.finished:
            if guide.prompt != prompt:
                self._notices.info("calibration", guide.prompt)
            return
        self._guide, faults = None, guide.conclude()
        self.performer.save()
        if faults:
            self._notices.warn("calibration", f"Not calibrated: {'; '.join(faults)}.")
        else:
            self._notices.info("calibration", f"Calibrated, and saved for the performer '{self.performer.name}'.")

    def _remember_ranges(self) -> None:
        for _, chain in self._running.values() if self._settings.performer else ():
            chain.calibration.adaptive = chain.adaptive.span
