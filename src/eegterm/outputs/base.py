"""What every output is told. None of these calls may wait."""

from typing import NamedTuple, Protocol

from eegterm.core.stream import Block, Event, Floats, Note, SignalInfo
from eegterm.dsp.quality import Quality
from eegterm.dsp.ring import Ring
from eegterm.face.reading import Face
from eegterm.outputs.frames import BandFrame, BarFrame, LiveFrame
from eegterm.tempo.base import Beat, Tempo


class Timing(Protocol):
    tempo: Tempo

    def clock_time(self, signal_s: float) -> float:
        """When, on the computer's clock, a beat or a marker with this time in the signal really happens."""

    def sample_time(self, sample: int) -> float:
        """When, on the computer's clock, this sample was taken."""


class Context(NamedTuple):
    """What an output may look at, during a call from the engine's thread and at no other time."""

    timing: Timing
    filtered: Ring


class Output:
    context: Context
    """Set before `begin`."""
    label = ""
    """A word for the status line, if it sends anything. The engine then outlives a lost screen."""

    def begin(self, info: SignalInfo, sample: int) -> None:
        """The output starts at sample number `sample`. Called again, with 0, when the source changes."""

    def signal(self, block: Block) -> None:
        """The next raw samples."""

    def beat(self, beat: Beat) -> None:
        """A beat that the signal has reached."""

    def marker(self, event: Event) -> None:
        """A marker that the signal has reached."""

    def note(self, note: Note) -> None:
        """A MIDI note going on or off, that the signal has reached."""

    def bar(self, frame: BarFrame) -> None:
        pass

    def bands(self, frame: BandFrame) -> None:
        pass

    def face(self, face: Face, time_s: float) -> None:
        """A camera frame that had a face in it, at this time in the signal."""

    def live(self, frame: LiveFrame, raw: Floats) -> None:
        """`raw` holds the samples since the last live frame."""

    def quality(self, quality: Quality, time_s: float) -> None:
        pass

    def report(self) -> object | None:
        """Something picklable for the screen, which finds it by its type."""

    def close(self) -> None:
        pass
