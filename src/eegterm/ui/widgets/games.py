"""The games view."""

from dataclasses import replace

from eegterm.ui.model import Past
from eegterm.ui.widgets.canvas import Body, Panel, message


class GamesPanel(Panel):
    NAME = "Games"
    SMALLEST = (60, 14)
    _shown: object = None

    def body(self, past: Past, width: int, height: int) -> Body:
        # Loaded with the first game, so that start-up does not pay for them.
        from eegterm.feedback.games.garden import GardenState
        from eegterm.feedback.games.report import GameReport
        from eegterm.ui.games.garden import paced
        from eegterm.ui.games.view import game_body

        status, report = self.model.status, past.report(GameReport)
        if report is None or not (status.game or self.model.frozen):
            return message(f"{self.look.keymap.label('view_games')} starts a game", width, height)
        state = report.state
        self._shown = paced(state, self._shown) if isinstance(state, GardenState) else state
        return game_body(replace(report, state=self._shown), status.beat, width, height, self.look)
