"""eegterm analyze on simulated EDF, 64 channels at 250 Hz, beside an MNE script that gives the same table."""

import csv
import subprocess
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np

from benchmarks.terminal import EEGTERM, ENVIRONMENT, peak_megabytes, peer
from eegterm.core.stream import Scale
from eegterm.files.edf_encoder import Encoder, describe
from eegterm.sources.head import SimulatedHead

FS, CHANNELS = 250, 64
RUNS = 5


def write(path: Path, hours: int) -> None:
    """Ten simulated minutes, over and over."""
    head = SimulatedHead(CHANNELS, FS, seed=1)
    samples = head.take(600 * FS)
    samples = samples - samples.mean(axis=1, keepdims=True)
    signals = [describe(c.name, c, Scale(-800, 800, 2**16 - 2), FS) for c in head.info.channels]
    encoder = Encoder(2, "Startdate X X X X", signals, 1.0, 30)
    with path.open("wb") as file:
        file.write(encoder.header.encode(datetime(2020, 1, 1)))
        for second in range(3600 * hours):
            file.write(encoder.encode(samples[:, second % 600 * FS :][:, :FS], second))
        file.seek(236)
        file.write(f"{3600 * hours:<8}".encode())


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    began = time.perf_counter()
    megabytes = peak_megabytes(subprocess.Popen(command, env=ENVIRONMENT))
    return time.perf_counter() - began, megabytes


def difference(ours: Path, theirs: Path) -> float:
    """The largest relative difference in band power. Every other column of the peer's must be equal."""
    worst = 0.0
    with ours.open() as first, theirs.open() as second:
        for row, other in zip(*(list(csv.reader(file))[1:] for file in (first, second)), strict=True):
            assert row[:8] + row[13:14] == other[:8] + other[13:], (row, other)
            worst = max(worst, *(abs(float(a) / float(b) - 1) for a, b in zip(row[8:13], other[8:13], strict=True)))
    return worst


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        source, ours, theirs = (Path(name) / file for file in ("hour.edf", "ours.csv", "theirs.csv"))
        write(source, 1)
        analyze = [*EEGTERM, "analyze", str(source), "-o", str(ours)]
        runs = [(measure(analyze), measure([*peer("mne_bars"), str(source), str(theirs)])) for _ in range(RUNS)]
        hour, mne = np.median(runs, axis=0)
        print(f"  the tables differ by at most {difference(ours, theirs):.1g} of a value")
        write(source, 10)
        for label, (seconds, megabytes) in {
            "1 hour": hour,
            "MNE, 1 hour": mne,
            "10 hours": measure(analyze),
        }.items():
            print(
                f"  {label:12} {seconds:6.2f} s  {megabytes:5.0f} MB"
                f"   1 hour / this: time {hour[0] / seconds:4.2f}, memory {hour[1] / megabytes:4.2f}"
            )
