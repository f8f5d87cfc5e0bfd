"""Keeping what is shown and heard in step with the model, without the screen ever waiting."""

from collections.abc import Callable, Sequence
from functools import partial

from msgspec.structs import replace

from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.system import now
from eegterm.engine.erd import measure_erd
from eegterm.engine.picture import Picture, Request, develop
from eegterm.engine.topography import mean_power
from eegterm.files.lens import Lens, Tuning
from eegterm.files.regions import find_regions
from eegterm.files.select import open_location
from eegterm.files.tuning import tuning_from
from eegterm.outputs.player import Player
from eegterm.sources.channels import customise
from eegterm.sources.head_states import simulated_recording
from eegterm.tempo.select import open_tempo
from eegterm.ui.explorer.lane import Lane, Post
from eegterm.ui.explorer.model import Exploration, Pane
from eegterm.ui.head_view import HeadView

DEMO = "demo"
_SHOW_EVERY_S = 0.1


class Workers:
    def __init__(self, model: Exploration, on_screen: Post, failed: Callable[[Exception], None]) -> None:
        self._model, self._on_screen, self._failed = model, on_screen, failed
        self._lanes: dict[str, Lane] = {}
        self._asked: dict[str, object] = {}
        self.has_opened = False
        self.player: Player | None = None

    @property
    def is_busy(self) -> bool:
        return any(lane.is_busy for lane in self._lanes.values())

    def open(self, places: Sequence[tuple[int, str, str | None]], filters: Settings | None = None) -> None:
        """Each is a pane's number, a location and a state. With `filters`, the first sets the tuning."""
        model = self._model
        self.has_opened |= "opening" in self._lanes  # The user has taken over from the command line.

        def job(post: Post) -> None:
            for index, location, state in places:
                post(partial(model.work.update, {"opening": None}))
                pane = self._load(location, state)
                if filters and index == 0:
                    post(partial(setattr, model, "tuning", tuning_from(filters, pane.lens)))
                post(partial(self._place, index, pane))
            post(partial(setattr, self, "has_opened", True))

        self._start("opening", job)

    def keep_up(self, columns: Sequence[tuple[int, int]]) -> None:
        """Start whatever the model now needs. `columns` are each pane's cells and dots."""
        model = self._model
        for index, pane in enumerate(model.panes):
            if model.view == "erd":
                self._once(f"measuring ERD {index + 1}", (pane, model.tuning), partial(self._erd, index, pane))
            elif model.view == "head":
                wanted = (model.tuning, (model.start_s, model.start_s + model.span_s))
                self._once(f"mapping {index + 1}", (pane, wanted), partial(self._map, index, pane, *wanted))
            elif columns[index][0] > 0:
                request = Request(pane.rows, model.tuning, model.stft, model.start_s, model.span_s, *columns[index])
                self._once(f"reading {index + 1}", (pane, request), partial(self._develop, index, pane, request))
        if self.player and self._is_new("sound", (self.player, model.panes[0].rows, model.tuning)):
            self.player.tune(model.panes[0].rows, model.tuning)

    def drop_second(self) -> None:
        for pane in self._model.panes[1:]:
            self._cancel(1)
            self._model.panes.remove(pane)
            pane.lens.recording.close()

    def close(self) -> None:
        for lane in self._lanes.values():
            lane.cancel()
        if self.player:
            self.player.close()

    def _load(self, location: str, state: str | None) -> Pane:
        model = self._model
        source = replace(model.settings.source, state=state)
        if location == DEMO:
            recording = simulated_recording(source, model.notices)
        else:
            recording = open_location(location, source, model.notices, quick=True)
        try:
            recording.info = customise(recording.info, source)
            return Pane(location, Lens(recording), find_regions(recording.info, model.settings.regions))
        except EegtermError:
            recording.close()
            raise

    def _place(self, index: int, pane: Pane) -> None:
        model = self._model
        old = model.panes[index : index + 1]
        self._cancel(index)
        model.place(index, pane)
        if index == 0:
            if self.player:
                self.player.close()
            self.player = Player(pane.lens, model.notices, model.speed)
            self.player.loop(model.loop_s)
        for replaced in old:
            replaced.lens.recording.close()
        self._start(f"finding events {index + 1}", partial(self._finish, index, pane))

    def _finish(self, index: int, pane: Pane, post: Post) -> None:
        recording, report = pane.lens.recording, self._reporter(f"finding events {index + 1}", post)
        for done in recording.finish():
            report(done)
        beats = open_tempo(self._model.settings.tempo, recording.beats).advance(recording.duration_s)
        post(partial(setattr, pane, "lines", [beat for beat in beats if beat.number == 1]))
        post(partial(self._asked.pop, f"measuring ERD {index + 1}", None))

    def _develop(self, index: int, pane: Pane, request: Request, post: Post) -> None:
        shown_s = now()
        for picture in develop(pane.lens, request, self._model.settings.bands.edges):
            if picture.done == 1 or now() - shown_s > _SHOW_EVERY_S:
                shown_s = now()
                post(partial(self._show, f"reading {index + 1}", pane, picture))

    def _show(self, name: str, pane: Pane, picture: Picture) -> None:
        pane.picture, self._model.work[name] = picture, picture.done

    def _erd(self, index: int, pane: Pane, post: Post) -> None:
        post(partial(setattr, pane, "erd", None))
        rows, report = (
            range(len(pane.lens.recording.info.channels)),
            self._reporter(f"measuring ERD {index + 1}", post),
        )
        try:
            post(partial(setattr, pane, "erd", measure_erd(pane.lens, rows, None, self._model.tuning, report)))
        except EegtermError as error:
            post(partial(setattr, pane, "erd", error.sentence))

    def _map(self, index: int, pane: Pane, tuning: Tuning, span_s: tuple[float, float], post: Post) -> None:
        pane.head = head = pane.head or HeadView(pane.lens.recording.info)
        report = self._reporter(f"mapping {index + 1}", post)
        power = mean_power(pane.lens, head.rows.tolist(), tuning, span_s, self._model.settings, report)
        post(partial(setattr, pane, "scalp", power))

    def _reporter(self, name: str, post: Post) -> Callable[[float], None]:
        shown_s = now()

        def report(done: float) -> None:
            nonlocal shown_s
            if now() - shown_s > _SHOW_EVERY_S:
                shown_s = now()
                post(partial(self._model.work.update, {name: done}))

        return report

    def _is_new(self, name: str, what: object) -> bool:
        before, self._asked[name] = self._asked.get(name), what
        return before != what

    def _once(self, name: str, what: object, job: Callable[[Post], None]) -> None:
        if self._is_new(name, what):
            self._start(name, job)

    def _start(self, name: str, job: Callable[[Post], None]) -> None:
        def with_tidying(post: Post) -> None:
            try:
                job(post)
            finally:
                post(partial(self._model.work.pop, name, None))

        self._lanes.setdefault(name, Lane(self._on_screen, self._failed)).start(with_tidying)

    def _cancel(self, index: int) -> None:
        for name, lane in self._lanes.items():
            if name.endswith(str(index + 1)):
                lane.cancel()
                self._model.work.pop(name, None)
