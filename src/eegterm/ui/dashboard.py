"""The one screen: status above, a view in the middle, filters and keys below."""

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen

from eegterm.ui.budget import Budget
from eegterm.ui.painter import Painter
from eegterm.ui.widgets.bands import BandsPanel
from eegterm.ui.widgets.bars import BarsPanel
from eegterm.ui.widgets.canvas import Scene, Surface
from eegterm.ui.widgets.channels import ChannelsPanel
from eegterm.ui.widgets.entrainment import EntrainmentPanel
from eegterm.ui.widgets.face import FacePanel
from eegterm.ui.widgets.focus import FocusPanel
from eegterm.ui.widgets.footer import Footer
from eegterm.ui.widgets.games import GamesPanel
from eegterm.ui.widgets.head import HeadPanel
from eegterm.ui.widgets.header import Header
from eegterm.ui.widgets.help import HelpPanel
from eegterm.ui.widgets.mappings import MappingsPanel
from eegterm.ui.widgets.signal import SignalPanel
from eegterm.ui.widgets.spectrogram import SpectrogramPanel
from eegterm.ui.widgets.spectrum import SpectrumPanel
from eegterm.ui.widgets.too_small import TooSmall, fits


class Dashboard(Screen[None], inherit_bindings=False):
    DEFAULT_CSS = """
    Dashboard { overflow: hidden; }
    Dashboard Surface { width: 1fr; height: 1fr; }
    Dashboard Horizontal { height: 1fr; }
    Dashboard Header, Dashboard Footer { height: 2; }
    Dashboard BandsPanel { width: 28%; min-width: 26; max-width: 50; }
    """

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene = scene
        self._budget = Budget() if scene.model.settings.screen.low_bandwidth else None
        self._painter: Painter | None = None
        self._header, self._footer, self._too_small = Header(scene), Footer(scene), TooSmall(scene.look)
        self.help, bands = HelpPanel(scene.look), BandsPanel(scene)
        self.help.with_statuses = True
        self._views: dict[str, list[Surface]] = {
            "signal": [SignalPanel(scene), bands],
            "spectrum": [SpectrumPanel(scene), bands],
            "spectrogram": [SpectrogramPanel(scene)],
            "bars": [BarsPanel(scene)],
            "channels": [ChannelsPanel(scene)],
            "mappings": [MappingsPanel(scene)],
            "entrainment": [EntrainmentPanel(scene)],
            "focus": [FocusPanel(scene)],
            "head": [HeadPanel(scene)],
            "games": [GamesPanel(scene)],
            "face": [FacePanel(scene)],
            "help": [self.help],
        }
        self._panels = [*(panels[0] for panels in self._views.values()), bands, self._too_small]

    def compose(self) -> ComposeResult:
        for panel in self._panels:
            panel.display = False
        yield self._header
        yield Horizontal(*self._panels)
        yield self._footer

    def on_resize(self) -> None:
        self.show(at_once=True)

    def on_mouse_scroll_down(self) -> None:
        self._scroll(1)

    def on_mouse_scroll_up(self) -> None:
        self._scroll(-1)

    def show(self, at_once: bool = False) -> None:
        """Bring the widgets up to date: those that are due, or all of them."""
        view = self._views["help" if self.help.is_open else self._scene.model.view]
        wanted = [self._header, *view, self._footer] if fits(self.size) else [self._header, self._too_small]
        for widget in (self._header, *self._panels, self._footer):
            if widget.display != (widget in wanted):
                widget.display = widget in wanted
        driver = self.app._driver
        # A key may have changed the layout, and the palette may lie on top. Those are for Textual to paint.
        if at_once or not self.is_active or driver is None or driver.is_headless:
            for widget in wanted if at_once or not self._budget else ():
                if widget.redraw(at_once):
                    widget.refresh()
            return
        if self._painter is None or self._painter.styles is not self._scene.look.styles:
            self._painter = Painter(self._scene.look.styles, self.app.console.color_system)
        if self._budget and not self._budget.is_free:
            wanted = [widget for widget in wanted if widget in (self._header, self._footer)]
        if output := self._painter.paint(row for widget in wanted for row in widget.redraw()):
            driver.write(output)
            if self._budget:
                self._budget.spend(output)

    def _scroll(self, by: int) -> None:
        self._scene.model.select(by)
        self.show(at_once=True)
