"""Causal band-pass and notch filters whose result does not depend on the size of the blocks."""

import cmath
import math
from functools import lru_cache

from eegterm.config.settings import Edges
from eegterm.core.stream import Floats
from eegterm.dsp.cascade import Cascade, Section

ORDER = 4
NOTCH_Q = 30


def fit_band(band: Edges, fs: float) -> Edges:
    """`band`, with any edge that the sampling rate cannot carry lowered."""
    low, high = band
    if high >= fs / 2:
        high = 0.45 * fs
    return (low if low < high else high / 2), high


def _butterworth(fs: float, band: Edges) -> list[Section]:
    """By the bilinear transform. Each section has a gain of 1 in the middle of the pass band."""
    prototype = [cmath.exp(1j * math.pi * (2 * k + ORDER + 1) / (2 * ORDER)) for k in range(ORDER // 2)]
    if band[1] == math.inf:
        edge = math.tan(math.pi * min(band[0] / fs, 0.45))
        return [_section(edge / pole, 1, -1) for pole in prototype]
    low, high = (math.tan(math.pi * hz / fs) for hz in fit_band(band, fs))
    if low == 0:
        return [_section(high * pole, -1, 1) for pole in prototype]
    halves, middle = [pole * (high - low) / 2 for pole in prototype], 1j * math.sqrt(low * high)
    poles = sorted((half + sign * cmath.sqrt(half**2 + middle**2) for half in halves for sign in (1, -1)), key=abs)
    return [_section(pole, 1 if at < len(halves) else -1, _digital(middle)) for at, pole in enumerate(poles)]


def _digital(point: complex) -> complex:
    return (1 + point) / (1 - point)


def _section(analogue_pole: complex, zero: int, passed: complex) -> Section:
    pole = _digital(analogue_pole)
    gain = abs((passed - pole) * (passed - pole.conjugate()) / (passed - zero) ** 2)
    return gain, -2 * zero * gain, gain, -2 * pole.real, abs(pole) ** 2


def _notch(fs: float, hz: float) -> Section:
    turn = 2 * math.pi * hz / fs
    gain = 1 / (1 + math.tan(turn / NOTCH_Q / 2))
    middle = -2 * gain * math.cos(turn)
    return gain, middle, gain, middle, 2 * gain - 1


@lru_cache(maxsize=16)
def _design(fs: float, band: Edges | None, notches_hz: tuple[float | None, ...]) -> tuple[Section, ...]:
    notches = [_notch(fs, hz) for hz in notches_hz if hz is not None and hz < fs / 2]
    return (*(_butterworth(fs, band) if band else ()), *notches)


class Filter:
    def __init__(self, fs: float, band: Edges | None, *notches_hz: float | None) -> None:
        """A `band` from 0 is a low-pass, and one up to infinity a high-pass."""
        sections = _design(fs, band, notches_hz)
        self._cascade = Cascade(sections) if sections else None
        self._passes_offset = band is None or band[0] == 0
        self._offset: Floats | None = None

    def __call__(self, samples: Floats) -> Floats:
        if self._cascade is None:
            return samples
        if self._offset is None:
            # As if the first value had always been there, so that an electrode's offset makes no transient.
            self._offset = samples[:, :1].copy()
        filtered = self._cascade(samples - self._offset)
        return filtered + self._offset if self._passes_offset else filtered
