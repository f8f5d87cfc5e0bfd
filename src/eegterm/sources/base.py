"""What every signal source offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from eegterm.core.stream import Block, Event, Note, SignalInfo
from eegterm.tempo.base import Beat


@dataclass(frozen=True, slots=True)
class Delivery:
    blocks: Sequence[Block]
    arrival_s: float
    """When the last sample came, on the computer's clock."""
    markers: Sequence[Event | Note] = ()
    """Timed in the signal."""
    stamped: Sequence[Event] = ()
    """Markers timed on the computer's clock."""
    resumed: bool = False
    """The first samples after a pause or a new connection. Only the clock knows how many were missed."""


class Source(ABC):
    """Making one is quick and fails early. `connect` and `close` may then take their time; `read` may not."""

    label: str
    live = True
    """The signal is happening now, and reaches us with some latency."""
    polled = False
    """Waiting for data costs CPU, and data loses nothing by waiting. The engine rests until a frame can be due."""
    awaited = 1
    """No frame is due before so many more samples have come, so a read may wait for them."""
    gives_up = False
    """`connect` has time-outs of its own, as a driver has. A listener would wait for ever."""
    has_gain = False
    has_notes = False
    ended = False
    bad_packets = 0
    beats: Sequence[Beat] | None = None

    @property
    def suspected_loss(self) -> int:
        """Samples that seem to be missing, but are not yet counted."""
        return 0

    def resume(self) -> None:  # noqa: B027 - a live source is made anew instead
        """Go on after a pause."""

    @abstractmethod
    def connect(self, timeout_s: float) -> SignalInfo | None:
        """What the signal is, or None if that is not known yet. A driver may overrun the time-out."""

    @abstractmethod
    def read(self, timeout_s: float) -> Delivery | None:
        """Everything that has arrived, as soon as there is anything."""

    @abstractmethod
    def close(self) -> None: ...
