"""Power spectra and band power. Only numpy, so that the screen can use it too."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegterm.config.settings import Edges, Power, SpectrumSettings
from eegterm.core.stream import Flags, Floats

FLOOR_DB = -120.0
_PLAIN = SpectrumSettings()


def density(samples: Floats, fs: float, settings: SpectrumSettings = _PLAIN) -> tuple[Floats, Floats]:
    """Frequencies (bins,) and one-sided density (..., bins) in µV²/Hz of samples (..., n)."""
    segments = _segments(samples, fs, settings)
    spectrum, length = _transform(segments, fs, settings), segments.shape[-1]
    power = (spectrum.real**2 + spectrum.imag**2) * _taper(length, fs, settings.taper)[1]
    return _frequencies(length, fs), power if segments is samples else power.mean(axis=-2)


def band_power(samples: Floats, fs: float, edges: tuple[Edges, ...], settings: SpectrumSettings) -> Floats:
    """(channels, bands) in µV². It lies between a packet and its OSC, so only the bands' own bins are squared."""
    segments = _segments(samples, fs, settings)
    matrix = _band_matrix(segments.shape[-1], fs, edges, settings.taper)
    parts = _transform(segments, fs, settings).view(np.float64)[..., : len(matrix)]
    power: Floats = (parts * parts) @ matrix
    return power if segments is samples else np.asarray(power.mean(axis=-2))


def relative(power: Floats) -> Floats:
    """Each band's share of the sum, 0 to 1; all zero where there is no power."""
    return np.asarray(power / (np.add.reduce(power, axis=-1, keepdims=True) + 1e-300))


def decibels(power: Floats) -> Floats:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def in_unit(power: Floats, unit: Power) -> Floats:
    """Band power as percent, µV² or dB."""
    if unit == "relative":
        return 100 * relative(power)
    return decibels(power) if unit == "db" else power


def overall(power: Floats, usable: Flags, unit: Power) -> Floats | None:
    """(bands,): the mean over the usable channels, or None if there are none."""
    if not usable.any():
        return None
    if unit == "relative":
        return np.asarray(in_unit(power[usable], unit).mean(axis=0))
    return in_unit(power[usable].mean(axis=0), unit)


def _segments(samples: Floats, fs: float, settings: SpectrumSettings) -> Floats:
    """`samples` itself, unless Welch's method cuts it up."""
    if settings.welch_s is None or (length := max(3, round(settings.welch_s * fs))) >= samples.shape[-1]:
        return samples
    return sliding_window_view(samples, length, axis=-1)[..., :: length - length // 2, :]


def _transform(samples: Floats, fs: float, settings: SpectrumSettings) -> NDArray[np.complex128]:
    count = samples.shape[-1]
    centred = np.subtract(samples, np.add.reduce(samples, axis=-1, keepdims=True) / count, order="C", dtype=float)
    if settings.detrend == "linear" and count > 1:
        ramp = np.arange(count) - (count - 1) / 2
        centred -= (centred @ ramp / (ramp @ ramp))[..., None] * ramp
    centred *= _taper(count, fs, settings.taper)[0]
    return np.fft.rfft(centred)


@lru_cache(maxsize=32)
def _taper(count: int, fs: float, name: str) -> tuple[Floats, Floats]:
    """The window, and the factor from each bin's squared magnitude to one-sided density."""
    taper = np.hanning(count) if name == "hann" and count > 2 else np.ones(count)
    weights = np.full(count // 2 + 1, 1 / (fs * (taper @ taper)))
    weights[1 : (count + 1) // 2] *= 2
    return taper.astype(np.float64), weights


@lru_cache(maxsize=32)
def _frequencies(count: int, fs: float) -> Floats:
    return np.fft.rfftfreq(count, 1 / fs).astype(np.float64)


@lru_cache(maxsize=32)
def _band_matrix(count: int, fs: float, edges: tuple[Edges, ...], taper: str) -> Floats:
    """From the squares of the bins' real and imaginary parts, as far as the last bin in any band."""
    frequencies = _frequencies(count, fs)[:, None]
    low, high = np.array(edges).T
    matrix = ((low <= frequencies) & (frequencies < high)) * (fs / count * _taper(count, fs, taper)[1][:, None])
    return np.asarray(matrix[: int((frequencies < high.max()).sum())].repeat(2, axis=0))
