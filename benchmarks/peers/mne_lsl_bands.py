"""MNE-LSL with MNE's PSD: a filtered stream, and five bands of its last 2 s twenty times a second."""

import itertools
import sys
import time

import mne
import numpy as np
from mne.time_frequency import psd_array_welch
from mne_lsl.stream import StreamLSL

BANDS = ((0.5, 4), (4, 8), (8, 13), (13, 30), (30, 50))
mne.set_log_level("error")

# Left alone, MNE-LSL acquires on a thread of its own. It is lightest when told to acquire once a frame.
tuned = "tuned" in sys.argv
stream = StreamLSL(2, name="benchmark").connect(timeout=10, **({"acquisition_delay": None} if tuned else {}))
stream.filter(1, 50).notch_filter(60)
began = time.perf_counter()
for frame in itertools.count():
    time.sleep(max(0.0, began + frame / 20 - time.perf_counter()))
    if tuned:
        stream.acquire()
    window, _ = stream.get_data(2)
    density, hz = psd_array_welch(window, 1000, n_fft=window.shape[1], window="hann")
    power = np.array([density[:, (low <= hz) & (hz < high)].sum(axis=1) for low, high in BANDS])
