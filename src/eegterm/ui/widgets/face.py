"""The face view."""

from eegterm.ui.model import Past
from eegterm.ui.widgets.canvas import Body, Panel, message


class FacePanel(Panel):
    NAME = "Face"

    def body(self, past: Past, width: int, height: int) -> Body:
        return message("not available", width, height)
