"""What the frame store shares with the screen and with `ask`. Light to import."""

from dataclasses import dataclass

import msgspec

from eegterm.config.settings import Settings
from eegterm.outputs.frames import BandFrame
from eegterm.questions.schema import FrameRow


@dataclass(frozen=True)
class StoreReport:
    path: str | None = None
    """Of the running recording's store, while there is one that is being written."""


def frame_row(frame: BandFrame, fs: float, first_sample: int = 0) -> FrameRow:
    return FrameRow(
        (frame.start - first_sample) / fs,
        (frame.stop - first_sample) / fs,
        frame.flagged,
        "+".join(frame.artifacts),
        frame.filled,
        frame.focus.engagement,
        frame.focus.word,
        frame.power.astype("<f4").tobytes(),
        frame.usable.tobytes(),
    )


def analysis_of(settings: Settings) -> str:
    """The settings that shape frames, as JSON."""
    focus = msgspec.structs.replace(settings.focus, start=False)
    parts = {"filters": settings.filters, "spectrum": settings.spectrum, "bands": settings.bands, "focus": focus}
    return msgspec.json.encode(parts | {"disabled": settings.source.disabled}).decode()
