"""The live engine: one loop that owns the source, the tempo and the outputs.

Nothing is handed between threads on the way from a packet to its OSC, and nothing needs a lock.
"""

import contextlib
import dataclasses
import gc
import sys
import time
from collections import deque
from collections.abc import Callable
from operator import methodcaller
from pathlib import Path

from msgspec.structs import replace

from eegterm.core.errors import EegtermError, explain
from eegterm.core.notices import Notices
from eegterm.core.stream import SignalInfo
from eegterm.core.system import debugging, now
from eegterm.engine.commands import Command, Game
from eegterm.engine.desk import Desk
from eegterm.engine.dispatch import dispatch
from eegterm.engine.games import Games
from eegterm.engine.messages import Ended, Job, Status
from eegterm.engine.reload import Reloader
from eegterm.engine.remote import Remote
from eegterm.engine.session import Session
from eegterm.face.reading import Face
from eegterm.face.tracker import FaceTracker
from eegterm.feedback.mapper import Mapper
from eegterm.outputs.fanout import tell
from eegterm.sources.connection import Connection
from eegterm.tempo.listed import ListedTempo
from eegterm.tempo.select import open_tempo

_IDLE_S = 0.06
"""Longer than the pause between packets, so the screen draws just after one and not as the next arrives."""
_EARLY_S = 0.001
_MOST_COMMANDS = 500


