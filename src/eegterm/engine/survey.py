"""A signal taken in to be judged: the numbers behind `eegterm check`."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, Floats, SignalInfo
from eegterm.core.system import now
from eegterm.dsp.quality import STATUS_S, UNUSABLE, Quality
from eegterm.engine.session import Session
from eegterm.outputs.base import Output
from eegterm.sources.connection import Connection
from eegterm.sources.paced import PacedSource
from eegterm.sources.replay import Replay
from eegterm.tempo.listed import ListedTempo

_FIRST_SIGNAL_S = 10.0
_POLL_S = 0.1


@dataclass(frozen=True)
class Findings:
    info: SignalInfo
    source: str
    seconds: float
    measured_fs: float | None
    mains_hz: float | None
    loss_percent: float
    bad_packets: int
    quality: Quality


class Tape(Output):
    """Keeps the raw signal."""

    def __init__(self) -> None:
        self._pieces: list[Floats] = []

    def signal(self, block: Block) -> None:
        self._pieces.append(block.samples)

    @property
    def samples(self) -> Floats:
        return np.hstack(self._pieces)


class Survey(Output):
    def __init__(self, settings: Settings, notices: Notices) -> None:
        self.connection = Connection(settings.source, notices)
        self._settings, self._notices = settings, notices
        self._qualities: list[Quality] = []
        self.is_file = isinstance(self.connection.source, Replay)

    def connect(self, duration_s: float | None, hurry: bool) -> Session:
        """With `hurry`, a file is read as fast as it can be."""
        connection = self.connection
        if hurry and isinstance(connection.source, PacedSource):
            connection.source.hurry = True
        give_up_s = now() + (300 if connection.source.gives_up else _FIRST_SIGNAL_S)
        while not isinstance(info := connection.poll(_POLL_S), SignalInfo):
            if now() > give_up_s:
                said = " ".join(notice.text for notice in self._notices.current())
                raise EegtermError(
                    f"no signal from {connection.source.label} in {_FIRST_SIGNAL_S:g} s",
                    said or "Start the sender.",
                )
        self.session = Session(
            info, ListedTempo([]), self._settings, self._notices, connection.source.live, duration_s
        )
        self.session.attach(self)
        return self.session

    def listen(self, patient: bool = False) -> Iterator[float]:
        """Take in signal, giving the seconds so far now and then. Only the `patient` wait out a stall."""
        connection, session = self.connection, self.session
        while not (session.finished or connection.state == "ended"):
            arrived = connection.poll(_POLL_S)
            if isinstance(arrived, SignalInfo):
                raise EegtermError(f"{connection.source.label} came back with other channels or another rate")
            if arrived:
                session.receive(arrived)
            elif connection.state == "stalled" and not patient:
                seconds = session.pipeline.count / session.info.fs
                raise EegtermError(
                    f"{connection.source.label} went silent after {seconds:.1f} s", "Check its power and its link."
                )
            yield session.pipeline.count / session.info.fs

    def quality(self, quality: Quality, time_s: float) -> None:
        if self.is_file and time_s >= STATUS_S:
            self._qualities.append(quality)

    def findings(self, typical: bool = False) -> Findings:
        """The last 3 s; or, if `typical`, what each channel was like most of the time."""
        session, source = self.session, self.connection.source
        count, suspected = session.pipeline.count, source.suspected_loss
        return Findings(
            session.info,
            source.label,
            count / session.info.fs,
            session.conductor.clock.measured_fs if source.live else None,
            session.pipeline.history.mains_hz,
            100 * (session.lost + suspected) / (count + suspected),
            self.connection.bad_packets,
            _typical(self._qualities) if typical and self._qualities else session.pipeline.history.quality(count),
        )

    def close(self) -> None:
        self.connection.close()


def _typical(qualities: list[Quality]) -> Quality:
    status = tuple(map(statistics.mode, zip(*(quality.status for quality in qualities), strict=True)))
    figures = np.median([(q.offset_uv, q.variance_uv2, q.rms_uv, q.mains_share) for q in qualities], axis=0)
    return Quality(status, np.array([word not in (*UNUSABLE, "off") for word in status]), *figures)
