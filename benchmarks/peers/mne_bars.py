"""The bar table at 120 BPM with MNE: causal filters, band power and channel status. It looks for no artefacts."""

import csv
import sys

import mne
import numpy as np
from mne.time_frequency import psd_array_welch
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

BANDS = {"delta": (0.5, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 50)}
mne.set_log_level("error")

raw = mne.io.read_raw_edf(sys.argv[1], preload=True)
fs, data = raw.info["sfreq"], raw.get_data(units="uV")
notch = np.concatenate(signal.iirnotch(60, 30, fs))
sos = np.vstack([signal.butter(4, (1, 50), "bandpass", fs=fs, output="sos"), notch])
filtered = mne.filter.filter_data(
    data - data[:, :1], fs, 1, 50, method="iir", iir_params={"sos": sos, "padlen": 0}, phase="forward", copy=False
)


def spectrum(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = windows.shape[-1]
    return psd_array_welch(windows, fs, n_fft=count, window=signal.windows.hann(count))


def status(recent: np.ndarray, clean: np.ndarray) -> np.ndarray:
    density, hz = spectrum(recent)
    hum = density[..., abs(hz - 60) <= 1].sum(axis=-1) / density[..., hz > 1].sum(axis=-1)
    rules = [np.ptp(recent, axis=-1) == 0, np.sqrt((clean**2).mean(axis=-1)) > 100, hum > 0.5]
    return np.select(rules, ["flat", "noisy", "mains"], "good")


def bands(windows: np.ndarray) -> np.ndarray:
    density, hz = spectrum(windows)
    return (
        np.stack([density[..., (low <= hz) & (hz < high)].sum(axis=-1) for low, high in BANDS.values()], -1) * hz[1]
    )


def batches(windows: np.ndarray) -> list[np.ndarray]:
    """Given over 10 MB at once, MNE takes a spectrum row by row, which would make this script four times slower."""
    return [windows[:, at : at + 20] for at in range(0, windows.shape[1], 20)]


bar, span = round(2 * fs), round(3 * fs)
power = np.hstack([*map(bands, batches(sliding_window_view(filtered, bar, axis=1)[:, ::bar]))])
spans = (batches(sliding_window_view(x, span, axis=1)[:, 2 * bar - span :: bar]) for x in (data, filtered))
words = np.column_stack([status(data[:, :bar], filtered[:, :bar]), *map(status, *spans)])

with open(sys.argv[2], "w", newline="") as file:  # noqa: PTH123
    table = csv.writer(file)
    table.writerow(
        ["bar", "start_s", "end_s", "samples", "bpm", "numerator", "denominator", "channel", *BANDS, "quality"]
    )
    for n, (values, row) in enumerate(zip(power.swapaxes(0, 1).tolist(), words.T.tolist(), strict=True)):
        shared = [n + 1, f"{2 * n:.6f}", f"{2 * n + 2:.6f}", bar, 120, 4, 4]
        for name, powers, word in zip(raw.ch_names, values, row, strict=True):
            table.writerow([*shared, name, *(f"{value:.9g}" for value in powers), word])
