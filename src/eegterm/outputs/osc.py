"""Frames as OSC over UDP."""

import functools
import struct

from eegterm.config.settings import BANDS, OscSettings
from eegterm.core.address import Address
from eegterm.core.notices import Notices
from eegterm.core.stream import Floats, SignalInfo
from eegterm.dsp.quality import Quality
from eegterm.dsp.spectrum import in_unit
from eegterm.face.reading import Face
from eegterm.outputs.base import Output
from eegterm.outputs.frames import BarFrame, LiveFrame
from eegterm.outputs.osc_bundles import FloatMessages, bundles, element
from eegterm.ports.datagrams import Datagrams

DEFAULT_TARGET = "127.0.0.1:9000"
_SAMPLES_PER_MESSAGE = 240
_INT32 = 2**31
_LARGEST = 1e30


class OscOutput(Output):
    label = "OSC"

    def __init__(self, settings: OscSettings, notices: Notices) -> None:
        self.targets = [Address.parse(target) for target in settings.targets or (DEFAULT_TARGET,)]
        self._raw, self._bands, self._frame, self._bar, self._quality = map(
            settings.address, ("raw", "bands", "frame", "bar", "quality")
        )
        self._out = Datagrams(self.targets, self.label, "osc", notices)
        self._status: tuple[str, ...] = ()
        self._status_second = -1
        self._artifact, self._control = settings.address("artifact"), settings.address("control")
        self._artifacts: tuple[str, ...] = ()
        self._engagement, self._focus = settings.address("engagement"), settings.address("focus")
        self._focus_word = "idle"
        self._faces = [*filter(None, [settings.address("face")]), *["/faceSynth"] * settings.face_synth]

    def begin(self, info: SignalInfo, sample: int) -> None:
        self._status_second = -1

    def live(self, frame: LiveFrame, raw: Floats) -> None:
        elements = []
        if self._raw:
            for start in range(0, raw.shape[1], _SAMPLES_PER_MESSAGE):
                piece = raw[:, start : start + _SAMPLES_PER_MESSAGE]
                elements += _raw_messages(self._raw, *piece.shape).fill(piece)
        if self._bands and frame.power is not None:
            percent = in_unit(frame.power, "relative")
            elements += _band_messages(self._bands, len(percent)).fill(percent.T)
            if frame.usable.any():
                elements += _mean_messages(self._bands).fill(frame.usable @ percent / frame.usable.sum())
        for control in frame.controls:
            if self._control and control.value is not None:
                elements.append(_single(f"{self._control}/{control.mapping.name}", control.value))
            if control.mapping.osc and control.output is not None:
                elements.append(_single(control.mapping.osc, float(control.output)))
        if focus := frame.focus:
            if self._engagement and focus.engagement is not None:
                elements.append(_single(self._engagement, min(focus.engagement, _LARGEST)))
            if self._focus:
                elements.append(_single(self._focus, int(focus.focused)))
                if focus.word != self._focus_word:
                    self._focus_word = focus.word
                    elements.append(_word(f"{self._focus}/state", focus.word))
        if self._artifact and frame.artifacts != self._artifacts:
            self._artifacts = frame.artifacts
            elements.append(_word(self._artifact, "+".join(frame.artifacts) or "none"))
        if self._frame:
            elements.append(_single(self._frame, frame.stop % _INT32))
        self._send(elements)

    def bar(self, frame: BarFrame) -> None:
        if not self._bar:
            return
        window, meter = frame.window, frame.window.meter
        length = window.stop - window.start
        header = [
            window.bar,
            window.start % _INT32,
            length,
            float(window.bpm),
            meter.numerator,
            meter.denominator,
        ]
        percent = in_unit(frame.power, "relative")
        self._send([element(self._bar, header), *_band_messages(self._bar, len(percent)).fill(percent.T)])

    def quality(self, quality: Quality, time_s: float) -> None:
        if not self._quality:
            return
        everything = int(time_s) != self._status_second
        self._send(
            [
                _word(f"{self._quality}/CH{index + 1}", status)
                for index, status in enumerate(quality.status)
                if everything or status != self._status[index]
            ]
        )
        self._status, self._status_second = quality.status, int(time_s)

    def send_face(self, face: Face) -> None:
        """From the camera's thread, so that it never waits for the EEG."""
        values = {"mouth": face.mouth, "smile": face.smile, "roll": face.roll}
        self._send([_single(f"{at}/{name}", float(value)) for at in self._faces for name, value in values.items()])

    def close(self) -> None:
        self._out.close()

    def _send(self, elements: list[bytes]) -> None:
        self._out.send(bundles(elements))


@functools.lru_cache(maxsize=64)
def _raw_messages(stream: str, channels: int, samples: int) -> FloatMessages:
    return FloatMessages([(f"{stream}/CH{n + 1}", samples) for n in range(channels)])


@functools.lru_cache(maxsize=8)
def _band_messages(stream: str, channels: int) -> FloatMessages:
    return FloatMessages([(f"{stream}/{band}/CH{n + 1}", 1) for band in BANDS for n in range(channels)])


@functools.lru_cache(maxsize=8)
def _mean_messages(stream: str) -> FloatMessages:
    return FloatMessages([(f"{stream}/{band}", 1) for band in BANDS])


def _single(address: str, number: float) -> bytes:
    is_float = isinstance(number, float)
    return _up_to_number(address, is_float) + struct.pack(">f" if is_float else ">i", number)


@functools.lru_cache(maxsize=512)
def _up_to_number(address: str, is_float: bool) -> bytes:
    return element(address, [0.0 if is_float else 0])[:-4]


@functools.lru_cache(maxsize=4096)
def _word(address: str, word: str) -> bytes:
    return element(address, [word])
