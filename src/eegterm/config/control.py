"""The settings of mappings, their calibration, and remote control."""

import re
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, field

from eegterm.config.section import Section, check_osc_address
from eegterm.core.address import Address
from eegterm.core.errors import EegtermError, suggest

BANDS = ("delta", "theta", "alpha", "beta", "gamma")
SCALES = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "harmonic minor": (0, 2, 3, 5, 7, 8, 11),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "major pentatonic": (0, 2, 4, 7, 9),
    "minor pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
    "whole tone": (0, 2, 4, 6, 8, 10),
    "chromatic": tuple(range(12)),
}
REMOTE_COMMANDS = (
    *("record", "record_start", "record_stop", "marker", "tap", "downbeat", "osc", "hold", "pause"),
    *("bandpass", "notch", "car", "baseline", "learn", "focus", "face"),
)
SIGNALS: dict[str, tuple[float, float] | None] = {
    "engagement": None,
    "focus": (0, 1),
    "mouth": (0, 1),
    "smile": (0, 1),
    "roll": (-1, 1),
}
"""Features that come ready-made and have no channels, each with its range if it has one of its own."""

Number = Annotated[float, Meta(ge=-1e12, le=1e12)]
Share = Annotated[float, Meta(ge=0, le=1)]
SevenBits = Annotated[int, Meta(ge=0, le=127)]
Name = Annotated[str, Meta(pattern=r"^[A-Za-z0-9_-]{1,40}\Z", description="up to 40 letters, digits, - and _")]


