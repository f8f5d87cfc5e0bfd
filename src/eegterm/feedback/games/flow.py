"""Focus Flow: beta moves a particle along a course of rings, the head steers, and an open mouth boosts."""

import math
from dataclasses import dataclass

from eegterm.config.games import GameKey
from eegterm.feedback.games.base import Game, Need, Senses, eased

RING_EVERY = 8.0
RING_RADIUS = 0.32
"""The course runs from -1 on the left to 1 on the right."""
_DRIFT, _FASTEST = 0.3, 4.0
_BOOST = 2.2
_BOOST_KEY_S = 1.2
_MOUTH_ON, _MOUTH_OFF = 0.4, 0.25
_KEY_STEP = 0.2
_ROLL_GAIN = 1.5
_STEER_S = 0.06


@dataclass(frozen=True)
class FlowState:
    time_s: float
    distance: float
    speed: float
    across: float
    aim: float
    """Where across the course the particle is heading."""
    boosting: bool
    rings: int
    since_ring_s: float


def ring_across(number: int) -> float:
    """Ring 1 is the first, at a distance of `RING_EVERY`, and lies straight ahead."""
    return 0.45 * math.sin(1.1 * (number - 1)) + 0.23 * math.sin(2.7 * (number - 1))


class Flow(Game):
    NEEDS = (Need("beta", "frontal", (0.03, 0.3)),)
    LEARNS = "beta"

    def __init__(self) -> None:
        self._time_s = self._distance = self._level = self._across = 0.0
        self._keyed = self._roll = self._boost_until_s = 0.0
        self._open = False
        self._rings, self._ring_s = 0, -math.inf

    def step(self, senses: Senses, elapsed_s: float) -> None:
        self._level, self._roll = senses.levels[0], senses.roll
        self._open = senses.mouth >= (_MOUTH_OFF if self._open else _MOUTH_ON)
        self._across = eased(self._across, self._aim, elapsed_s, _STEER_S)
        passed = int(self._distance / RING_EVERY)
        self._distance += self._speed * elapsed_s
        self._time_s += elapsed_s
        for number in range(passed + 1, int(self._distance / RING_EVERY) + 1):
            if abs(self._across - ring_across(number)) <= RING_RADIUS:
                self._rings, self._ring_s = self._rings + 1, self._time_s

    def press(self, key: GameKey) -> None:
        """A terminal does not tell when a key is let go, so each press is a step that stays."""
        if key == "up":
            self._boost_until_s = self._time_s + _BOOST_KEY_S
        else:
            self._keyed = _on_course(self._keyed + (_KEY_STEP if key == "right" else -_KEY_STEP))
            self._across += (self._aim - self._across) / 2

    @property
    def state(self) -> FlowState:
        return FlowState(
            self._time_s,
            self._distance,
            self._speed,
            self._across,
            self._aim,
            self._boosting,
            self._rings,
            self._time_s - self._ring_s,
        )

    @property
    def _aim(self) -> float:
        return _on_course(self._keyed + _ROLL_GAIN * self._roll)

    @property
    def _boosting(self) -> bool:
        return self._open or self._time_s < self._boost_until_s

    @property
    def _speed(self) -> float:
        speed = _DRIFT + (_FASTEST - _DRIFT) * self._level
        return (speed + 1) * _BOOST if self._boosting else speed


def _on_course(across: float) -> float:
    return min(max(across, -1.0), 1.0)
