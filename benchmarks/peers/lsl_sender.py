"""Simulated EEG as an LSL stream at 1,000 Hz, in chunks of 10 ms. The last channel counts the samples."""

import itertools
import sys
import time

import numpy as np
import pylsl

FS, CHUNK = 1000, 10
channels = int(sys.argv[1])
info = pylsl.StreamInfo("benchmark", "EEG", channels, FS, "float32", "benchmark")
info.set_channel_labels([f"E{number + 1}" for number in range(channels)])
info.set_channel_types("eeg")
info.set_channel_units("microvolts")
outlet = pylsl.StreamOutlet(info, CHUNK)
hum = 10 * np.sin(2 * np.pi * 60 * np.arange(10 * FS) / FS)[:, None]
noise = (np.random.default_rng(0).normal(0, 20, (10 * FS, channels)) + hum).astype(np.float32)
noise[:, -1] = np.arange(len(noise)) % 100
began = pylsl.local_clock()
for stop in itertools.count(CHUNK, CHUNK):
    time.sleep(max(0.0, began + stop / FS - pylsl.local_clock()))
    outlet.push_chunk(noise[(stop - CHUNK) % len(noise) :][:CHUNK], began + stop / FS)
