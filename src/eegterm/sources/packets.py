"""A stream of the OpenBCI GUI's JSON packets, whatever carries them."""

import itertools
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from eegterm.config.settings import SourceSettings
from eegterm.core.converters import converter_channel, cyton_rail
from eegterm.core.errors import EegtermError
from eegterm.core.limits import MAX_UV
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, SignalInfo, check_shape
from eegterm.core.system import now
from eegterm.files.units import option_unit
from eegterm.sources.arrivals import LossEstimator
from eegterm.sources.base import Delivery, Source
from eegterm.sources.gui_packets import BadPacket, Packet, parse_packet

_GUI_RATES = {(8, 10): 250.0, (16, 5): 125.0, (4, 8): 200.0}
"""The GUI sends 40 ms at a time, so a packet's shape tells the rate."""
_BOARD_RATES = {16: 125.0, 4: 200.0}
_MOST_AT_ONCE = 2000
_STRAGGLERS_S = 0.1


class PacketSource(Source):
    def __init__(self, settings: SourceSettings, notices: Notices) -> None:
        self._fs, self._gain = settings.fs, settings.gain
        self._factor = option_unit(settings.units).factor
        self._notices = notices
        self._first: Packet | None = None
        self._held: list[Packet] = []
        self._arrival_s = 0.0
        self._doubled = False
        self._twin: Packet | None = None

    @abstractmethod
    def fetch(self, timeout_s: float) -> Iterator[bytes]:
        """Wait for a packet, then give every one that is there."""

    @property
    def suspected_loss(self) -> int:
        return self._losses.suspected

    def connect(self, timeout_s: float) -> SignalInfo | None:
        self._receive(timeout_s)
        if self._first is None:
            return None
        kind, first = self._first
        if first.shape[1] == 1:
            self._gather()
            self._doubled = _is_doubled(self._held)
        fs = self._fs or (_GUI_RATES.get(first.shape) if kind != "eeg" else None)
        if fs is None:
            fs = _BOARD_RATES.get(len(first), 250.0)
            self._notices.warn("fs", f"These packets do not state their rate: taking {fs:g} Hz. Set it with --fs.")
        self._losses = LossEstimator(fs)
        peak_uv = self._factor * float(abs(first).max(where=abs(first) < MAX_UV, initial=0))
        rail_uv = 4_500_000 / self._gain if self._gain else cyton_rail(peak_uv)
        return SignalInfo(fs, tuple(converter_channel(f"CH{n + 1}", rail_uv) for n in range(len(first))))

    def read(self, timeout_s: float) -> Delivery | None:
        self._receive(0 if self._held else timeout_s)
        if not self._held:
            return None
        if outage := self._losses.is_outage(self._arrival_s):
            self._gather()
        packets, self._held = self._held, []
        if self._doubled and not (packets := list(filter(self._is_new, packets))):
            return None
        samples = packets[0].samples if len(packets) == 1 else np.hstack([p.samples for p in packets])
        lost = self._losses.lost(samples.shape[1], packets[-1].samples.shape[1], self._arrival_s, outage)
        return Delivery([Block(samples * self._factor, lost)], self._arrival_s)

    def _gather(self) -> None:
        until_s = now() + _STRAGGLERS_S
        while (left_s := until_s - now()) > 0:
            self._receive(left_s)

    def _receive(self, timeout_s: float) -> None:
        for data in itertools.islice(self.fetch(timeout_s), _MOST_AT_ONCE):
            arrival_s = now()
            try:
                packet = parse_packet(data)
                if packet is not None and self._belongs(packet):
                    self._held.append(packet)
                    self._arrival_s = arrival_s
                    if not abs(packet.samples).max() < MAX_UV:
                        raise BadPacket("holds NaN or infinity, so those samples are filled")
            except BadPacket as fault:
                self.bad_packets += 1
                self._notices.warn("packets", f"A packet on {self.label} {fault}: {data[:40]!r}")

    def _belongs(self, packet: Packet) -> bool:
        """The first packet settles the stream. The GUI may send a raw and a filtered one side by side."""
        if self._first is None:
            try:
                check_shape(len(packet.samples), self._fs or 250.0)
            except EegtermError as error:
                raise BadPacket(f"is refused, as {error.cause}") from None
            self._first = packet
        if packet.kind != self._first.kind:
            self._notices.warn("streams", f"Two streams share {self.label}; following '{self._first.kind}'.")
            return False
        if len(packet.samples) != len(self._first.samples):
            raise BadPacket(f"has {len(packet.samples)} channels, not {len(self._first.samples)}")
        return True

    def _is_new(self, packet: Packet) -> bool:
        repeat = self._twin is not None and np.array_equal(packet.samples, self._twin.samples)
        self._twin = None if repeat else packet
        return not repeat


def _is_doubled(packets: list[Packet]) -> bool:
    """Some versions of the GUI send every sample twice."""
    same = [np.array_equal(a.samples, b.samples) for a, b in itertools.pairwise(packets[:16])]
    return len(same) >= 7 and all(a != b for a, b in itertools.pairwise(same))
