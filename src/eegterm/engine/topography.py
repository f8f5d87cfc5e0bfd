"""Each channel's band power over a stretch of a recording, for the explorer's head map."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegterm.config.settings import Settings
from eegterm.core.stream import Floats
from eegterm.dsp.spectrum import band_power
from eegterm.feedback.focus import FRAME_S
from eegterm.files.lens import Lens, Tuning


def mean_power(
    lens: Lens,
    rows: Sequence[int],
    tuning: Tuning,
    span_s: tuple[float, float],
    settings: Settings,
    report: Callable[[float], None] = lambda _: None,
) -> Floats:
    """(channels, bands) from 2 s windows that overlap by half. NaN for a dead channel, or one not in `rows`."""
    recording = lens.recording
    fs, edges = recording.info.fs, settings.bands.edges
    length = min(round(FRAME_S * fs), recording.samples)
    hop = max(1, length // 2)
    start = min(round(span_s[0] * fs), recording.samples - length)
    stop = max(min(round(span_s[1] * fs), recording.samples), start + length)
    total, count, carry = np.zeros((len(rows), len(edges))), 0, np.empty((len(rows), 0))
    for piece in lens.stream(rows, tuning, start, stop) if len(rows) else ():
        carry = np.hstack((carry, piece))
        if carry.shape[1] >= length:
            windows = sliding_window_view(carry, length, axis=1)[:, ::hop]
            total += band_power(windows, fs, edges, settings.spectrum).sum(axis=1)
            count, carry = count + windows.shape[1], carry[:, windows.shape[1] * hop :]
        report(count * hop / (stop - start))
    power = np.full((len(recording.info.channels), len(edges)), np.nan)
    alive = total.sum(axis=1, keepdims=True) > 1e-9 * max(count, 1)
    power[list(rows)] = np.where(alive, total / max(count, 1), np.nan)
    return power
