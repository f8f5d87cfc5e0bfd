"""A simulated head: 1/f background, alpha with closed eyes, blinks, mains hum and motor events."""

import functools
import re

import numpy as np

from eegterm.core.converters import CYTON_RAIL_UV, converter_channel
from eegterm.core.stream import Event, Floats, SignalInfo
from eegterm.dsp.cascade import Cascade

# Each row of the 10-20 system, from the front of the head (1) to the back (-1).
_ROWS = {
    "fp": 1.0,
    "af": 0.75,
    "f": 0.5,
    "fc": 0.25,
    "c": 0.0,
    "t": 0.0,
    "cp": -0.25,
    "p": -0.5,
    "po": -0.75,
    "o": -1.0,
}
_SITES = (
    "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4 Fz Cz Pz Oz AF3 AF4 FC5 FC6 FC1 FC2 CP5 CP6 CP1 CP2 PO3 PO4"
)
_FEW_SITES = {1: "O1", 2: "Fp1 O1", 3: "Fp1 C3 O1", 4: "Fp1 Fp2 O1 O2"}

CYCLE_S = 36.0
EYES_CLOSED_S = (6.0, 16.0)
FISTS = (("left fist", 22.0, "C4"), ("right fist", 30.0, "C3"))
FIST_S = 3.0
MAINS_HZ = 60.0
_PIECE_S = 0.25


class SimulatedHead:
    """The same seed gives the same samples, however they are asked for."""

    def __init__(self, channels: int, fs: float, seed: int) -> None:
        sites = _FEW_SITES.get(channels, _SITES).split()[:channels]
        names = sites + [f"E{number + 1}" for number in range(len(sites), channels)]
        self.info = SignalInfo(fs, tuple(converter_channel(name, CYTON_RAIL_UV) for name in names), simulated=True)
        self.cycle_s, self.eyes_closed_s = CYCLE_S, EYES_CLOSED_S
        self.fists, self.fist_depth = FISTS, 0.75
        self._fs = fs
        self._random = random = np.random.default_rng(seed)
        self._places = np.vstack([*map(_place, sites), random.uniform(-0.9, 0.9, (channels - len(sites), 2))])
        self._offsets = random.uniform(-25_000, 25_000, (channels, 1))
        self._hum = random.uniform(1.5, 4.0, (channels, 1))
        # One-pole filters two octaves apart add up to 1/f.
        self._background = [_Noise(channels + 1, fs, 0.0, 0.5 * 4**k, random) for k in range(4)]
        self._alpha = _Noise(2, fs, 10.2, 0.5, random)
        self._mu = _Noise(2, fs, 11.5, 0.8, random)
        self._beta = _Noise(2, fs, 20.0, 3.0, random)
        self._reach = functools.cache(self._reach_of)
        self._blinks = [1.6]
        self._made = 0
        self._ready = np.empty((channels, 0))

    def take(self, count: int) -> Floats:
        pieces = [self._ready]
        while sum(piece.shape[1] for piece in pieces) < count:
            pieces.append(self._make())
        samples = np.hstack(pieces) if len(pieces) > 1 else self._ready
        self._ready = samples[:, count:]
        return samples[:, :count]

    def events(self, start_s: float, stop_s: float) -> list[Event]:
        script = [(0.0, "eyes open"), (self.eyes_closed_s[0], "eyes closed"), (self.eyes_closed_s[1], "eyes open")]
        script += [(at_s, label) for label, at_s, _ in self.fists]
        return [
            Event(time_s, label)
            for cycle in range(int(start_s // self.cycle_s), int(stop_s // self.cycle_s) + 1)
            for at_s, label in script
            if start_s <= (time_s := cycle * self.cycle_s + at_s) < stop_s and (at_s or not cycle)
        ]

    def _make(self) -> Floats:
        count = max(1, round(_PIECE_S * self._fs))
        time_s = (self._made + np.arange(count)) / self._fs
        self._made += count
        phase_s = time_s % self.cycle_s
        background = sum(noise.take(count) for noise in self._background)
        assert isinstance(background, np.ndarray)
        samples = self._offsets + 4.0 * background[1:] + 2.5 * background[:1]
        alpha = self._alpha.take(count) * (4 + 17 * _gate(phase_s, *self.eyes_closed_s))
        for own, site in zip(alpha, ("O1", "O2"), strict=True):
            samples += self._reach(site, 0.8) * own
        motor = 6.5 * self._mu.take(count) + 3.0 * self._beta.take(count)
        for own, (_, at_s, site) in zip(motor, self.fists, strict=True):
            samples += self._reach(site, 0.45) * own * (1 - self.fist_depth * _gate(phase_s, at_s, at_s + FIST_S))
        samples += (self._reach("Fp1", 0.5) + self._reach("Fp2", 0.5)) * self._blinking(time_s)
        if self._fs > 2 * MAINS_HZ:
            samples += self._hum * np.sin(2 * np.pi * MAINS_HZ * time_s)
        result: Floats = samples
        return result

    def _blinking(self, time_s: Floats) -> Floats:
        while self._blinks[-1] < time_s[-1] + 1:
            self._blinks = [*self._blinks[-2:], self._blinks[-1] + self._random.uniform(2.5, 5.5)]
        lid = np.zeros_like(time_s)
        for at_s in self._blinks:
            if not self.eyes_closed_s[0] - 0.5 < at_s % self.cycle_s < self.eyes_closed_s[1] + 0.5:
                lid += 85 * np.exp(-(((time_s - at_s) / np.where(time_s < at_s, 0.06, 0.12)) ** 2))
        return lid

    def _reach_of(self, site: str, radius: float) -> Floats:
        """(channels, 1): how strongly each electrode sees a source under `site`."""
        squared = ((self._places - _place(site)) ** 2).sum(axis=1, keepdims=True)
        return np.asarray(np.exp(-squared / radius**2))


class _Noise:
    """Noise of variance 1 in a band `width_hz` either side of `centre_hz`."""

    def __init__(
        self, rows: int, fs: float, centre_hz: float, width_hz: float, random: np.random.Generator
    ) -> None:
        radius = np.exp(-2 * np.pi * width_hz / fs)
        pole = radius * np.exp(2j * np.pi * centre_hz / fs)
        section = (1.0, 0.0, 0.0, -2 * pole.real, radius**2) if centre_hz else (1.0, 0.0, 0.0, -radius, 0.0)
        self._rows, self._random, self._filter = rows, random, Cascade((section,))
        impulse = Cascade((section,))(np.eye(1, round(4 * fs)))[0]
        self._gain = float(impulse @ impulse) ** -0.5
        self.take(round(min(fs, 1000)))

    def take(self, count: int) -> Floats:
        return self._filter(self._random.normal(0, self._gain, (self._rows, count)))


def _place(site: str) -> tuple[float, float]:
    """Left to right and back to front, each from -1 to 1."""
    row, column = re.findall(r"(\D+?)(\d|z)$", site.lower())[0]
    number = 0 if column == "z" else int(column)
    return (number + 1) // 2 / 4 * (-1 if number % 2 else 1), _ROWS[row]


def _gate(time_s: Floats, start_s: float, stop_s: float) -> Floats:
    """1 between the two times and 0 outside, with edges of half a second."""
    return np.clip(2 * (time_s - start_s), 0, 1) * np.clip(2 * (stop_s + 0.5 - time_s), 0, 1)
