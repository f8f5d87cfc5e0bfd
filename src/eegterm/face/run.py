"""One run of the face worker, from its start to its end."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO

from eegterm.config.face import FaceSettings
from eegterm.core.errors import EegtermError, explain
from eegterm.core.notices import Notices
from eegterm.core.system import debugging, in_background
from eegterm.face.reading import Face, FaceStatus, Sighting

_TICK_S = 0.05
_STALE_S = 1.5
_HUNG_S = 10.0
_STARTING_S = 60.0
"""Long enough to answer the system's question about the camera."""
_AGAIN = "Switch it on again; EEGTERM_DEBUG=1 shows what it wrote."


class Run:
    """One thread reads the worker's pipe. Another starts it, watches it and kills it, so no caller waits."""

    def __init__(
        self, settings: FaceSettings, notices: Notices, on_face: Callable[[Face, float], None], after: "Run | None"
    ) -> None:
        name = str(settings.input)
        self.status = FaceStatus("starting", label=f"camera {name}" if name.isdecimal() else Path(name).name)
        self._command = [sys.executable, "-P", "-m", "eegterm.face.worker", name, str(settings.fps)]
        self._notices, self._on_face, self._after = notices, on_face, after
        self._stopping = threading.Event()
        self._failure: EegtermError | None = None
        self._silent_s = 0.0
        self._times_s: deque[float] = deque(maxlen=round(settings.fps) + 1)
        self._thread = threading.Thread(target=self._supervise, name="face", daemon=True)
        self._thread.start()

    @property
    def stopped(self) -> bool:
        return self._stopping.is_set()

    def stop(self) -> None:
        self._stopping.set()

    def wait(self, timeout_s: float) -> None:
        self._thread.join(timeout_s)

    def _supervise(self) -> None:
        if self._after:  # It may still hold the camera.
            self._after.wait(_HUNG_S)
            self._after = None
        try:
            if not self.stopped:
                self._work()
        except Exception as failure:
            self._failure = explain(failure)
        error, label = self._failure, self.status.label
        if self.stopped:
            return
        if error:
            self._notices.error("face", f"Face control is off: {error}")
            self.status = FaceStatus("failed", label=label, failure=(error.cause, error.advice))
        else:
            self._notices.warn("face", f"Face control is off: {label} has ended.")
            self.status = FaceStatus("ended", label=label)

    def _work(self) -> None:
        with subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if debugging() else subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **in_background(),
        ) as process:
            reader = threading.Thread(target=self._read, args=(process.stdout,), name="face pipe", daemon=True)
            reader.start()
            try:
                self._watch(process)
            finally:
                process.kill()
                reader.join()
        if (code := process.returncode) and not self._failure:
            how = f"signal {-code}" if code < 0 else f"status {code}"
            raise EegtermError(f"its worker crashed ({how})", _AGAIN)

    def _watch(self, process: "subprocess.Popen[bytes]") -> None:
        while process.poll() is None and not self._stopping.wait(_TICK_S):
            # Counted and not read from the clock, so that being suspended is not taken for a fault.
            self._silent_s += _TICK_S
            status = self.status
            if self._silent_s > (_STARTING_S if status.state == "starting" else _HUNG_S):
                raise EegtermError(
                    f"{status.label} gave no picture for {self._silent_s:.0f} s", "Check it and switch it on again."
                )
            if self._silent_s > _STALE_S and status.state == "running":
                self.status = FaceStatus("running", label=status.label)

    def _read(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while isinstance(message := pickle.load(pipe), Sighting):
                self._take(message)
            self._failure = message

    def _take(self, seen: Sighting) -> None:
        times_s, self._silent_s = self._times_s, 0.0
        times_s.append(seen.at_s)
        rate_hz = (len(times_s) - 1) / max(times_s[-1] - times_s[0], 1e-3)
        self.status = replace(self.status, state="running", face=seen.face, sketch=seen.sketch, rate_hz=rate_hz)
        if seen.face and not self.stopped:
            try:
                self._on_face(seen.face, seen.at_s)
            except Exception as failure:
                self._notices.error("face", f"A face value was not sent: {explain(failure)}")
