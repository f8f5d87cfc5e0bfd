"""A Lab Streaming Layer stream, with its markers."""

import threading
import time
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, Channel, Event, Floats, SignalInfo, check_shape, unique_names
from eegterm.core.system import now
from eegterm.files.units import parse_unit
from eegterm.sources.arrivals import LossEstimator
from eegterm.sources.base import Delivery, Source
from eegterm.sources.lsl_library import lsl

_SIGNAL_TYPES = ("eeg", "exg", "eog", "emg", "ecg", "seeg", "ecog", "")
_MEG = {"mag": (1e15, "fT"), "grad": (1e13, "fT/cm")}
_TRIGGER_TYPES = ("stim", "trigger", "markers", "marker")
_MARKER_TYPES = ("markers", "marker", "annotations", "events")
_OWN_PREFIX = "eegterm-"
_LOOK_S = 1.0


class _Described(NamedTuple):
    name: str
    kind: str
    unit: str


class LslSource(Source):
    polled = True

    def __init__(self, argument: str, settings: SourceSettings, notices: Notices) -> None:
        self.label = f"LSL {argument}".strip()
        self._name, self._settings, self._notices = argument.lower(), settings, notices
        self._resolver = lsl().ContinuousResolver(forget_after=3.0)
        self._began_s = self._looked_s = now()
        self._inlet: Any = None
        self._tried: set[str] = set()
        self._marker_inlets: dict[str, tuple[Any, list[_Described]]] = {}

    def connect(self, timeout_s: float) -> SignalInfo | None:
        time.sleep(timeout_s)
        streams = sorted(
            self._resolver.results(), key=lambda stream: (stream.type().lower() != "eeg", stream.name())
        )
        stream = next(filter(self._is_wanted, streams), None)
        if stream is None:
            if now() - self._began_s > 3:
                seen = ", ".join(f"'{stream.name()}'" for stream in streams) or "none"
                self._notices.warn("lsl", f"Waiting for an LSL stream {self._name or 'of type EEG'}. Seen: {seen}.")
            return None
        self._notices.clear("lsl")
        self.label = f"LSL {stream.name()}"
        fs = self._settings.fs or stream.nominal_srate()
        if stream.channel_format() == lsl().cf_string or not fs:
            raise EegtermError(f"{self.label} has no regular numeric samples", "If it has a rate, give --fs.")
        check_shape(stream.channel_count(), fs)
        try:
            self._inlet, described = _subscribe(stream)
        except RuntimeError:  # It went away between being listed and being asked.
            return None
        self._find_markers(wait=True)
        self._fs, self._losses = fs, LossEstimator(fs)
        self._stamp_s, self._steady = np.nan, 0
        self._buffer_samples = max(1024, round(fs))
        return self._describe(described, fs)

    def read(self, timeout_s: float) -> Delivery | None:
        try:
            least = min(self.awaited, self._buffer_samples)
            values, stamps_s = self._inlet.pull_chunk(
                timeout_s, self._buffer_samples, min_samples=least, as_numpy=True
            )
        except RuntimeError as error:
            raise EegtermError("the stream has gone") from error
        if not len(stamps_s):
            return None
        to_ours_s = now() - lsl().local_clock()
        stamps_s = np.asarray(stamps_s) + to_ours_s
        table = np.asarray(values, np.float64).T
        markers = self._triggers(table, stamps_s) + self._pull_markers(to_ours_s)
        # A sender's stamp is the sample's own time, unless it lies in the future or ignores the clock.
        arrival_s = float(stamps_s[-1]) if abs(stamps_s[-1] - now()) < 5 else now()
        blocks = self._split(table[self._rows] * self._factors, stamps_s, arrival_s)
        if now() - self._looked_s > _LOOK_S:
            self._find_markers(wait=False)
        return Delivery(blocks, arrival_s, stamped=markers)

    def close(self) -> None:
        for inlet in filter(None, [self._inlet, *(inlet for inlet, _ in self._marker_inlets.values())]):
            inlet.close_stream()
        self._inlet, self._resolver, self._marker_inlets = None, None, {}

    def _is_wanted(self, stream: Any) -> bool:
        if self._name:
            return bool(stream.name().lower() == self._name)
        ours = stream.source_id().startswith(_OWN_PREFIX)
        return stream.type().lower() in ("eeg", "exg", "") and stream.nominal_srate() > 0 and not ours

    def _describe(self, described: list[_Described], fs: float) -> SignalInfo:
        kinds = [entry.kind for entry in described]
        self._trigger_rows = [row for row, kind in enumerate(kinds) if kind in _TRIGGER_TYPES]
        self._codes = np.zeros((len(self._trigger_rows), 1))
        self._rows = [row for row, kind in enumerate(kinds) if kind in _SIGNAL_TYPES or kind in _MEG]
        self._rows = self._rows or [row for row in range(len(kinds)) if row not in self._trigger_rows]
        scales = [self._scale(described[row]) for row in self._rows]
        self._factors = np.array([factor for factor, _ in scales])[:, None]
        names = unique_names([described[row].name.rstrip(". ") for row in self._rows])
        return SignalInfo(
            fs, tuple(Channel(name, unit=unit) for name, (_, unit) in zip(names, scales, strict=True))
        )

    def _scale(self, entry: _Described) -> tuple[float, str]:
        # MNE-LSL writes a unit as the power of ten of the SI unit.
        power = (
            10.0 ** int(entry.unit) if entry.unit.removeprefix("-").isdecimal() and len(entry.unit) < 4 else None
        )
        if entry.kind in _MEG:
            return (power * _MEG[entry.kind][0] if power else 1.0), _MEG[entry.kind][1]
        if unit := parse_unit(self._settings.units or entry.unit):
            return unit.factor, unit.name
        if not power:
            stated = f"the unit '{entry.unit}'" if entry.unit else "no unit"
            self._notices.warn("units", f"{self.label} states {stated}: taking µV. Set it with --units.")
        return (power * 1e6 if power else 1.0), "µV"

    def _split(self, samples: Floats, stamps_s: Floats, arrival_s: float) -> list[Block]:
        """Evenly spaced stamps show exactly what is missing. Uneven ones allow only an estimate."""
        steps = np.diff(stamps_s, prepend=self._stamp_s) * self._fs
        self._stamp_s = stamps_s[-1]
        whole = np.round(steps)
        even = bool(((abs(steps - whole) < 0.25) & (whole >= 1) & (whole < 60 * self._fs)).all())
        if even and self._steady > self._fs:
            lost = whole.astype(int) - 1
            edges = sorted({0, *np.flatnonzero(lost).tolist(), len(lost)})
            self._losses = LossEstimator(self._fs)
            return [Block(samples[:, start:stop], int(lost[start])) for start, stop in pairwise(edges)]
        self._steady = self._steady + len(steps) if even and whole.max() == 1 else 0
        return [Block(samples, self._losses.lost(len(steps), 1, arrival_s))]

    def _triggers(self, table: Floats, stamps_s: Floats) -> list[Event]:
        if not self._trigger_rows:
            return []
        codes = np.hstack((self._codes, np.nan_to_num(table[self._trigger_rows])))
        self._codes = codes[:, -1:]
        rows, columns = np.nonzero((np.diff(codes) != 0) & (codes[:, 1:] != 0))
        return [
            Event(float(stamps_s[at]), f"{codes[row, at + 1]:g}") for row, at in zip(rows, columns, strict=True)
        ]

    def _find_markers(self, wait: bool) -> None:
        """Marker streams often start after the EEG. Subscribing takes time, so it is never done in `read`."""
        self._looked_s, wanted = now(), (self._settings.markers or "").lower()
        for stream in self._resolver.results():
            is_markers = stream.type().lower() in _MARKER_TYPES and not stream.source_id().startswith(_OWN_PREFIX)
            if (stream.name().lower() == wanted if wanted else is_markers) and stream.uid() not in self._tried:
                self._tried.add(stream.uid())
                thread = threading.Thread(target=self._add_markers, args=(stream,), daemon=True)
                thread.start()
                thread.join(None if wait else 0)

    def _add_markers(self, stream: Any) -> None:
        try:
            self._marker_inlets = self._marker_inlets | {stream.uid(): _subscribe(stream)}
        except RuntimeError:
            self._tried.discard(stream.uid())

    def _pull_markers(self, to_ours_s: float) -> list[Event]:
        events = []
        for uid, (inlet, described) in self._marker_inlets.items():
            try:
                samples, stamps_s = (
                    inlet.pull_chunk(0.0, 64, as_numpy=True) if inlet.samples_available() else ((), ())
                )
            except RuntimeError:
                self._marker_inlets = {key: value for key, value in self._marker_inlets.items() if key != uid}
                continue
            for sample, stamp_s in zip(samples, stamps_s, strict=True):
                events += [
                    Event(float(stamp_s) + to_ours_s, label) for label in _labels(sample.tolist(), described)
                ]
        return events


def _labels(sample: list[Any], described: list[_Described]) -> list[str]:
    if isinstance(sample[0], bytes):
        return [value.decode(errors="replace") for value in sample if value]
    # MNE-LSL gives each kind of annotation a channel, and puts the duration there.
    return [
        entry.name if entry.kind == "annotations" else f"{value:g}"
        for value, entry in zip(sample, described, strict=True)
        if value
    ]


def _subscribe(stream: Any) -> tuple[Any, list[_Described]]:
    inlet = lsl().StreamInlet(stream, max_buflen=30, recover=False, processing_flags=lsl().proc_clocksync)
    node = (full := inlet.info(3)).desc().child("channels").child("channel")
    described = []
    for _ in range(full.channel_count()):
        label, kind, unit = (node.child_value(key).strip() for key in ("label", "type", "unit"))
        described.append(_Described(label, kind.lower(), unit))
        node = node.next_sibling()
    inlet.time_correction(3)  # The first estimate takes most of a second; a pull must not wait for it.
    inlet.open_stream(3)
    return inlet, described
