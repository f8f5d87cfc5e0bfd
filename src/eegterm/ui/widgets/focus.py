"""The focus view."""

from eegterm.ui.model import Past
from eegterm.ui.widgets.canvas import Body, Panel, message


class FocusPanel(Panel):
    NAME = "Focus"

    def body(self, past: Past, width: int, height: int) -> Body:
        return message("not available", width, height)
