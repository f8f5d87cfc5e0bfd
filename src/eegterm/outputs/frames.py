"""What the pipeline produces. Band power is (channels, bands) in µV²."""

from dataclasses import dataclass

from eegterm.core.stream import Flags, Floats
from eegterm.feedback.control import Control
from eegterm.feedback.focus import FocusState
from eegterm.tempo.windows import Adjustment, Window


@dataclass(frozen=True)
class BarFrame:
    window: Window
    power: Floats
    quality: tuple[str, ...]
    """Each channel's status, or "gap" if the window touches lost samples."""
    usable: Flags
    artifacts: tuple[str, ...] = ()
    filled: float = 0.0
    """The share of the window that is filled samples."""
    held: bool = False
    """`power` is that of the last clean frame."""


@dataclass(frozen=True)
class BandFrame:
    """Two seconds of signal, every half second, whatever the tempo."""

    start: int
    stop: int
    power: Floats
    usable: Flags
    artifacts: tuple[str, ...]
    filled: float
    flagged: bool
    """It has an artefact, a gap or no usable channel, so engagement leaves it out."""
    focus: FocusState


@dataclass(frozen=True)
class LiveFrame:
    stop: int
    """Samples so far."""
    length: int
    adjustment: Adjustment
    power: Floats | None
    """None until the window is full."""
    usable: Flags
    artifacts: tuple[str, ...] = ()
    filled: float = 0.0
    held: bool = False
    controls: tuple[Control, ...] = ()
    focus: FocusState | None = None

    @property
    def gap(self) -> bool:
        return self.filled > 0
