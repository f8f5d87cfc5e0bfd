"""Every setting, with its type, bounds and default. The structure is that of the TOML file."""

import re
from typing import Annotated, Literal, NamedTuple, get_args

import msgspec
from msgspec import Meta, field

from eegterm.config.ask import AskSettings
from eegterm.config.control import BANDS as BANDS
from eegterm.config.control import CalibrationSettings, Mapping, RemoteSettings
from eegterm.config.face import FaceSettings
from eegterm.config.focus import FocusSettings
from eegterm.config.games import GameSettings
from eegterm.config.section import Section, check_osc_address
from eegterm.core.address import Address
from eegterm.core.errors import EegtermError
from eegterm.core.limits import MAX_BARS, MAX_FS, MAX_UV, MAX_WINDOW_S, MIN_FS
from eegterm.core.meter import Meter

CONFIG_VERSION = 1
DEFAULT_BAND = "1-50"

Edges = tuple[float, float]
Hertz = Annotated[float, Meta(ge=0, le=MAX_FS)]
Seconds = Annotated[float, Meta(ge=0.05, le=MAX_WINDOW_S)]
Power = Literal["relative", "absolute", "db"]
Trace = Literal["filtered", "raw", "both"]
View = Literal[
    "signal",
    "spectrum",
    "spectrogram",
    "bars",
    "channels",
    "mappings",
    "entrainment",
    "focus",
    "head",
    "games",
    "face",
]
HeadMap = Literal["delta", "theta", "alpha", "beta", "gamma", "engagement"]
HEAD_MAPS: tuple[HeadMap, ...] = get_args(HeadMap)
GlyphSet = Literal["braille", "block", "ascii"]

_NUMBER = r"(\d+\.?\d*|\.\d+)"


class SourceSettings(Section, frozen=True):
    input: str = "demo"
    fs: Annotated[float, Meta(ge=MIN_FS, le=MAX_FS)] | None = None
    names: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    disabled: tuple[str, ...] = ()
    markers: str | None = None
    range_uv: Annotated[float, Meta(ge=1, le=MAX_UV)] | None = None
    units: Literal["uv", "µv", "mv", "v", "nv"] | None = None
    gain: Annotated[float, Meta(ge=1, le=128)] | None = None
    state: str | None = None
    seed: Annotated[int, Meta(ge=0)] = 1
    board: dict[str, str | int] = field(default_factory=dict)


class TempoSettings(Section, frozen=True):
    input: str | float | None = None
    meter: str = "4/4"
    meter_from: str | None = None
    offset_s: Annotated[float, Meta(ge=-3600, le=1e6)] = 0.0
    timebase: Literal["samples", "computer"] = "samples"

    def __post_init__(self) -> None:
        if self.meter.partition(":")[0].strip().lower() == "ableton":
            msgspec.structs.force_setattr(self, "meter_from", self.meter)
            msgspec.structs.force_setattr(self, "meter", "4/4")
        Meter.parse(self.meter)


class Hop(NamedTuple):
    unit: Literal["beat", "fraction", "seconds"]
    size: float = 1.0


class WindowSettings(Section, frozen=True):
    bars: Annotated[int, Meta(ge=1, le=MAX_BARS)] = 1
    length_s: Seconds | None = None
    hop: str | float | None = None
    shortest_s: Seconds = 1.0
    longest_s: Seconds = 30.0
    rate_hz: Annotated[float, Meta(ge=0.1, le=1000)] = 20.0

    def __post_init__(self) -> None:
        if self.shortest_s > self.longest_s:
            raise EegtermError(
                f"window.shortest_s ({self.shortest_s:g}) is above window.longest_s ({self.longest_s:g})"
            )
        unit = self.parsed_hop().unit
        if unit == "seconds" and self.length_s is None:
            raise EegtermError(
                f"a hop of {self.hop} s needs fixed windows", "Add --window, or use --hop beat or --hop 50%."
            )
        if unit == "beat" and self.length_s is not None:
            raise EegtermError("a hop of one beat needs musical windows", "Drop --window, or give seconds.")

    def parsed_hop(self) -> Hop:
        text = "100%" if self.hop is None else str(self.hop).strip().lower()
        if text == "beat":
            return Hop("beat")
        if match := re.fullmatch(rf"{_NUMBER}\s*(%?)", text):
            size = float(match[1])
            if match[2] and 1 <= size <= 100:
                return Hop("fraction", size / 100)
            if not match[2] and 0.001 <= size <= 86400:
                return Hop("seconds", size)
        raise EegtermError(f"'{self.hop}' is not a hop", "Write beat, 1% to 100%, or seconds.")


class FilterSettings(Section, frozen=True):
    bandpass: bool = True
    band: str = DEFAULT_BAND
    notch: Literal[50, 60, "50", "60", "auto", "off"] = "auto"
    car: bool = False


class ArtifactSettings(Section, frozen=True):
    hold: bool = False


class SpectrumSettings(Section, frozen=True):
    detrend: Literal["constant", "linear"] = "constant"
    taper: Literal["hann", "none"] = "hann"
    welch_s: Seconds | None = None


