"""The units that files state, and what becomes of channels that state none or another."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices


class Unit(NamedTuple):
    """A file's values times `factor` are in `name`."""

    name: str
    factor: float


MULTIPLES = {"µV": ("uV", "mV", "V"), "fT": ("fT", "pT", "nT"), "fT/cm": ("fT/cm", "pT/cm", "nT/cm")}
"""Each of eegterm's units in ASCII, then a thousand and a million times it."""

_KNOWN = {
    **{text.lower(): Unit(name, 1e3**n) for name, texts in MULTIPLES.items() for n, text in enumerate(texts)},
    **dict.fromkeys(("µv", "μv", "\x83êv", "microv", "microvolt"), Unit("µV", 1.0)),
    **dict.fromkeys(("nv", "nanovolt"), Unit("µV", 1e-3)),
    "millivolt": Unit("µV", 1e3),
    "volt": Unit("µV", 1e6),
    **dict.fromkeys(("t", "tesla"), Unit("fT", 1e15)),
    "t/m": Unit("fT/cm", 1e13),
    "t/cm": Unit("fT/cm", 1e15),
}
_UNSTATED = ("", "unknown", "n/a", "na", "none", "?")
_LISTED = 8


def parse_unit(text: str) -> Unit | None:
    text = text.strip().lower()
    return _KNOWN.get(text.removesuffix("s") if "volt" in text else text)


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more


def signal_units(
    path: Path, names: Sequence[str], stated: Sequence[str], settings: SourceSettings, notices: Notices
) -> dict[int, Unit]:
    """The channels that are signal, by index. One without a unit counts if none has one, or by --units."""
    units = {index: unit for index, text in enumerate(stated) if (unit := parse_unit(text))}
    blank = [index for index, text in enumerate(stated) if text.strip().lower() in _UNSTATED]
    if blank and not units and not settings.units:
        notices.warn("units", f"{path.name} states no unit, so µV is assumed. If that is wrong, give --units.")
    if not blank:
        ignore_units_option(path, settings.units, notices)
    elif settings.units or not units:
        units |= dict.fromkeys(blank, option_unit(settings.units))
    if not units:
        found = listed(sorted(set(stated))) or "none"
        raise EegtermError(f"{path} holds no signal in volts or tesla (units found: {found})")
    if others := [index for index in range(len(names)) if index not in units]:
        shown = listed([f"{names[index]} ({stated[index] or 'no unit'})" for index in others])
        advice = " Give --units to read those with no unit." if set(others) & set(blank) else ""
        notices.warn("left out", f"{path.name}: left out, because they are not in volts: {shown}.{advice}")
    return dict(sorted(units.items()))


def option_unit(given: str | None) -> Unit:
    """That of --units, or else µV."""
    return _KNOWN[given or "uv"]


def ignore_units_option(path: Path, given: str | None, notices: Notices) -> None:
    if given:
        notices.warn("units", f"{path.name} states its units, so --units is not used.")
