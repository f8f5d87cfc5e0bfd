"""An emulated Cyton, behind BrainFlow's real driver, is unplugged and plugged in again during one recording."""

import random
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.faults.stage import FS, megabytes, recorded
from tests.support.cyton import COUNT_UV, EmulatedCyton
from tests.support.running import finish, headless, read_until

CYCLES = 50


class TimedCyton(EmulatedCyton):
    """Each sample holds the time at which it was taken."""

    def __init__(self, origin_s: float) -> None:
        super().__init__(values=lambda first, _: np.full((8, 1), round((self.began_s - origin_s) * FS + first)))


def run() -> str:
    port, origin_s, chance, held, waits_s = Path("dongle").absolute(), time.monotonic(), random.Random(0), [], []
    board = TimedCyton(origin_s).__enter__()
    port.symlink_to(board.port)
    with headless("--source", f"cyton:{port}", "--record", "a.bdf") as engine:
        read_until(engine, "running")
        process = psutil.Process(engine.pid)
        for _ in range(CYCLES):
            time.sleep(chance.uniform(0.5, 1.5))
            held.append((process.num_fds(), process.num_threads(), round(megabytes(engine.pid))))
            board.unplug()
            port.unlink()
            read_until(engine, "stalled")
            time.sleep(chance.uniform(0, 0.5))
            board = TimedCyton(origin_s).__enter__()
            port.symlink_to(board.port)
            plugged_s = time.monotonic()
            read_until(engine, "running")
            waits_s.append(time.monotonic() - plugged_s)
        time.sleep(1)
        engine.terminate()
        finish(engine)
    board.unplug()
    raw, values = recorded("a.bdf")
    gaps = list(raw.annotations.description).count("BAD_gap")
    off_ms = 1000 * ((values[-1] - values[0]) / COUNT_UV - (len(values) - 1)) / FS
    report = (
        f"{CYCLES} cycles: one recording of {len(values) / FS:.0f} s with {gaps} gaps, "
        f"its end {off_ms:+.0f} ms from true; "
        f"back within {max(waits_s):.1f} s; (files, threads, MB) from {held[1]} to {held[-1]}"
    )
    assert gaps == CYCLES and abs(off_ms) < 20 * CYCLES and (np.subtract(held[-1], held[1]) <= (1, 1, 15)).all(), (
        report
    )
    return report