class BandSettings(Section, frozen=True):
    delta: tuple[Hertz, Hertz] = (0.5, 4.0)
    theta: tuple[Hertz, Hertz] = (4.0, 8.0)
    alpha: tuple[Hertz, Hertz] = (8.0, 13.0)
    beta: tuple[Hertz, Hertz] = (13.0, 30.0)
    gamma: tuple[Hertz, Hertz] = (30.0, 50.0)

    def __post_init__(self) -> None:
        for name, (low, high) in zip(BANDS, self.edges, strict=True):
            if low >= high:
                raise EegtermError(f"bands.{name} is [{low:g}, {high:g}]", "Put the lower edge first.")

    @property
    def edges(self) -> tuple[Edges, ...]:
        return msgspec.structs.astuple(self)

    def passband(self, text: str) -> Edges:
        """The edges of a band written as LO-HI or by name."""
        name = text.strip().lower()
        if name in BANDS:
            low, high = self.edges[BANDS.index(name)]
            return max(low, 0.01), high
        match = re.fullmatch(rf"{_NUMBER}\s*[-–]\s*{_NUMBER}\s*(hz)?", name)
        if not match or not 0.01 <= float(match[1]) < float(match[2]) <= MAX_FS:
            raise EegtermError(
                f"'{text}' is not a band",
                f"Write LO-HI in Hz with 0.01 <= LO < HI, as in 1-50, or one of {', '.join(BANDS)}.",
            )
        return float(match[1]), float(match[2])


class OscSettings(Section, frozen=True):
    """Each stream is on, off, or an address that replaces PREFIX/STREAM."""

    targets: tuple[str, ...] = ()
    prefix: str = "/eeg"
    raw: bool | str = True
    bands: bool | str = True
    frame: bool | str = True
    bar: bool | str = True
    quality: bool | str = True
    artifact: bool | str = True
    control: bool | str = True
    engagement: bool | str = True
    focus: bool | str = True
    face: bool | str = True
    """On, it is /cv/face whatever the prefix."""
    face_synth: bool = False

    def __post_init__(self) -> None:
        for target in self.targets:
            Address.parse(target)
        for name, value in msgspec.structs.asdict(self).items():
            if isinstance(value, str) and (value or name != "prefix"):
                check_osc_address(value, f"osc.{name}")

    def address(self, stream: str) -> str | None:
        value: bool | str = getattr(self, stream)
        if isinstance(value, str):
            return value
        return f"{'/cv' if stream == 'face' else self.prefix}/{stream}" if value else None


class MidiSettings(Section, frozen=True):
    """Each port is `virtual`, part of a port's name, or tcp:[HOST:]PORT."""

    input: str | None = None
    output: str | None = None
    clock_out: str | None = None


class LslSettings(Section, frozen=True):
    send: bool = False
    name: Annotated[str, Meta(min_length=1, max_length=100)] = "eegterm"
    scope: Literal["machine", "network"] = "machine"


class UdpSettings(Section, frozen=True):
    targets: tuple[str, ...] = ()
    streams: tuple[Literal["raw", "filtered", "bands"], ...] = ("raw",)

    def __post_init__(self) -> None:
        for target in self.targets:
            Address.parse(target)


class WebSocketSettings(Section, frozen=True):
    address: str | int | None = None
    origins: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.address is not None:
            Address.parse(str(self.address))


class RecordSettings(Section, frozen=True):
    directory: str = "recordings"


class ScreenSettings(Section, frozen=True):
    theme: str = "dark"
    glyphs: GlyphSet = "braille"
    fps: Annotated[float, Meta(ge=0.5, le=60)] = 20.0
    view: View = "signal"
    trace: Trace = "filtered"
    scale_uv: Annotated[float, Meta(ge=25, le=10_000)] | Literal["auto"] = "auto"
    span_s: Annotated[float, Meta(ge=1, le=30)] = 4.0
    power: Power = "relative"
    head_map: HeadMap = "alpha"
    low_bandwidth: bool | None = None

    @property
    def frames_per_s(self) -> float:
        return min(self.fps, 5.0) if self.low_bandwidth else self.fps


class Settings(Section, frozen=True):
    version: int = CONFIG_VERSION
    source: SourceSettings = field(default_factory=SourceSettings)
    tempo: TempoSettings = field(default_factory=TempoSettings)
    window: WindowSettings = field(default_factory=WindowSettings)
    filters: FilterSettings = field(default_factory=FilterSettings)
    artifacts: ArtifactSettings = field(default_factory=ArtifactSettings)
    spectrum: SpectrumSettings = field(default_factory=SpectrumSettings)
    bands: BandSettings = field(default_factory=BandSettings)
    osc: OscSettings = field(default_factory=OscSettings)
    midi: MidiSettings = field(default_factory=MidiSettings)
    lsl: LslSettings = field(default_factory=LslSettings)
    udp: UdpSettings = field(default_factory=UdpSettings)
    websocket: WebSocketSettings = field(default_factory=WebSocketSettings)
    remote: RemoteSettings = field(default_factory=RemoteSettings)
    calibration: CalibrationSettings = field(default_factory=CalibrationSettings)
    mappings: Annotated[tuple[Mapping, ...], Meta(max_length=128)] = ()
    focus: FocusSettings = field(default_factory=FocusSettings)
    face: FaceSettings = field(default_factory=FaceSettings)
    games: GameSettings = field(default_factory=GameSettings)
    ask: AskSettings = field(default_factory=AskSettings)
    record: RecordSettings = field(default_factory=RecordSettings)
    screen: ScreenSettings = field(default_factory=ScreenSettings)
    regions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    keys: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.bands.passband(self.filters.band)
        names = [mapping.name for mapping in self.mappings]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise EegtermError(f"two mappings are named '{twice}'")
