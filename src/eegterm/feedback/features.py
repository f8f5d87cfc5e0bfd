"""One number from a live window: a band, a ratio, asymmetry, entropy or coherence."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegterm.config.control import Feature, Mapping
from eegterm.config.settings import Edges
from eegterm.core.errors import EegtermError
from eegterm.core.stream import Flags, Floats, SignalInfo
from eegterm.dsp.spectrum import density, relative

Rows = NDArray[np.int_]

_COHERENCE_SEGMENT_S = 0.5
_LEAST_SEGMENTS = 7
_TINY = 1e-12


class Extractor:
    def __init__(self, mapping: Mapping, info: SignalInfo, edges: tuple[Edges, ...]) -> None:
        self._feature = feature = Feature.parse(mapping.feature)
        self._fs, self._edges = info.fs, edges
        self._absolute = mapping.power == "absolute"
        try:
            self._rows = np.array([info.index(name) for name in mapping.channels], int)
        except EegtermError as error:
            raise EegtermError(f"the mapping '{mapping.name}' cannot run: {error.cause}", error.advice) from None
        self._named = bool(mapping.channels)
        if not self._named:
            self._rows = np.array(
                _mirrored(info.names) if feature.kind == "asymmetry" else range(len(info.names)), int
            )
        if not len(self._rows):
            raise EegtermError(
                f"the mapping '{mapping.name}' finds no left and right channels by their names",
                'Give it channels = ["LEFT", "RIGHT"].',
            )
        self.signal = mapping.signal
        self.is_skewed = (
            feature.kind == "ratio" or (feature.kind == "band" and self._absolute) or self.signal == "engagement"
        )
        """Its logarithm is nearer to normal, so that is what gets calibrated."""
        where = ",".join(name.lower() for name in mapping.channels)
        self.key = " ".join(filter(None, ("".join(mapping.feature.lower().split()), mapping.power, where)))

    def narrow(self, place: str, rows: Sequence[int]) -> None:
        """Use whichever of these rows are usable, under a calibration of the place's own."""
        self._rows, self._named = np.array(rows, int), False
        self.key += f" @{place}"

    def rows(self, usable: Flags) -> Rows:
        """The channels to use now: all that were named or none; or else those that are usable."""
        good = usable[self._rows]
        if self._named:
            return self._rows if good.all() else self._rows[:0]
        rows: Rows = self._rows[
            good.reshape(-1, 2).all(axis=1).repeat(2) if self._feature.kind == "asymmetry" else good
        ]
        return rows

    def __call__(self, rows: Rows, power: Floats, window: Callable[[], Floats]) -> float | None:
        """`power` is (channels, bands); `window` gives the filtered samples. None where it is undefined."""
        kind, bands = self._feature.kind, list(self._feature.bands)
        power = power[rows]
        if power.sum(axis=1).min() < _TINY:
            return None
        if kind == "entropy":
            return self._entropy(window()[rows])
        if kind == "coherence":
            return self._coherence(window()[rows])
        if kind == "band":
            return float((power if self._absolute else relative(power))[:, bands].sum(axis=1).mean())
        upper = power[:, bands].sum(axis=1) + _TINY
        if kind == "asymmetry":
            return float(np.log(upper[1::2] / upper[0::2]).mean())
        lower = power[:, list(self._feature.over)].sum()
        return float(upper.sum() / lower) if lower > _TINY else None

    def _entropy(self, samples: Floats) -> float | None:
        frequencies, power = density(samples, self._fs)
        inside = (self._edges[0][0] <= frequencies) & (frequencies < self._edges[-1][1])
        if inside.sum() < 2:
            return None
        share = relative(power[:, inside])
        return float(-(share * np.log(share + 1e-300)).sum(axis=1).mean() / np.log(inside.sum()))

    def _coherence(self, samples: Floats) -> float | None:
        length = max(4, min(round(_COHERENCE_SEGMENT_S * self._fs), 2 * samples.shape[1] // (_LEAST_SEGMENTS + 1)))
        if samples.shape[1] < 2 * length:
            return None
        segments = sliding_window_view(samples, length, axis=1)[:, :: length - length // 2]
        first, second = np.fft.rfft((segments - segments.mean(axis=2, keepdims=True)) * np.hanning(length))
        frequencies = np.fft.rfftfreq(length, 1 / self._fs)
        inside = np.any(
            [(lo <= frequencies) & (frequencies < hi) for lo, hi in np.take(self._edges, self._feature.bands, 0)],
            axis=0,
        )
        if not inside.any():
            return None
        cross = abs((first * second.conj()).sum(axis=0)) ** 2
        return float(
            (cross / ((abs(first) ** 2).sum(axis=0) * (abs(second) ** 2).sum(axis=0) + 1e-300))[inside].mean()
        )


def _mirrored(names: list[str]) -> list[int]:
    """Left, right, left, right: in the 10-20 system an odd number is on the left, and the next is opposite it."""
    rows = {name.lower(): row for row, name in enumerate(names)}
    pairs = []
    for name, row in rows.items():
        match = re.fullmatch(r"(fp|af|f|fc|ft|c|t|cp|tp|p|po|o)(\d*[13579])", name)
        if match and (right := rows.get(f"{match[1]}{int(match[2]) + 1}")) is not None:
            pairs += [row, right]
    return pairs
