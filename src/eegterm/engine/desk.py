"""The outputs that are switched on, and their switches."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from eegterm.config.control import Mapping
from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.face.reading import Face
from eegterm.outputs.base import Output
from eegterm.outputs.entrainment import EntrainmentTracker
from eegterm.outputs.fanout import tell
from eegterm.outputs.osc import OscOutput
from eegterm.outputs.recorder import Recorder, dated_path
from eegterm.outputs.select import open_outputs
from eegterm.outputs.store import StoreOutput

if TYPE_CHECKING:
    from eegterm.engine.session import Session


class Desk:
    """Outputs outlive a change of source. They may be switched on before there is any signal."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._settings = settings
        self._notices = notices
        self._session: Session | None = None
        self.outputs: list[Output] = []
        self._osc: OscOutput | None = None
        self._recorders: list[Recorder] = []
        self._stores: list[StoreOutput] = []
        self._first_path = Path()
        self.entrainment = EntrainmentTracker()
        self.expects_notes = False

    @property
    def osc_targets(self) -> tuple[str, ...]:
        return tuple(map(str, self._osc.targets)) if self._osc and self._osc in self.outputs else ()

    @property
    def recording(self) -> Literal["off", "on", "failed"]:
        last = self._recorders[-1] if self._recorders else None
        return "failed" if last and last.failure else "on" if last in self.outputs else "off"

    @property
    def recorded_s(self) -> float:
        return self._recorders[-1].seconds if self._recorders else 0.0

    @property
    def failure(self) -> EegtermError | None:
        return next((recorder.failure for recorder in self._recorders if recorder.failure), None)

    @property
    def saved(self) -> tuple[str, ...]:
        return tuple(f"Saved {r.seconds:.1f} s to {r.path}" for r in self._recorders if r.seconds and not r.failure)

    @property
    def sending(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(output.label for output in self.outputs if output.label))

    @property
    def is_busy(self) -> bool:
        return self.recording == "on" or bool(self.sending)

    def open(self) -> None:
        if self._settings.osc.targets:
            self.toggle_osc()
        for output in open_outputs(self._settings, self._notices):
            self.attach(output)
        self.attach(self.entrainment)
        self.check_midi(self._settings.mappings)

    def check_midi(self, mappings: Sequence[Mapping]) -> None:
        self._notices.clear("no midi")
        if self._settings.midi.output is None and any(mapping.is_midi for mapping in mappings):
            self._notices.warn("no midi", "A mapping sends MIDI, but there is no port for it. Add --midi-out PORT.")

    def follow(self, session: "Session") -> None:
        """A file holds one signal, so a recording goes on in a new one, numbered after the first."""
        roll_over = self._session is not None and self.recording == "on"
        if roll_over:
            self.stop_recording()
        self._session = session
        for output in self.outputs:
            session.attach(output)
        if roll_over:
            first = self._first_path
            paths = (first.with_stem(f"{first.stem}_{number}") for number in itertools.count(2))
            path = next(path for path in paths if not path.exists())
            self.record(path)
            self._first_path = first
            self._notices.warn("rolled", f"The signal changed, so the recording goes on in {path}")

    def attach(self, output: Output, catch_up: bool = True) -> None:
        self.outputs.append(output)
        if self._session:
            self._session.attach(output, catch_up)

    def detach(self, output: Output) -> None:
        self.outputs.remove(output)
        if self._session:
            self._session.outputs.remove(output)

    def toggle_osc(self) -> None:
        self._osc = self._osc or OscOutput(self._settings.osc, self._notices)
        (self.detach if self._osc in self.outputs else self.attach)(self._osc)

    def send_face(self, face: Face) -> None:
        """From any thread."""
        if (osc := self._osc) and osc in self.outputs:
            osc.send_face(face)

    def replace_osc(self, output: OscOutput, on: bool) -> None:
        if self._osc:
            if self._osc in self.outputs:
                self.detach(self._osc)
            self._osc.close()
        self._osc = output
        self._notices.clear("osc")
        if on:
            self.attach(output)

    def record(self, path: Path | None = None) -> None:
        self.stop_recording()
        self._first_path = path or dated_path(self._settings.record.directory)
        recorder = Recorder(self._first_path, self._notices, self.expects_notes)
        self._recorders.append(recorder)
        self.attach(recorder)
        self._notices.clear("recording")
        self._notices.clear("store")
        self._stores.append(StoreOutput(recorder, self._settings_in_force, self._notices))
        self.attach(self._stores[-1])
        self._notices.info("saved", f"Recording to {recorder.path}")

    def stop_recording(self) -> None:
        if self._recorders and self._recorders[-1] in self.outputs:
            for output in (self._recorders[-1], self._stores[-1]):
                self.detach(output)
                output.close()

    def close(self) -> None:
        self.stop_recording()
        tell([*{*self.outputs, *filter(None, [self._osc])}], lambda output: output.close(), self._notices)
        for recorder in self._recorders:
            recorder.wait()
        for store in self._stores:
            store.wait()

    def _settings_in_force(self) -> Settings:
        return self._session.carry_over(self._settings) if self._session else self._settings