class Feature(NamedTuple):
    kind: Literal["band", "ratio", "asymmetry", "coherence", "entropy", "signal"]
    bands: tuple[int, ...] = ()
    over: tuple[int, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Feature":
        words = text.lower().split()
        if len(words) == 1 and words[0] in SIGNALS:
            return cls("signal")
        if words == ["entropy"] or words == ["spectral", "entropy"]:
            return cls("entropy")
        for kind in ("asymmetry", "coherence"):
            if kind in words:
                return cls(kind, _bands("".join(word for word in words if word != kind) or "alpha", text))
        upper, slash, lower = "".join(words).partition("/")
        return cls("ratio", _bands(upper, text), _bands(lower, text)) if slash else cls("band", _bands(upper, text))


def _bands(names: str, whole: str) -> tuple[int, ...]:
    found = names.strip("()").split("+")
    if not set(found) <= set(BANDS):
        raise EegtermError(
            f"'{whole}' is not a feature",
            "Write a band, a ratio such as theta/beta, 'alpha asymmetry', 'alpha coherence', entropy, "
            f"or one of {', '.join(SIGNALS)}.",
        )
    return tuple(map(BANDS.index, found))


class Mapping(Section, frozen=True):
    name: Name
    feature: str
    channels: tuple[str, ...] = ()
    power: Literal["relative", "absolute"] = "relative"
    calibration: Literal["auto", "adaptive", "baseline", "learn", "fixed"] = "auto"
    input: tuple[Number, Number] | None = None
    smoothing_s: Annotated[float, Meta(ge=0, le=60)] = 0.5
    gain: Annotated[float, Meta(ge=0, le=20)] = 1.0
    curve: Annotated[float, Meta(ge=0.1, le=10)] = 1.0
    hysteresis: Annotated[float, Meta(ge=0, le=0.5)] = 0.0
    range: tuple[Number, Number] | None = None
    target: tuple[Share, Share] | None = None
    quantise: Literal["off", "beat", "bar"] | None = None
    osc: str | None = None
    cc: Annotated[int, Meta(ge=0, le=119)] | None = None
    bits: Literal[7, 14] = 7
    notes: str | None = None
    per_beat: Annotated[int, Meta(ge=1, le=8)] = 1
    velocity: Annotated[int, Meta(ge=1, le=127)] = 90
    midi_channel: Annotated[int, Meta(ge=1, le=16)] = 1

    def __post_init__(self) -> None:
        kind, (low, high) = Feature.parse(self.feature).kind, self.output_range
        if self.osc is not None:
            check_osc_address(self.osc, f"the osc of mapping '{self.name}'")
        faults = {
            f"cannot have channels, as {self.feature} has none": kind == "signal" and self.channels,
            "needs two channels": kind == "coherence" and len(self.channels) != 2,
            "needs channels in pairs, left then right": kind == "asymmetry" and len(self.channels) % 2,
            "needs input = [LOW, HIGH], with two different values": (
                self.calibration == "fixed" and not self.fixed_input
            )
            or (self.input and self.input[0] == self.input[1]),
            "has both cc and notes; give each a mapping of its own": self.cc is not None and self.notes,
            "needs a cc below 32 for 14 bits": self.bits == 14 and (self.cc is None or self.cc > 31),
            f"needs a range within 0 to {self.full_scale}": self.is_midi
            and not 0 <= min(low, high) <= max(low, high) <= self.full_scale,
            "needs its target's lower edge first": self.target and self.target[0] > self.target[1],
            "plays notes, which are always quantised": self.notes and self.quantise == "off",
        }
        for fault, present in faults.items():
            if present:
                raise EegtermError(f"the mapping '{self.name}' {fault}")
        if self.notes is not None and not self.pitches():
            raise EegtermError(f"the mapping '{self.name}' has no note of {self.notes} in its range")

    @property
    def signal(self) -> str | None:
        name = self.feature.strip().lower()
        return name if name in SIGNALS else None

    @property
    def fixed_input(self) -> tuple[float, float] | None:
        return self.input or SIGNALS.get(self.signal or "")

    @property
    def is_midi(self) -> bool:
        return self.cc is not None or self.notes is not None

    @property
    def full_scale(self) -> int:
        return (1 << self.bits) - 1

    @property
    def output_range(self) -> tuple[float, float]:
        return self.range or ((48, 72) if self.notes else (0, self.full_scale if self.is_midi else 1))

    def pitches(self) -> list[int]:
        """The notes of the scale within the range, in the range's own direction."""
        match = re.fullmatch(r"([a-g])([#b]?)\s+(.+)", " ".join((self.notes or "").lower().split()))
        if not match or match[3] not in SCALES:
            advice = (
                suggest(match[3], SCALES) if match else "Write a root and a scale, as in 'F# minor pentatonic'."
            )
            raise EegtermError(f"'{self.notes}' is not a scale", advice)
        root = "c.d.ef.g.a.b".index(match[1]) + {"#": 1, "b": -1, "": 0}[match[2]]
        low, high = self.output_range
        inside = [
            n for n in range(128) if min(low, high) <= n <= max(low, high) and (n - root) % 12 in SCALES[match[3]]
        ]
        return inside if low <= high else inside[::-1]


class CalibrationSettings(Section, frozen=True):
    performer: Name | None = None
    baseline_s: Annotated[float, Meta(ge=1, le=600)] = 60.0
    learn_s: Annotated[float, Meta(ge=1, le=600)] = 10.0


class Trigger(NamedTuple):
    """A MIDI message that gives a command."""

    kind: str
    number: int
    channel: int | None

    @classmethod
    def parse(cls, text: str) -> "Trigger":
        match = re.fullmatch(
            r"(cc|note|program)\s*(\d{1,3})(?:\s*(?:ch|channel)\s*(\d{1,2}))?", text.strip().lower()
        )
        if not match or int(match[2]) > 127 or not 1 <= int(match[3] or 1) <= 16:
            raise EegtermError(f"'{text}' is not a MIDI trigger", "Write 'cc 64', 'note 36 ch 10' or 'program 1'.")
        return cls(match[1], int(match[2]), int(match[3]) if match[3] else None)


class RemoteSettings(Section, frozen=True):
    osc: str | int | None = None
    midi: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.osc is not None:
            Address.parse(str(self.osc))
        for command, trigger in self.midi.items():
            if command not in REMOTE_COMMANDS:
                raise EegtermError(f"there is no remote command '{command}'", suggest(command, REMOTE_COMMANDS))
            Trigger.parse(trigger)
