"""Recordings made through the desk, and scipy's numbers for them."""

import contextlib
import sqlite3
from pathlib import Path

import numpy as np
from scipy import stats

from eegterm.engine.desk import Desk
from tests.support.reference import BANDS, band_power
from tests.support.rig import Rig, cyton_info, noise


@contextlib.contextmanager
def desk_on(rig):
    desk = Desk(rig.settings, rig.notices)
    desk.follow(rig.session)
    try:
        yield desk
    finally:
        desk.close()


def record(name="a.bdf", seconds=8, seed=0, **overrides):
    rig = Rig(cyton_info(2), **overrides)
    with desk_on(rig) as desk:
        desk.record(Path(name))
        rig.feed(noise(2, seconds, hum_hz=0, seed=seed), 125)
    return rig


def sql(statement, path="a.sqlite"):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def powers(samples, fs):
    """(frames, channels, bands)"""
    starts = range(0, samples.shape[1] - 2 * fs + 1, fs // 2)
    return np.array([band_power(samples[:, start : start + 2 * fs], fs) for start in starts])


def assert_summary(found, power):
    """`power` is one channel's (frames, bands)."""
    shares = power / power.sum(axis=1, keepdims=True)
    for band, share in zip(BANDS, shares.T, strict=True):
        slope = stats.linregress(np.arange(len(share)) / 120, share).slope
        expected = [share.mean(), *np.quantile(share, [0.5, 0.1, 0.9]), slope]
        given = [found[band][key] for key in ("mean", "median", "p10", "p90", "slope")]
        np.testing.assert_allclose(given, expected, atol=1e-4)
