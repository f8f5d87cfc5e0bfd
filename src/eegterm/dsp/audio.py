"""The arithmetic of sound: resampling, fades and limiting."""

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegterm.core.stream import Floats

RATE = 44_100
FADE = 441
"""Frames in a fade: 10 ms."""

_ZEROS = 24
_CUTOFF = 0.9
_KAISER_BETA = 8.0
_PHASES = 2048
_MOST_FRAMES = 4096
_KNEE = 0.6
_CEILING = 0.98


def resample(pieces: Iterable[Floats], step: float) -> Iterator[Floats]:
    """The band-limited signal at every `step` samples from the first, however it is cut into pieces."""
    # The kernel widens with the step, so a long step is taken in halves.
    while step > 2:
        pieces, step = _interpolate(pieces, 2.0), step / 2
    return _interpolate(pieces, step)


def _interpolate(pieces: Iterable[Floats], step: float) -> Iterator[Floats]:
    kernels = _kernels(max(1.0, step))
    width = kernels.shape[1]
    held, dropped, made = np.zeros(width // 2 - 1), 0, 0
    for piece in itertools.chain(pieces, [np.zeros(width // 2)]):
        held = np.concatenate([held, piece])
        if len(held) < width:
            continue
        windows = sliding_window_view(held, width)
        ready = math.ceil((dropped + len(windows)) / step)
        while made < ready:
            places = np.arange(made, min(ready, made + _MOST_FRAMES)) * step - dropped
            whole = np.minimum(places.astype(np.intp), len(windows) - 1)
            yield np.einsum(
                "ij,ij->i", windows[whole], kernels[np.rint((places - whole) * _PHASES).astype(np.intp)]
            )
            made += len(places)
        held, dropped = held[len(windows) :], dropped + len(windows)


@lru_cache(maxsize=4)
def _kernels(stretch: float) -> Floats:
    """A Kaiser-windowed sinc for each fraction of a sample."""
    half = math.ceil(_ZEROS * stretch)
    distance = np.arange(1 - half, half + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (distance / half) ** 2))
    kernels: Floats = np.sinc(distance * _CUTOFF / stretch) * window
    kernels /= kernels.sum(axis=1, keepdims=True)
    return kernels


def rise(frames: Floats, length: int = FADE) -> Floats:
    """The gain this many frames into a fade from silence."""
    return np.sin(np.pi / 2 * np.clip(frames / length, 0, 1)) ** 2


def cross_fade(old: Floats, new: Floats) -> None:
    """Make the start of `new` grow out of `old`, in place."""
    length = min(len(old), len(new))
    gain = rise(np.arange(length, dtype=np.float64), length)
    new[:length] = new[:length] * gain + old[:length] * (1 - gain)


def limit(sound: Floats) -> Floats:
    """Unchanged below the knee, and bent above it so that it never reaches full scale."""
    room, over = _CEILING - _KNEE, abs(sound) - _KNEE
    return np.where(over > 0, np.sign(sound) * (_KNEE + room * np.tanh(over / room)), sound)


def pcm(sound: Floats) -> NDArray[np.int16]:
    return np.rint(np.clip(sound, -1, 1) * 32767).astype(np.int16)
