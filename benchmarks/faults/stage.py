"""What stands around the program in these scripts: a sender whose samples count themselves, and a listener."""

import contextlib
import itertools
import json
import socket
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np
import psutil
from pythonosc.osc_packet import OscPacket

from tests.support.running import free_port, on_schedule, wait_until
from tests.support.terminal import Terminal

FS = 250
WRAP = 10_000
_NOISE = np.random.default_rng(0).normal(0, 15, (7, WRAP)).round(2)


def packet(start: int, count: int = 10) -> bytes:
    """The last channel holds each sample's number, modulo WRAP."""
    numbers = np.arange(start, start + count) % WRAP
    return json.dumps({"type": "timeSeriesRaw", "data": [*_NOISE[:, numbers].tolist(), numbers.tolist()]}).encode()


def recorded(path: str | Path) -> tuple[mne.io.BaseRaw, np.ndarray]:
    """As MNE reads it, and its last channel without the padding."""
    raw = mne.io.read_raw_bdf(path, verbose="error")
    ends = [round(note["onset"] * FS) for note in raw.annotations if note["description"] == "BAD_padding"]
    return raw, raw.get_data([-1], units="uV")[0, : min(ends, default=None)]


def out_of_sequence(numbers: np.ndarray) -> int:
    return int((np.diff(np.round(numbers)) % WRAP != 1).sum())


def megabytes(pid: int) -> float:
    parent = psutil.Process(pid)
    return sum(process.memory_info().rss for process in (parent, *parent.children())) / 1e6


def is_bound(port: int) -> bool:
    return f":{port:04X} " in Path("/proc/self/net/udp").read_text()


class Stage:
    """Sends in real time from when the program's port opens, and notes the frames and bars that come back."""

    def __init__(self) -> None:
        self.link = socket.socket(type=socket.SOCK_DGRAM)
        self.link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
        self.link.bind(("127.0.0.1", 0))
        self.inlet = ("127.0.0.1", free_port())
        self.osc = ["--osc", str(self.link.getsockname()[1])]
        self.options = ["--source", f"udp:{self.inlet[1]}", *self.osc, "--rate", "100"]
        self.sent = 0
        self.frames_s: list[float] = []
        self.bars: list[list[float]] = []
        self._done = threading.Event()

    @contextlib.contextmanager
    def running(self, send: bool = True) -> Iterator[None]:
        threads = [threading.Thread(target=job) for job in (self._listen, self._send)[: 1 + send]]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self._done.set()
            for thread in threads:
                thread.join()
            self.link.close()

    def longest_pause_ms(self, first: int = 25) -> float:
        return 1000 * float(np.diff(self.frames_s[first:]).max())

    def hear(self) -> bool:
        """Take one datagram. True if it ends a frame."""
        data = self.link.recv(65535)
        if b"/eeg/bar\0" in data:
            self.bars.append(OscPacket(data).messages[0].message.params)
        return b"/eeg/frame\0" in data

    def _listen(self) -> None:
        self.link.settimeout(0.1)
        while not self._done.is_set():
            with contextlib.suppress(TimeoutError):
                self.frames_s += [time.monotonic()] * self.hear()

    def _send(self) -> None:
        wait_until(lambda: self._done.is_set() or is_bound(self.inlet[1]))
        for start in on_schedule(itertools.count(0, 10), 10 / FS):
            if self._done.is_set():
                return
            self.link.sendto(packet(start), self.inlet)
            self.sent = start + 10


def watch(terminal: Terminal, seconds: float) -> None:
    until_s = time.monotonic() + seconds
    while time.monotonic() < until_s:
        terminal.drain()


def end(terminal: Terminal) -> None:
    terminal.process.terminate()
    assert terminal.exit_status() == 0, terminal.text()
