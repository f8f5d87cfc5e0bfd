"""kill -9 of the engine and its screen, at a random moment from the recording's first appearance on."""

import contextlib
import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

import eegterm
from benchmarks.faults.stage import FS, Stage, out_of_sequence, recorded, watch
from tests.support.running import wait_until
from tests.support.terminal import Terminal

KILLS = 100


def kill(number: int) -> int:
    """Returns how many samples had been sent."""
    stage, path = Stage(), Path(f"{number}.bdf")
    with stage.running(), Terminal(*stage.options, "--record", path) as terminal:
        wait_until(lambda: terminal.drain(0) is not None and path.exists())
        watch(terminal, random.Random(number).uniform(0, 4))
        parent = psutil.Process(terminal.process.pid)
        for process in (*parent.children(), parent):
            process.kill()
        return stage.sent


def run() -> str:
    with ThreadPoolExecutor(3) as pool:
        sent = list(pool.map(kill, range(KILLS)))
    short_s, early, stores = [], 0, 0
    for number, count in enumerate(sent):
        path, held = Path(f"{number}.bdf"), 0
        if path.stat().st_size and (held := len(numbers := recorded(path)[1])):
            assert (round(numbers[0]), out_of_sequence(numbers)) == (0, 0), path
            assert eegterm.read(path).samples.shape == (8, held), path
        early += not held
        short_s.append((count - held) / FS)
        if path.with_suffix(".sqlite").exists():
            with contextlib.closing(sqlite3.connect(path.with_suffix(".sqlite"))) as store:
                assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)], path
            stores += 1
    report = (
        f"{KILLS} kills: {KILLS - early} recordings open in MNE and eegterm, {early} came before the first record; "
        f"at most {max(short_s):.2f} s short; {stores} frame stores, all sound"
    )
    assert max(short_s) <= 1, report
    return report
