"""The frame store beside a recording. It has a thread of its own, so it can hold up neither engine nor recorder."""

import json
import queue
import threading
from collections.abc import Callable, Sequence

from eegterm.config.settings import Settings
from eegterm.core.errors import explain
from eegterm.core.notices import Notices
from eegterm.core.stream import Event, SignalInfo
from eegterm.face.reading import Face
from eegterm.outputs.base import Output
from eegterm.outputs.frames import BandFrame
from eegterm.outputs.recorder import Recorder
from eegterm.outputs.store_rows import StoreReport, analysis_of, frame_row
from eegterm.questions.frames import describe_filters
from eegterm.questions.schema import fingerprint, store_path
from eegterm.tempo.base import Beat

_COMMIT_EVERY_S = 0.5


class StoreOutput(Output):
    def __init__(self, recorder: Recorder, settings: Callable[[], Settings], notices: Notices) -> None:
        """`settings` gives those in force, which keys can change while the recording runs."""
        self._recorder, self._settings, self._notices = recorder, settings, notices
        self._path = store_path(recorder.path.absolute())
        self._report = StoreReport()
        self._info: SignalInfo | None = None
        self._about: dict[str, str] = {}
        self._start, self._start_s = 0, 0.0
        self._filters = ""
        self._queue: queue.SimpleQueue[tuple[str, Sequence[object]]] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="store")
        self._thread.start()

    def begin(self, info: SignalInfo, sample: int) -> None:
        settings = self._settings()
        self._about = {"edges": json.dumps(settings.bands.edges), "analysis": analysis_of(settings)}
        self._info, self._start, self._start_s = info, sample, sample / info.fs

    def bands(self, frame: BandFrame) -> None:
        if self._info and frame.start >= self._start:
            row = frame_row(frame, self._info.fs, self._start)
            if (filters := describe_filters(self._settings().filters)) != self._filters:
                self._filters = filters
                self._put("filters", (row.start_s, filters))
            self._put("frames", row)

    def face(self, face: Face, time_s: float) -> None:
        if time_s >= self._start_s:
            self._put("faces", (time_s - self._start_s, face.mouth, face.smile, face.roll))

    def marker(self, event: Event) -> None:
        self._put("markers", (max(0.0, event.time_s - self._start_s), event.duration_s, event.label))

    def beat(self, beat: Beat) -> None:
        if self._info and beat.number == 1 and beat.sample(self._info.fs) >= self._start:
            self._put("bars", (max(0.0, beat.time_s - self._start_s), beat.bar))

    def report(self) -> StoreReport:
        return self._report

    def close(self) -> None:
        """Follows the recorder's `close`; `wait` sees it done."""
        self._closing.set()

    def wait(self) -> None:
        self._thread.join()

    def _put(self, table: str, row: Sequence[object]) -> None:
        if self._thread.is_alive():
            self._queue.put((table, row))

    def _work(self) -> None:
        import sqlite3

        try:
            if self._recording_began():
                self._write()
        except Exception as error:  # The store only saves time later, so nothing in it may end a recording.
            cause = str(error) if isinstance(error, sqlite3.Error) else explain(error).cause
            self._notices.warn("store", f"Frames are not being stored: {cause}. The recording is not affected.")
        self._report = StoreReport()

    def _recording_began(self) -> bool:
        while not (self._recorder.seconds or self._recorder.failure):
            if self._closing.wait(_COMMIT_EVERY_S / 5):
                self._recorder.wait()
                break
        return self._recorder.seconds > 0

    def _write(self) -> None:
        from eegterm.questions.writer import StoreWriter

        assert self._info is not None
        writer = StoreWriter(self._path, self._info, self._about | {"recording": fingerprint(self._recorder.path)})
        try:
            self._report = StoreReport(str(self._path))
            last = False
            while not last:
                last = self._closing.wait(_COMMIT_EVERY_S) or self._recorder.failure is not None
                writer.add([self._queue.get() for _ in range(self._queue.qsize())])
        finally:
            writer.close()
