"""What the engine tells a screen. Light to import, so that the screen paints early."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from eegterm.config.games import GameName
from eegterm.config.load import Origin
from eegterm.config.settings import Edges, FilterSettings, Settings
from eegterm.core.meter import Meter
from eegterm.core.notices import Notice
from eegterm.core.stream import Artifact, Event, SignalInfo
from eegterm.dsp.quality import Quality
from eegterm.face.reading import FaceStatus
from eegterm.feedback.mapper import Guidance
from eegterm.outputs.frames import BandFrame, BarFrame, LiveFrame
from eegterm.tempo.base import Beat

SourceState = Literal["starting", "waiting", "running", "stalled", "paused", "ended"]


@dataclass(frozen=True)
class Job:
    """What the engine is started with."""

    settings: Settings
    record: str | None = None
    duration_s: float | None = None
    origin: Origin | None = None
    stop_at_end: bool = False
    """Whether a replay that ends, ends the engine."""


@dataclass(frozen=True)
class Status:
    source: str = ""
    state: SourceState = "starting"
    samples: int = 0
    lost: int = 0
    bad_packets: int = 0
    tempo: str = ""
    tempo_state: str = ""
    bpm: float = 120.0
    meter: Meter = field(default_factory=Meter)
    next_meter: Meter = field(default_factory=Meter)
    beat: Beat | None = None
    bars: int = 1
    filters: FilterSettings = field(default_factory=FilterSettings)
    band: Edges = (1.0, 50.0)
    notch_hz: float | None = None
    hold: bool = False
    osc: tuple[str, ...] = ()
    sending: tuple[str, ...] = ()
    guidance: Guidance | None = None
    game: GameName | None = None
    camera: FaceStatus = field(default_factory=FaceStatus)
    recording: Literal["off", "on", "failed"] = "off"
    recorded_s: float = 0.0
    notices: tuple[Notice, ...] = ()

    @property
    def loss_percent(self) -> float:
        return 100 * self.lost / self.samples if self.samples else 0.0


@dataclass(frozen=True)
class Signal:
    """Samples from number `start` on. They replace any that the screen holds from there."""

    start: int
    raw: NDArray[np.float32]
    filtered: NDArray[np.float32]


@dataclass(frozen=True)
class Update:
    """Everything since the last update that the screen took."""

    status: Status
    info: SignalInfo | None = None
    """Only when it is new or has changed."""
    fresh: bool = False
    """A new signal starts here, from sample 0."""
    signal: Signal | None = None
    frame: LiveFrame | None = None
    quality: Quality | None = None
    happened: tuple[Beat | Event | BarFrame | BandFrame, ...] = ()
    gaps: tuple[tuple[int, int], ...] = ()
    artifacts: tuple[Artifact, ...] = ()
    """The newest. One that is still going on comes again, longer."""
    reports: tuple[object, ...] = ()


@dataclass(frozen=True)
class Ended:
    """The engine's last word."""

    error: tuple[str, str] | None = None
    """Cause and advice."""
    saved: tuple[str, ...] = ()
    """A line for each recording."""
    carries_on: int = 0
    """The engine's process number, if it has only let this screen go."""


@dataclass(frozen=True)
class Join:
    fps: float


@dataclass(frozen=True)
class Welcome:
    settings: Settings
    status: Status
