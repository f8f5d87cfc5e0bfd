"""What can be asked of a running engine. Times are on the computer's clock, taken when the user acted."""

from typing import Any, Literal, cast

import msgspec

from eegterm.config.games import GameKey


class Toggle(msgspec.Struct, frozen=True):
    what: Literal["bandpass", "notch", "car", "hold", "osc", "record", "pause", "focus", "face"]
    on: bool | None = None
    """For recording, OSC, focus and the camera: the state wanted, if not just the other one."""


class Adjust(msgspec.Struct, frozen=True):
    """Move a setting to its next value up (1) or down (-1)."""

    what: Literal["low", "high", "preset", "mains", "bars", "bpm", "beats", "unit", "gain"]
    by: int = 1


class Tap(msgspec.Struct, frozen=True):
    at_s: float


class Downbeat(msgspec.Struct, frozen=True):
    at_s: float


class Mark(msgspec.Struct, frozen=True):
    at_s: float
    label: str | None = None


class Played(msgspec.Struct, frozen=True):
    at_s: float
    pitch: int
    velocity: int
    channel: int


class Calibrate(msgspec.Struct, frozen=True):
    kind: Literal["baseline", "learn"]
    mapping: str | None = None


class Tweak(msgspec.Struct, frozen=True):
    mapping: str
    setting: str
    by: int


class Game(msgspec.Struct, frozen=True):
    what: GameKey | Literal["play", "next", "leave", "restart", "sound", "baseline", "learn"]


class SendOsc(msgspec.Struct, frozen=True):
    targets: tuple[str, ...]


class ResetEntrainment(msgspec.Struct, frozen=True):
    pass


class Quit(msgspec.Struct, frozen=True):
    pass


class Leave(msgspec.Struct, frozen=True):
    """This screen is going. The engine answers with its last word."""

    on_purpose: bool


class Connect(msgspec.Struct, frozen=True):
    source: str
    """As for --source."""


class Switch(msgspec.Struct, frozen=True):
    """Turn a channel off, or on again."""

    channel: int


class Rename(msgspec.Struct, frozen=True):
    channel: int
    name: str


class Dismiss(msgspec.Struct, frozen=True):
    """The user has read the notices."""


Command = (Toggle | Adjust | Tap | Downbeat | Mark | Played | Connect | Switch | Rename) | (
    Calibrate | Tweak | Game | SendOsc | ResetEntrainment | Dismiss | Quit
)


def named_command(name: str, at_s: float, argument: str | float | None = None) -> Command | None:
    """One of the remote commands. A button sends 1.0 when pressed and 0.0 when let go, which is no command."""
    if name in ("record", "osc", "focus", "face") and argument in (0, 1, "on", "off"):
        return Toggle(cast(Any, name), argument in (1, "on"))
    if name == "marker" and not (isinstance(argument, float) and argument in (0, 1)):
        return Mark(
            at_s,
            f"{argument:g}" if isinstance(argument, float) else str("" if argument is None else argument) or None,
        )
    if argument == 0:
        return None
    commands: dict[str, Command] = {
        "record_start": Toggle("record", True),
        "record_stop": Toggle("record", False),
        "marker": Mark(at_s),
        "tap": Tap(at_s),
        "downbeat": Downbeat(at_s),
        "baseline": Calibrate("baseline"),
        "learn": Calibrate("learn"),
    }
    return commands.get(name) or Toggle(cast(Any, name))
