"""The program's wall clock jumps an hour on and then two back. BrainFlow stamps its samples with that clock."""

import os
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.faults.midi_gone import ticking
from benchmarks.faults.replugs import TimedCyton
from benchmarks.faults.stage import FS, Stage, recorded
from tests.support.cyton import COUNT_UV
from tests.support.running import finish, free_port, headless, read_until


def run() -> str:
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-o", "shift.so", Path(__file__).with_name("wall_clock.c")], check=True
    )
    faked, stage, port = {"LD_PRELOAD": str(Path("shift.so").absolute())}, Stage(), free_port(socket.SOCK_STREAM)
    Path("offset").write_bytes(struct.pack("i", 3600))
    shown_s = subprocess.check_output(
        [sys.executable, "-c", "import time; print(time.time())"], env=os.environ | faked
    )
    assert abs(float(shown_s) - time.time() - 3600) < 5, "The clock is not shifted."
    with TimedCyton(time.monotonic()) as board, stage.running(send=False):
        options = [
            "--source",
            f"cyton:{board.port}",
            "--tempo",
            f"midi-tcp:{port}",
            "--record",
            "a.bdf",
            *stage.osc,
        ]
        with headless(*options, env=os.environ | faked) as engine:
            read_until(engine, "running")
            with ticking(port):
                for offset_s in (7200, 0, 0):
                    time.sleep(7)
                    with Path("offset").open("r+b") as file:
                        file.write(struct.pack("i", offset_s))
                pause_ms = stage.longest_pause_ms()
                engine.terminate()
                finish(engine)
    raw, values = recorded("a.bdf")
    broken = int((np.diff(np.round(values / COUNT_UV)) != 1).sum())
    lengths = [int(bar[2]) for bar in stage.bars]
    report = (
        f"steps of +1 h and -2 h: {len(values):,} samples, {broken} out of sequence; "
        f"{len(lengths)} bars of a MIDI clock, "
        f"{min(lengths)} to {max(lengths)} samples long; no pause in OSC over {pause_ms:.0f} ms"
    )
    assert not broken and "BAD_gap" not in raw.annotations.description and len(values) > 20 * FS, report
    assert len(lengths) >= 9 and max(abs(length - 500) for length in lengths) <= 5 and pause_ms < 200, report
    return report