class Engine:
    def __init__(self, job: Job) -> None:
        self.notices = Notices()
        self.desk = Desk(job.settings, self.notices)
        self.session: Session | None = None
        self._job = job
        self.settings = job.settings
        self._commands: deque[Command | Callable[[], None]] = deque()
        self._stopping = False

    def submit(self, command: Command | Callable[[], None]) -> None:
        """From any thread."""
        self._commands.append(command)

    def stop(self) -> None:
        """From any thread or a signal handler."""
        self._stopping = True

    def run(self, observe: Callable[["Engine"], None]) -> Ended:
        """Run until stopped, calling `observe` after each turn. However it ends, recordings are closed."""
        # Other threads stamp MIDI ticks, and may not wait the default 5 ms for their turn.
        sys.setswitchinterval(0.0005)
        error = None
        try:
            with contextlib.ExitStack() as cleanup:
                self._open(cleanup)
                self._loop(observe)
        except Exception as failure:
            if debugging():
                raise
            error = explain(failure)
        error = error or self.desk.failure
        return Ended((error.cause, error.advice) if error else None, self.desk.saved)

    def status(self) -> Status:
        tempo, session, connection = self._tempo, self.session, self.connection
        status = Status(
            source=connection.source.label,
            state=connection.state,
            bad_packets=connection.bad_packets,
            tempo=tempo.label,
            tempo_state=tempo.state,
            bpm=tempo.bpm,
            meter=tempo.meter,
            next_meter=tempo.next_meter,
            bars=self.settings.window.bars,
            filters=self.settings.filters,
            osc=self.desk.osc_targets,
            sending=self.desk.sending,
            guidance=self.mapper.guidance,
            game=self.games.playing.name if self.games.playing else None,
            camera=self.camera.status,
            recording=self.desk.recording,
            recorded_s=self.desk.recorded_s,
            notices=tuple(self.notices.current()),
        )
        if session is None:
            return status
        pipeline, history = session.pipeline, session.pipeline.history
        return dataclasses.replace(
            status,
            samples=pipeline.count,
            lost=session.lost,
            beat=session.beat,
            bars=pipeline.windows.bars,
            filters=history.filters,
            band=history.band,
            notch_hz=history.notch_hz,
            hold=session.steadier.through_artifacts,
        )

    def _open(self, cleanup: contextlib.ExitStack) -> None:
        settings = self.settings
        self.connection = Connection(settings.source, self.notices)
        cleanup.callback(self.connection.close)
        self._tempo = open_tempo(settings.tempo, self.connection.source.beats, self.notices)
        cleanup.callback(lambda: self._tempo.close())
        self.mapper = Mapper(settings.mappings, settings.calibration, settings.bands.edges, self.notices)
        cleanup.callback(self.mapper.close)
        self.camera = FaceTracker(settings.face, self.notices, self._see_face)
        cleanup.callback(self.camera.close)
        if settings.face.start:
            self.camera.switch(True)
        remote = Remote(settings, self._tempo.midi_port, self.submit)
        cleanup.callback(remote.close)
        self.desk.expects_notes = remote.hears_midi or self.connection.source.has_notes
        if (origin := self._job.origin) and origin.config:
            cleanup.callback(Reloader(self, origin).close)
        cleanup.callback(self.desk.close)
        self.desk.open()
        self.games = Games(settings, self.desk, self.mapper, self.notices)
        cleanup.callback(self.games.close)
        if settings.games.play or settings.screen.view == "games":
            self.submit(Game("play"))
        if self._job.record is not None:
            self.desk.record(Path(self._job.record).expanduser() if self._job.record else None)

    def _loop(self, observe: Callable[["Engine"], None]) -> None:
        gc.collect()
        gc.freeze()
        observe(self)
        while not (self._stopping or self._is_over()):
            self._turn()
            if self.games.playing:
                tell([self.games.playing], methodcaller("advance", self.mapper.signals), self.notices)
            self.obey()
            observe(self)
        self.obey()
        if self.session:
            self.session.flush()

    def _is_over(self) -> bool:
        return bool(self.session and self.session.finished) or (
            self._job.stop_at_end and self.connection.state == "ended"
        )

    def _turn(self) -> None:
        connection, session = self.connection, self.session
        state = connection.state
        if session and state == "running":
            connection.source.awaited = session.awaited()
            if connection.source.polled:
                time.sleep(min(max(session.nothing_due_until_s() - now() - _EARLY_S, 0.0), _IDLE_S))
        arrived = connection.poll(_IDLE_S)
        if isinstance(arrived, SignalInfo):
            self._begin(arrived)
        elif session is None or not (arrived or session.pipeline.count):
            if self._tempo.external:
                self._tempo.advance(now())
        else:
            if arrived:
                face = self.camera.status.face
                for name in ("mouth", "smile", "roll"):
                    self.mapper.signals[name] = getattr(face, name, None)
                session.receive(arrived)
            elif connection.state != "running":
                session.wait_for_signal(now(), paused=connection.state == "paused")
            session.follow_clock(now())
            if connection.state == "ended" and state != "ended":
                session.flush()
                self.desk.stop_recording()

    def _begin(self, info: SignalInfo) -> None:
        """A new signal keeps the filters, the window and the tempo that the user had arrived at."""
        settings, duration_s = replace(self.settings, source=self.connection.settings), self._job.duration_s
        if old := self.session:
            old.flush()
            settings = old.carry_over(settings)
            duration_s = duration_s and max(duration_s - old.pipeline.count / old.info.fs, 0.0)
            beats = self.connection.source.beats
            if (
                settings.tempo.input is None
                and not settings.tempo.meter_from
                and (beats or isinstance(self._tempo, ListedTempo))
            ):
                self._tempo = open_tempo(settings.tempo, beats or None)
            else:
                self._tempo.rewind(settings.tempo.offset_s)
        self.session = Session(info, self._tempo, settings, self.notices, self.connection.source.live, duration_s)
        self.mapper.begin(info)
        self.session.mapper = self.mapper
        try:
            self.desk.follow(self.session)
        except EegtermError as error:
            self.notices.error("recording", f"NOT RECORDING: {error}")

    def _see_face(self, face: Face, at_s: float) -> None:
        """On the camera's thread."""
        self.desk.send_face(face)
        self.submit(lambda: self.session.see_face(face, at_s) if self.session else None)

    def obey(self) -> None:
        """A bounded number at a time, so that a flood of them cannot starve the signal."""
        for _ in range(min(len(self._commands), _MOST_COMMANDS)):
            dispatch(self, self._commands.popleft())
