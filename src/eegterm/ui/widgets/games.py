"""The games view."""

from eegterm.ui.model import Past
from eegterm.ui.widgets.canvas import Body, Panel, message


class GamesPanel(Panel):
    NAME = "Games"
    SMALLEST = (60, 14)

    def body(self, past: Past, width: int, height: int) -> Body:
        # Loaded with the first game, so that start-up does not pay for them.
        from eegterm.feedback.games.report import GameReport
        from eegterm.ui.games.view import game_body

        status, report = self.model.status, past.report(GameReport)
        if report is None or not (status.game or self.model.frozen):
            return message(f"{self.look.keymap.label('view_games')} starts a game", width, height)
        return game_body(report, status.beat, width, height, self.look)
