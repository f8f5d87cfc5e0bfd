"""Eight hours of signal over UDP, each packet sent when the last is answered; recording, with a dashboard."""

import subprocess
import time
from fractions import Fraction
from pathlib import Path

import numpy as np

from benchmarks.faults.stage import FS, Stage, is_bound, megabytes, out_of_sequence, packet, recorded
from tests.support.running import wait_until
from tests.support.terminal import Terminal

HOURS = 8
PER_PACKET = 100
BPM, BAR_S = 113, Fraction(60, 113) * 7 / 2
CONFIG = '[[mappings]]\nname = "a"\nfeature = "alpha"\n[focus]\nstart = true\n'


def run() -> str:
    Path("a.toml").write_text(CONFIG)
    stage, total, sizes = Stage(), HOURS * 3600 * FS, []
    options = ["--fs", FS, "--tempo", BPM, "--meter", "7/8", "--config", "a.toml", "--record", "a.bdf"]
    with Terminal(*stage.options, *options) as terminal:
        drain = subprocess.Popen(
            ["cat"], stdin=terminal.master, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        wait_until(lambda: is_bound(stage.inlet[1]))
        stage.link.settimeout(10)
        began_s = time.monotonic()
        for start in range(0, total, PER_PACKET):
            stage.link.sendto(packet(start, PER_PACKET), stage.inlet)
            while not stage.hear():
                pass
            if (start + PER_PACKET) % (3600 * FS) == 0:
                sizes.append(megabytes(terminal.process.pid))
        speed = HOURS * 3600 / (time.monotonic() - began_s)
        terminal.process.terminate()
        assert terminal.process.wait() == 0
        drain.wait()
    raw, numbers = recorded("a.bdf")
    true = np.array([round(bar * BAR_S * FS) for bar in range(int(total / FS / BAR_S) + 1)])
    written = np.round([n["onset"] * FS for n in raw.annotations if n["description"].startswith("bar ")])
    drift = max(abs(np.array(stage.bars)[:, 1] - true[:-1]).max(), abs(written - true).max())
    report = (
        f"{HOURS} h at {speed:.0f} times real time: {len(numbers):,} of {total:,} samples, "
        f"{out_of_sequence(numbers)} out of "
        f"sequence; {len(stage.bars):,} bars, at most {drift:g} samples off; "
        f"MB by the hour {[round(mb) for mb in sizes]}"
    )
    assert (len(numbers), out_of_sequence(numbers), drift) == (total, 0, 0) and sizes[-1] < sizes[0] + 5, report
    return report
