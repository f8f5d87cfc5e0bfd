"""Channel status, and which mains frequency a signal carries."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from eegterm.core.stream import Flags, Floats
from eegterm.dsp.spectrum import density

STATUS_S = 3.0
RAILED_FRACTION = 0.9
NEAR_RAIL_FRACTION = 0.75
NOISY_UV = 100.0
MAINS_HZ = (50.0, 60.0)
UNUSABLE = ("railed", "flat", "noisy")
_WORDS = ("off", *UNUSABLE, "near-rail", "mains", "good")


@dataclass(frozen=True)
class Quality:
    """One entry a channel. Offset and variance are of the raw signal, RMS of the filtered."""

    status: tuple[str, ...]
    usable: Flags
    offset_uv: Floats
    variance_uv2: Floats
    rms_uv: Floats
    mains_share: Floats


@dataclass(frozen=True)
class Limits:
    """One entry a channel; infinite where there is no such limit."""

    rail_uv: Floats
    noisy_uv: Floats
    enabled: Flags


def assess(raw: Floats, filtered: Floats, fs: float, limits: Limits, mains_hz: float | None) -> Quality:
    low, high = raw.min(axis=1), raw.max(axis=1)
    peak, stuck = np.maximum(high, -low), low == high
    rms = np.sqrt(np.vecdot(filtered, filtered) / filtered.shape[1])
    offset = raw @ np.ones(raw.shape[1]) / raw.shape[1]
    variance, share = _variance_and_hum(raw - offset[:, None], fs, mains_hz)
    rules = (
        ~limits.enabled,
        (peak > RAILED_FRACTION * limits.rail_uv) | (stuck & (peak > 0)),
        stuck,
        rms > limits.noisy_uv,
        peak > NEAR_RAIL_FRACTION * limits.rail_uv,
        share > 0.5,
        np.ones_like(stuck),
    )
    first = np.argmax(rules, axis=0)
    status = tuple(_WORDS[rule] for rule in first.tolist())
    return Quality(status, first > len(UNUSABLE), offset, variance, rms, share)


def _variance_and_hum(centred: Floats, fs: float, mains_hz: float | None) -> tuple[Floats, Floats]:
    """The hum is the part of the power above 1 Hz within 1 Hz of the mains; of either, if that is not known.

    Only a dozen bins are needed, as the sum of all is the tapered signal's energy. That beats an FFT.
    """
    basis, groups, sums = _few_bins(centred.shape[1], fs, mains_hz)
    power = (centred @ basis) ** 2 @ groups
    variance, energy = (np.square(centred, out=centred) @ sums).T
    total = energy - power[:, 0]
    return variance, power[:, 1:].max(axis=1) / np.where(total > 1e-14 * energy, total, np.inf)


@lru_cache(maxsize=2)
def _few_bins(count: int, fs: float, mains_hz: float | None) -> tuple[Floats, Floats, Floats]:
    """Tapered cosines and sines; their weights up to 1 Hz and at each mains; the weights of variance and energy."""
    taper = np.hanning(count) if count > 2 else np.ones(count)
    frequencies = np.fft.rfftfreq(count, 1 / fs)
    groups = np.array(
        [frequencies <= 1, *(abs(frequencies - hz) <= 1 for hz in ([mains_hz] if mains_hz else MAINS_HZ))]
    )
    bins = np.flatnonzero(groups.any(axis=0))
    basis = np.exp(np.outer(np.arange(count), bins) * (2j * np.pi / count)) * taper[:, None]
    sides = np.where(2 * bins % count, 2.0, 1.0)
    sums = np.column_stack((np.full(count, 1 / count), count * taper**2))
    return basis.view(np.float64), (groups[:, bins] * sides).T.repeat(2, axis=0), sums


def detect_mains(raw: Floats, fs: float, current_hz: float | None = None) -> float | None:
    """The mains frequency that stands out from its neighbourhood. `current_hz` stays unless clearly beaten."""
    varies = (raw != raw[:, :1]).any(axis=1)
    varying = raw if varies.all() else raw[varies]
    if not len(varying):
        return current_hz
    frequencies, power = density(varying, fs)
    prominence = {}
    for hz in MAINS_HZ:
        distance = abs(frequencies - hz)
        line, around = distance <= 1, (distance > 2) & (distance < 8)
        if hz < fs / 2 and line.any() and around.any():
            # The floor keeps rounding errors in a noiseless signal from passing for hum.
            background = power[:, around].mean(axis=1) + 1e-6 * power.mean(axis=1) + 1e-300
            prominence[hz] = float((power[:, line].mean(axis=1) / background).mean())
    # Noise alone gives about 1.2, with a spread that shrinks as channels are added.
    needed = max(2 + 8 / len(varying) ** 0.5, 4 * prominence.get(current_hz or 0.0, 0.0))
    best = max(prominence, key=prominence.__getitem__, default=None)
    return best if best is not None and prominence[best] > needed else current_hz
