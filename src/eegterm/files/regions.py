"""Which channels lie over which part of the head."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from eegterm.core.errors import EegtermError, suggest
from eegterm.core.stream import Channel, SignalInfo

STANDARD = ("frontal", "central", "parietal", "occipital", "temporal_left", "temporal_right")

_LETTERS = {
    "frontal": "fp afp af aff f ffc",
    "central": "fc fcc c ccp",
    "parietal": "cp cpp p ppo",
    "occipital": "po poo o oi i",
    "temporal": "fft ft ftt t ttp tp tpp",
}
_LOBES = {letters: lobe for lobe, listed in _LETTERS.items() for letters in listed.split()}
_ELECTRODE = re.compile(rf"(?:eeg)?({'|'.join(_LOBES)})(z|10|[1-9])(h?)(?:ref|avg|le|[am][12])?")
_NOT_SCALP = {"eog", "ecg", "ekg", "emg", "meg"}
_BANK = re.compile(r"[cf](1[1-9]|[23]\d)", re.IGNORECASE)
"""BioSemi's dense caps count A1 to H32, so their C3 is not that of the 10-20 system."""

CENTRE_M = (0.0, 0.005, 0.04)
_LANDMARKS = {
    "frontal": (0.35, 0.85, 0.35),
    "central": (0.35, 0.15, 0.9),
    "parietal": (0.35, -0.6, 0.75),
    "occipital": (0.25, -0.95, 0.1),
    "temporal": (1.0, -0.1, 0.0),
}
"""The direction of each lobe's middle from the head's centre, on the right side."""


def find_regions(info: SignalInfo, own: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """The rows of each region that has any: the user's own, or else the file's, or else the standard six."""
    if own:
        known = {name.lower(): row for row, name in enumerate(info.names)}
        found = {
            region: list(dict.fromkeys(known[name.lower()] for name in names if name.lower() in known))
            for region, names in own.items()
        }
    elif stored := [(at, region, row) for row, c in enumerate(info.channels) for region, at in c.region]:
        found = {}
        for _, region, row in sorted(stored):
            found.setdefault(region, []).append(row)
    else:
        found = {region: [] for region in STANDARD}
        for row, (channel, named) in enumerate(zip(info.channels, electrodes(info), strict=True)):
            if place := (named and _by_name(*named[:2])) or _by_position(channel):
                found[place].append(row)
    return {region: rows for region, rows in found.items() if rows}


def select_rows(info: SignalInfo, names: Sequence[str], own: Mapping[str, Sequence[str]]) -> list[int]:
    """Each name is a channel's or a region's, in any case. No row comes twice."""
    regions = find_regions(info, own)
    choices = {region.lower(): rows for region, rows in regions.items()}
    choices |= {name.lower(): [row] for row, name in enumerate(info.names)}
    for name in names:
        if name.lower() in choices:
            continue
        if name.lower() in map(str.lower, own or STANDARD):
            advice = (
                "Check its list under [regions]." if own else "Give 10-20 names with --names, or set [regions]."
            )
            raise EegtermError(f"the region '{name}' has none of these channels", advice)
        raise EegtermError(
            f"there is no channel '{name}', nor such a region", suggest(name, [*regions, *info.names])
        )
    return list(dict.fromkeys(row for name in names for row in choices[name.lower()]))


def electrodes(info: SignalInfo) -> list[tuple[str, int, bool] | None]:
    """Each channel's 10-20 name as its letters, its number (0 for z), and whether it ends in h."""
    in_banks = any(map(_BANK.fullmatch, info.names))
    return [None if in_banks else _electrode(name) for name in info.names]


def _electrode(name: str) -> tuple[str, int, bool] | None:
    """A pair, such as Fp1-F7, goes with its first electrode."""
    words = re.findall(r"[a-z0-9]+", name.lower())
    match = next(filter(None, map(_ELECTRODE.fullmatch, words)), None)
    if match is None or _NOT_SCALP.intersection(words):
        return None
    return match[1], int(match[2].replace("z", "0")), bool(match[3])


def _by_name(letters: str, number: int) -> str | None:
    if (lobe := _LOBES[letters]) != "temporal":
        return lobe
    return _temporal(left=number % 2 == 1) if number else None


def _by_position(channel: Channel) -> str | None:
    if channel.position is None:
        return None
    x, y, z = np.subtract(channel.position, CENTRE_M)
    directions = np.array(list(_LANDMARKS.values()))
    lobe = list(_LANDMARKS)[int(np.argmax(directions @ (abs(x), y, z) / np.linalg.norm(directions, axis=1)))]
    return _temporal(left=x < 0) if lobe == "temporal" else lobe


def _temporal(left: bool) -> str:
    return "temporal_left" if left else "temporal_right"
