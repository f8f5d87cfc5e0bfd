"""The lines that stand in for the screen when there is none."""

import contextlib
import math
import os
import queue
import threading

from eegterm.core.system import now
from eegterm.core.text import clock_time, counted, printable
from eegterm.engine.engine import Engine

_STATUS_EVERY_S = 5.0
_CHECK_EVERY_S = 0.1


class StatusLog:
    """Writes from its own thread and drops lines that nobody reads, so a blocked pipe delays nothing."""

    def __init__(self, descriptor: int) -> None:
        # A copy, because standard error is muted while a driver is being called.
        self._descriptor = os.dup(descriptor)
        self._lines: queue.Queue[str | None] = queue.Queue(maxsize=1000)
        self._said: dict[str, tuple[str, float]] = {}
        self._check_s = 0.0
        self._status_s = 0.0
        self._states: tuple[str, ...] = ()
        self._thread = threading.Thread(target=self._work, name="log", daemon=True)
        self._thread.start()

    def observe(self, engine: Engine) -> None:
        time_s = now()
        if time_s < self._check_s:
            return
        self._check_s = time_s + _CHECK_EVERY_S
        self._say_notices(engine, time_s)
        status = engine.status()
        states = (status.state, status.tempo_state, status.recording)
        if states != self._states or time_s >= self._status_s:
            self._states, self._status_s = states, time_s + _STATUS_EVERY_S
            self._say(_status_line(engine))

    def close(self, engine: Engine) -> None:
        if engine.session:
            self._say_notices(engine, math.inf)
            self._say(_status_line(engine))
        self._say(None)
        self._thread.join(timeout=1)

    def _say_notices(self, engine: Engine, time_s: float) -> None:
        for notice in engine.notices.current():
            text, said_s = self._said.get(notice.topic, ("", -math.inf))
            told = notice.level != "info" or notice.topic in ("calibration", "config")
            if told and notice.text != text and (notice.level == "info" or time_s - said_s > _STATUS_EVERY_S):
                self._said[notice.topic] = (notice.text, time_s)
                self._say(f"{notice.level}: {notice.text}")

    def _say(self, line: str | None) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(line)

    def _work(self) -> None:
        with contextlib.suppress(OSError):  # Nobody is listening any more.
            for line in iter(self._lines.get, None):
                os.write(self._descriptor, f"{printable(line)}\n".encode())


def _status_line(engine: Engine) -> str:
    status, session = engine.status(), engine.session
    source = status.source + (" SIMULATED" if session and session.info.simulated else "")
    parts = [clock_time(status.samples / session.info.fs if session else 0), f"{source} {status.state}"]
    if session and session.quality:
        parts.append(f"{session.quality.usable.sum()}/{len(session.info.channels)} usable")
    parts.append(f"loss {status.loss_percent:.1f}%")
    if status.bad_packets:
        parts.append(counted(status.bad_packets, "bad packet"))
    parts.append(f"{status.bpm:.1f} BPM {status.meter} {status.tempo} {status.tempo_state}".strip())
    if status.beat:
        parts.append(f"bar {status.beat.bar}")
    if status.recording != "off":
        parts.append(f"REC {clock_time(status.recorded_s)}" if status.recording == "on" else "REC FAILED")
    if status.osc:
        parts.append(f"OSC {' '.join(status.osc)}")
    parts += [label for label in status.sending if label != "OSC"]
    return " | ".join(parts)
