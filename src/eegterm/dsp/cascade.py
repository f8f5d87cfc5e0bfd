"""A chain of second-order sections, run as matrix products.

It gives what scipy.signal.sosfilt gives. But importing that takes a second and 70 MB, and each call costs
ten times what a packet's few samples take here.
"""

import math
from functools import lru_cache

import numpy as np

from eegterm.core.stream import Floats

Section = tuple[float, float, float, float, float]
"""b0, b1, b2, a1, a2"""

_RUN = 32
"""Samples that one product takes. The work for each sample grows with it."""
_MOST_RUNS = 2560
"""In one pass over all channels, so that the arrays stay in the cache."""


def _step(section: Section, memory: Floats, value: Floats) -> Floats:
    """As a state-variable filter. The powers of a direct form's matrix lose their digits at low cut-offs."""
    b0, b1, b2, a1, a2 = section
    at_zero, at_nyquist = 1 + a1 + a2, 1 - a1 + a2
    rate, middle = math.sqrt(at_zero / at_nyquist), math.sqrt(at_zero * at_nyquist)
    feedback = 2 * (1 - a2) / middle + rate
    high = (value - feedback * memory[0] - memory[1]) / (1 + rate * feedback)
    band = rate * high + memory[0]
    low = rate * band + memory[1]
    memory[:] = rate * high + band, rate * band + low
    mixed: Floats = (
        (b0 - b1 + b2) / at_nyquist * high + 2 * (b0 - b2) / middle * band + (b0 + b1 + b2) / at_zero * low
    )
    return mixed


class _Matrices:
    """`steps[n]` takes a row of (state, n samples) to a row of (next state, n results)."""

    def __init__(self, sections: tuple[Section, ...]) -> None:
        self.order = order = 2 * len(sections)
        # Each state and each sample is a column of its own, and the sections run on them all.
        basis = np.eye(order + _RUN)
        state, results, self.steps = basis[:order].copy(), [], [np.eye(order)]
        for count, value in enumerate(basis[order:], 1):
            for section, memory in zip(sections, state.reshape(len(sections), 2, -1), strict=True):
                value = _step(section, memory, value)
            results.append(value)
            self.steps.append(np.vstack((state, *results)).T[: order + count].copy())
        whole = self.steps[_RUN]
        self.carry, self.gather = whole[:order, :order].copy(), whole[order:, :order].copy()
        self.respond = whole[:, order:].copy()


_matrices = lru_cache(maxsize=32)(_Matrices)


class Cascade:
    """It starts at rest, and keeps its state from one call to the next."""

    def __init__(self, sections: tuple[Section, ...]) -> None:
        self._matrices = _matrices(sections)
        self._state: Floats | None = None

    def __call__(self, samples: Floats) -> Floats:
        """(channels, samples)"""
        matrices, count = self._matrices, samples.shape[1]
        if self._state is None:
            self._state = np.zeros((len(samples), matrices.order))
        if count <= _RUN:
            both = np.concatenate((self._state, samples), axis=1) @ matrices.steps[count]
            self._state = both[:, : matrices.order]
            return both[:, matrices.order :]
        whole, most = count - count % _RUN, _RUN * max(1, _MOST_RUNS // len(samples))
        pieces = [self._runs(samples[:, at : min(at + most, whole)]) for at in range(0, whole, most)]
        return np.hstack([*pieces, self(samples[:, whole:])]) if whole < count or pieces[1:] else pieces[0]

    def _runs(self, samples: Floats) -> Floats:
        """Each run's own effect on the state is carried on to all later runs, over distances that double."""
        matrices, channels = self._matrices, len(samples)
        runs = samples.reshape(channels, -1, _RUN)
        states = np.empty((runs.shape[1] + 1, channels, matrices.order))
        states[0], states[1:] = self._state, (runs @ matrices.gather).swapaxes(0, 1)
        flat, carry, distance = states.reshape(-1, matrices.order), matrices.carry, channels
        while distance < len(flat):
            flat[distance:] += flat[:-distance] @ carry
            carry, distance = carry @ carry, 2 * distance
        self._state = states[-1]
        rows = np.concatenate((states[:-1].swapaxes(0, 1), runs), axis=2)
        return (rows.reshape(-1, rows.shape[2]) @ matrices.respond).reshape(channels, -1)
