"""The terminal stops reading, as a dead SSH link or Ctrl-S does; then the screen's process is suspended."""

import signal
import time

from benchmarks.faults.stage import FS, Stage, end, megabytes, out_of_sequence, recorded, watch
from eegterm.core.text import clock_time
from tests.support.terminal import Terminal

SECONDS = 30


def run() -> str:
    stage = Stage()
    with stage.running(), Terminal(*stage.options, "--record", "a.bdf") as terminal:
        terminal.wait_for("REC 00:05")
        before = megabytes(terminal.process.pid)
        time.sleep(SECONDS)
        terminal.process.send_signal(signal.SIGSTOP)
        time.sleep(SECONDS)
        after = megabytes(terminal.process.pid)
        terminal.process.send_signal(signal.SIGCONT)
        watch(terminal, 1)
        terminal.wait_for(f"REC {clock_time(stage.sent / FS + 1)}")
        pause_ms, frames, packets = stage.longest_pause_ms(), len(stage.frames_s), stage.sent // 10
        end(terminal)
    numbers = recorded("a.bdf")[1]
    report = (
        f"{SECONDS} s blocked and {SECONDS} s suspended: {frames:,} frames for {packets:,} packets, no pause over "
        f"{pause_ms:.0f} ms; {out_of_sequence(numbers)} samples out of sequence; "
        f"{before:.0f} to {after:.0f} MB; the screen came back"
    )
    assert (
        not out_of_sequence(numbers) and len(numbers) >= 10 * packets and pause_ms < 200 and after < before + 20
    ), report
    return report
