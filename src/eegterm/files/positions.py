"""Where channels lie on a flat picture of the head, seen from above with the nose up."""

import math

import numpy as np

from eegterm.core.stream import Channel, Floats, SignalInfo
from eegterm.files.regions import CENTRE_M, electrodes

_ROWS = "fp afp af aff f ffc,fft fc,ft fcc,ftt c,t ccp,ttp cp,tp cpp,tpp p ppo po poo o oi i"
_ROW = {letters: at / 2 for at, row in enumerate(_ROWS.split()) for letters in row.split(",")}
"""In tenths of the way from the nose to the back of the head, less one."""
_OLD_NAMES = {("t", 3): ("t", 7), ("t", 4): ("t", 8), ("t", 5): ("p", 7), ("t", 6): ("p", 8)}
RIM = 1.25
"""The line through nose, ears and inion. The ring through Fpz, T7 and Oz is at 1."""


def positions(info: SignalInfo) -> Floats:
    """(channels, 2): to the right and to the front. NaN for a channel with no known place, or another unit."""
    places = np.full((len(info.channels), 2), np.nan)
    for row, (channel, named) in enumerate(zip(info.channels, electrodes(info), strict=True)):
        if place := _by_name(*named) if named else _by_position(channel):
            places[row] = place
    placed = np.flatnonzero(~np.isnan(places[:, 0]))
    units = np.array([channel.unit for channel in info.channels])
    if len(placed):
        kinds, counts = np.unique(units[placed], return_counts=True)
        places[units != kinds[counts.argmax()]] = np.nan
        # A helmet reaches below the ears.
        places *= min(1.0, RIM / max(float(np.nanmax(np.hypot(*places.T))), 1e-9))
    return places


def _by_name(letters: str, number: int, half: bool) -> tuple[float, float]:
    letters, number = _OLD_NAMES.get((letters, number), (letters, number))
    row = _ROW[letters]
    middle, side = (4 - row) / 4, -1 if number % 2 else 1
    if not number:
        return 0.0, middle
    angle = math.radians(18 * (min(row, 8) + 1))
    x, y = side * math.sin(angle), math.cos(angle)
    share = (number + 1) // 2 - half / 2
    if row == 0 or row >= 8:
        turn = math.radians(18 * min(share, 2))
        return abs(middle) * side * math.sin(turn), middle * math.cos(turn)
    share /= 4
    return (share * x, share * y) if share > 1 else (share * x, middle + (y - middle) * share**2)


def _by_position(channel: Channel) -> tuple[float, float] | None:
    if channel.position is None:
        return None
    x, y, z = np.subtract(channel.position, CENTRE_M).tolist()
    flat = math.hypot(x, y)
    radius = math.atan2(flat, z) / (math.pi / 2)
    return (radius * x / flat, radius * y / flat) if flat else (0.0, 0.0)
