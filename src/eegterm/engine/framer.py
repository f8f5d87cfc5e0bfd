"""Five-band frames on a fixed grid, with the engagement and focus that follow from them."""

import numpy as np

from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Flags, Floats, SignalInfo
from eegterm.feedback.focus import FRAME_S, HOP_S, Focus
from eegterm.outputs.frames import BandFrame


def counted_channels(info: SignalInfo, settings: Settings, notices: Notices) -> Flags:
    """Those that engagement is made from. Different units cannot be added up, so the first channel's decides."""
    try:
        if rows := [info.index(name) for name in settings.focus.channels]:
            return np.isin(np.arange(len(info.channels)), rows)
    except EegtermError as error:
        notices.warn("focus", f"Engagement uses every channel: {error}")
    return np.array([channel.unit == info.channels[0].unit for channel in info.channels])


class Framer:
    """The pipeline measures each span that this names, and hands it back."""

    def __init__(self, info: SignalInfo, settings: Settings, notices: Notices) -> None:
        self.focus = Focus(settings.focus)
        self.frames: list[BandFrame] = []
        self._fs, self._index = info.fs, 0
        self.span = self._span()
        self._counted = counted_channels(info, settings, notices)

    def add(self, power: Floats, usable: Flags, artifacts: tuple[str, ...], filled: float) -> None:
        counted = usable & self._counted
        flagged = bool(artifacts or filled or not counted.any())
        state = self.focus.add(None if flagged else power[counted].sum(axis=0))
        self.frames.append(BandFrame(*self.span, power, usable, artifacts, filled, flagged, state))
        self._index += 1
        self.span = self._span()

    def _span(self) -> tuple[int, int]:
        start_s = self._index * HOP_S
        return round(start_s * self._fs), round((start_s + FRAME_S) * self._fs)
