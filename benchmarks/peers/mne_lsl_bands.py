"""MNE-LSL with MNE's PSD: a filtered stream, and five bands of its last 2 s twenty times a second. It sends nothing."""

import itertools
import time

import mne
import numpy as np
from mne.time_frequency import psd_array_welch
from mne_lsl.stream import StreamLSL

BANDS = ((0.5, 4), (4, 8), (8, 13), (13, 30), (30, 50))
mne.set_log_level("error")

# Acquiring by hand, once a frame, is MNE-LSL at its lightest. Its default polls every millisecond.
stream = StreamLSL(2, name="benchmark").connect(acquisition_delay=None, timeout=10)
stream.filter(1, 50).notch_filter(60)
began = time.perf_counter()
for frame in itertools.count():
    time.sleep(max(0.0, began + frame / 20 - time.perf_counter()))
    stream.acquire()
    window, _ = stream.get_data(2)
    density, hz = psd_array_welch(window, 1000, n_fft=window.shape[1], window="hann")
    power = np.array([density[:, (low <= hz) & (hz < high)].sum(axis=1) for low, high in BANDS])
