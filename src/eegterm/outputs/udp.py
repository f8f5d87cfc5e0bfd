"""The signal and its band power over UDP, as the OpenBCI GUI sends them."""

from eegterm.config.settings import Settings
from eegterm.core.address import Address
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, Floats, SignalInfo
from eegterm.outputs.base import Output
from eegterm.outputs.courier import Courier
from eegterm.outputs.frames import LiveFrame
from eegterm.outputs.udp_packets import SeriesPacker, band_packet
from eegterm.ports.datagrams import Datagrams

_TYPES = {"raw": "timeSeriesRaw", "filtered": "timeSeriesFilt"}


class UdpOutput(Output):
    label = "UDP"

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._streams = settings.udp.streams
        if not self._streams:
            raise EegtermError("udp.streams is empty", "Choose from: raw, filtered, bands.")
        self._out = Datagrams(map(Address.parse, settings.udp.targets), self.label, "udp-out", notices)
        self._packers: dict[str, SeriesPacker] = {}
        self._courier = Courier(self.label, notices)

    def begin(self, info: SignalInfo, sample: int) -> None:
        self._courier.post(self._begin, info)

    def signal(self, block: Block) -> None:
        if "raw" in self._streams:
            self._courier.post(self._series, "raw", block.samples.copy())
        if "filtered" in self._streams:
            ring = self.context.filtered
            self._courier.post(self._series, "filtered", ring.before(ring.stop, block.samples.shape[1]).copy())

    def live(self, frame: LiveFrame, raw: Floats) -> None:
        if "bands" in self._streams and frame.power is not None:
            self._courier.post(self._bands, frame.power)

    def close(self) -> None:
        self._courier.post(self._flush)
        self._courier.close()
        self._out.close()

    def _begin(self, info: SignalInfo) -> None:
        self._flush()
        self._packers = {name: SeriesPacker(kind, len(info.channels), info.fs) for name, kind in _TYPES.items()}

    def _series(self, stream: str, samples: Floats) -> None:
        self._out.send(self._packers[stream].add(samples))

    def _bands(self, power: Floats) -> None:
        self._out.send([band_packet(power)])

    def _flush(self) -> None:
        for packer in self._packers.values():
            self._out.send(packer.rest())
