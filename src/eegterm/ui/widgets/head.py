"""The head map of the last few seconds."""

from itertools import islice

import numpy as np

from eegterm.ui.head_view import HeadView, spans_of
from eegterm.ui.model import Past
from eegterm.ui.widgets.canvas import Body, Panel, message

_FRAMES = 8


class HeadPanel(Panel):
    NAME = "Head"
    PERIOD_S = 0.5
    SMALLEST = (40, 14)
    _view: HeadView | None = None

    def body(self, past: Past, width: int, height: int) -> Body:
        recent = list(islice(reversed(past.band_frames), 3 * _FRAMES))
        if not recent:
            return message("filling the window", width, height)
        if self._view is None or self._view.info is not past.info:
            self._view = HeadView(past.info)
        # A blink would light the forehead for seconds.
        frames = ([frame for frame in recent if not frame.flagged] or recent)[:_FRAMES]
        usable = np.all([frame.usable for frame in (recent[0], *frames)], axis=0)
        power = np.where(usable[:, None], np.mean([frame.power for frame in frames], axis=0), np.nan)
        values = self._view.values(power, self.model.power)
        name = self.model.head_map
        return self._view.body(values, spans_of(values), name, self.model.power, (width, height), self.look)
