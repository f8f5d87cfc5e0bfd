"""The recording's disk, a small tmpfs, really fills up."""

import subprocess
from pathlib import Path

from benchmarks.faults.stage import FS, Stage, out_of_sequence, recorded, watch
from tests.support.terminal import Terminal


def run() -> str:
    Path("disk").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", "disk"], check=True)
    try:
        stage = Stage()
        with stage.running(), Terminal(*stage.options, "--record", "disk/a.bdf") as terminal:
            terminal.wait_for("REC 00:05")
            subprocess.run(["dd", "if=/dev/zero", "of=disk/filler", "bs=4k"], capture_output=True)
            filled_s = stage.sent / FS
            terminal.wait_for("REC FAILED", "no space left on device")
            watch(terminal, 5)
            pause_ms = stage.longest_pause_ms()
            terminal.process.terminate()
            status = terminal.exit_status()
        numbers = recorded("disk/a.bdf")[1]
    finally:
        subprocess.run(["umount", "disk"], check=True)
    report = (
        f"full at {filled_s:.1f} s: the screen says so, the file keeps {len(numbers) / FS:.1f} s, "
        "the exit status is "
        f"{status}; OSC went on, with no pause over {pause_ms:.0f} ms between packets 40 ms apart"
    )
    assert len(numbers) / FS > filled_s - 1 and not out_of_sequence(numbers) and status == 2 and pause_ms < 200, (
        report
    )
    return report
