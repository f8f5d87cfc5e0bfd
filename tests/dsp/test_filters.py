import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from eegterm.dsp.filters import Filter


@pytest.mark.parametrize(
    ("fs", "band", "notch"),
    [
        (250, (1, 50), 60),
        (160, (8, 13), None),
        (125, (0.1, 56), 50),
        (1000, (0.7, 6), None),
        (1000, (10, 10.1), None),
        (16_000, (0.01, 100), 50),
        (16_000, (0.5, 4), None),
        (250, (0, 30), 50),
        (2048, (0.1, math.inf), None),
        (250, None, 60),
    ],
)
def test_any_filter_in_any_blocks_is_scipys(fs, band, notch):
    samples = 60_000 + np.random.default_rng(0).normal(0, 20, (3, 60_000)).cumsum(axis=1) / 10
    sections = [np.concatenate(signal.iirnotch(notch, 30, fs))] if notch else []
    if band:
        kind = "lowpass" if band[0] == 0 else "highpass" if band[1] == math.inf else "bandpass"
        edges = {"lowpass": band[1], "highpass": band[0]}.get(kind, band)
        sections.insert(0, signal.butter(4, edges, kind, fs=fs, output="sos"))
    offset = samples[:, :1]
    expected = signal.sosfilt(np.vstack(sections), samples - offset) + offset * (not band or band[0] == 0)
    ours = Filter(fs, band, notch)
    found = np.hstack([ours(samples[:, a:b]) for a, b in pairwise([0, 1, 11, 43, 76, 140, 2188, 9001, 60_000])])
    assert abs(found - expected).max() < 1e-7 * np.ptp(expected)
