"""From starting the program to its first paint and its first waveform, beside importing scipy.signal."""

import os
import re
import statistics
import subprocess
import sys
import time

from benchmarks.terminal import EEGTERM, ENVIRONMENT, start_in_terminal

RUNS = 9
BRAILLE = re.compile(rb"\xe2[\xa0-\xa3]")


def to_end(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=ENVIRONMENT)
    return time.perf_counter() - began


def to_screen() -> tuple[float, float]:
    began, seen, times = time.perf_counter(), b"", []
    process, master = start_in_terminal(EEGTERM)
    for sign in (re.compile(rb"quit"), BRAILLE):
        while not sign.search(seen):
            seen += os.read(master, 65536)
        times.append(time.perf_counter() - began)
    process.terminate()
    drain = subprocess.Popen(["cat"], stdin=master, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    os.close(master)
    process.wait()
    drain.wait()
    return times[0], times[1]


def main() -> None:
    runs = [
        (to_end([sys.executable, "-c", "import scipy.signal"]), *to_screen(), to_end([*EEGTERM, "--help"]))
        for _ in range(RUNS)
    ]
    medians = [statistics.median(column) for column in zip(*runs, strict=True)]
    for name, seconds in zip(
        ("import scipy.signal", "first paint", "first signal", "--help"), medians, strict=True
    ):
        print(f"  {name:20} {seconds:5.3f} s   this / the import {seconds / medians[0]:4.2f}")
