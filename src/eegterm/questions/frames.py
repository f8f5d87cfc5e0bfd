"""All that questions are answered from, as arrays. It holds no raw signal."""

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eegterm.config.settings import BANDS, BandSettings, Edges, FilterSettings
from eegterm.core.stream import Event, Flags, Floats, SignalInfo
from eegterm.questions.schema import FrameRow

FOCUS_WORDS = ("idle", "warm-up", "baseline", "active", "steady", "focused")
ARTIFACTS = ("blink", "jaw", "movement")
FACE_VALUES = ("mouth", "smile", "roll")
_LEAST_POWER = 1e-12
"""Less than this is the rounding error of a constant."""


@dataclass(frozen=True)
class Frames:
    start_s: Floats
    end_s: Floats
    flagged: Flags
    filled: Floats
    engagement: Floats
    focus: NDArray[np.int64]
    """Places in FOCUS_WORDS."""
    artifacts: Flags
    """(frames, kinds)"""
    power: NDArray[np.float32]
    """(frames, channels, bands) in µV²."""
    usable: Flags
    """(frames, channels)"""

    def __len__(self) -> int:
        return len(self.start_s)

    @cached_property
    def total(self) -> NDArray[np.float32]:
        """(frames, channels): the sum of the bands; NaN where a channel is constant or wholly filled in."""
        total: NDArray[np.float32] = self.power.sum(axis=2)
        total[~np.isfinite(total) | (total < _LEAST_POWER) | (self.filled >= 1)[:, None]] = np.nan
        return total


def gather(rows: Iterable[FrameRow], channels: int) -> Frames:
    """Raises ValueError or TypeError if a row is not a frame of so many channels."""
    numbers, power, usable = array("d"), bytearray(), bytearray()
    for row in rows:
        if (len(row.power), len(row.usable)) != (4 * len(BANDS) * channels, channels):
            raise ValueError("a frame has the wrong size")
        engagement = math.nan if row.engagement is None else row.engagement
        numbers.extend((row.start_s, row.end_s, row.flagged, row.filled, engagement, FOCUS_WORDS.index(row.focus)))
        numbers.extend(kind in row.artifacts for kind in ARTIFACTS)
        power += row.power
        usable += row.usable
    table = np.frombuffer(numbers).reshape(-1, 6 + len(ARTIFACTS))
    if not np.isfinite(table[:, :4]).all() or (np.diff(table[:, :2], axis=0) <= 0).any():
        raise ValueError("the frames are out of order")
    return Frames(
        table[:, 0],
        table[:, 1],
        table[:, 2] > 0,
        table[:, 3],
        table[:, 4],
        table[:, 5].astype(np.int64),
        table[:, 6:] > 0,
        np.frombuffer(power, "<f4").reshape(-1, channels, len(BANDS)),
        np.frombuffer(usable, np.uint8).reshape(-1, channels) > 0,
    )


@dataclass(frozen=True)
class Take:
    """A stretch of signal, as far as questions can see it."""

    info: SignalInfo
    frames: Frames
    start_s: float
    end_s: float
    origin: str
    """Where the frames come from, for the user. It may name a file, so it is never sent."""
    filters: str
    markers: Sequence[Event] = ()
    """In order of time."""
    bars: Sequence[tuple[float, int]] = ()
    """Each bar line's time and number, in order of time."""
    faces: Floats = field(default_factory=lambda: np.empty((0, 4)))
    """(camera frames, 4): the time, then FACE_VALUES."""
    edges: tuple[Edges, ...] = BandSettings().edges
    regions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The user's own."""


def describe_filters(filters: FilterSettings) -> str:
    parts = [f"band-pass {filters.band}"] * filters.bandpass
    parts += [f"notch {filters.notch}"] * (filters.notch != "off") + ["common average"] * filters.car
    return ", ".join(parts) or "no filter"
