"""The unit of a channel: from its name, from --units, or microvolts if the values allow it."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from eegterm.core.errors import EegtermError
from eegterm.core.limits import MAX_UV
from eegterm.core.notices import Notices
from eegterm.core.stream import Floats
from eegterm.files.units import Unit, ignore_units_option, option_unit, parse_unit

_VOLTS_BELOW = 0.005
_MILLIVOLTS_BELOW = 0.2
"""Standard deviations. Amplifier noise alone is about 0.2 µV."""


_MANGLED_MICROVOLTS = ("âμv", "?v", "\ufffdv")
# Outside brackets, a V is as likely to mean vertical, and FT is a row of electrodes.
_SUFFIX = re.compile(
    r"\s?(?:[(\[（]\s*([^()\[\]]{1,12})[)\]）]|(?:,? in |, |[ _/])([uµμmn]v|[a-z]{0,5}volts?))$", re.I
)


def find_unit(text: str) -> Unit | None:
    """Of the magnetic units only eegterm's own count, as a (T) after a name may mean anything."""
    unit = parse_unit("uv" if text.strip().casefold() in _MANGLED_MICROVOLTS else text)
    return unit if unit and (unit.name == "µV" or unit.factor == 1) else None


def split_unit(title: str) -> tuple[str, Unit | None]:
    """'O1 (mV)' is O1 in millivolts."""
    if (match := _SUFFIX.search(title)) and (unit := find_unit(match[1] or match[2])):
        return title[: match.start()].strip(), unit
    return title, None


def factors(
    path: Path, stated: Sequence[Unit | None], given: str | None, first: Floats, notices: Notices
) -> Floats:
    """What to multiply each channel by, as a column. `first` is the start of the signal."""
    unstated = [row for row, unit in zip(first, stated, strict=True) if unit is None]
    if not unstated:
        ignore_units_option(path, given, notices)
    if not given:
        _check_microvolts(path, unstated, notices)
    default = option_unit(given)
    return np.array([[(unit or default).factor] for unit in stated])


def _check_microvolts(path: Path, channels: list[Floats], notices: Notices) -> None:
    measured = [values for row in channels if len(values := row[abs(row) < MAX_UV]) and np.ptp(values)]
    # On an offset of more than a few units, little variation is a quiet channel and not a sign of volts.
    if not measured or np.median([abs(values).max() for values in measured]) > 200:
        return
    spread = float(np.median([values.std() for values in measured]))
    peak = max(float(abs(values).max()) for values in measured)
    if spread < _VOLTS_BELOW and peak <= 5:
        raise EegtermError(
            f"{path} states no unit, and its values vary by only {spread:.2g}, which looks like volts",
            "Give the unit with --units v, mv or uv.",
        )
    if spread < _MILLIVOLTS_BELOW:
        notices.warn(
            "units",
            f"{path.name} states no unit and is read as µV, but its values vary by only {spread:.2g}. "
            "If they are volts or millivolts, give --units v or --units mv.",
        )
