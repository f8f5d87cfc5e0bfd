"""Bad packets of every kind, 10,000 a second, on the port that the signal comes in on."""

import random
import socket

from benchmarks.faults.stage import Stage, end, megabytes, out_of_sequence, packet, recorded, watch
from tests.support.running import on_schedule
from tests.support.terminal import Terminal

SECONDS, RATE = 20, 10_000
_HEAD = b'{"type": "timeSeriesRaw", "data": '


def bad_packets() -> list[bytes]:
    chance = random.Random(0)
    return [
        *(chance.randbytes(chance.randint(5, 1400)) for _ in range(40)),
        *(packet(0)[: chance.randint(5, 500)] for _ in range(40)),
        *(
            _HEAD + data + b"}"
            for data in (b"[]", b"null", b'[["x"]]', b"[[1], [1, 2]]", b"[[1], [2]]", b"[[[1]]]")
        ),
        _HEAD + b"[" * 5000,
        b"\x1b[2J[bold]" * 20,
        b"",
    ]


def run() -> str:
    stage, bad = Stage(), bad_packets()
    with stage.running(), Terminal(*stage.options, "--record", "a.bdf") as terminal:
        terminal.wait_for("REC 00:05")
        before = megabytes(terminal.process.pid)
        with socket.socket(type=socket.SOCK_DGRAM) as link:
            for first in on_schedule(range(0, SECONDS * RATE, 50), 50 / RATE):
                for number in range(first, first + 50):
                    link.sendto(bad[number % len(bad)], stage.inlet)
                terminal.drain(0)
        watch(terminal, 1)
        terminal.wait_for(f"{SECONDS * RATE:,} bad")
        pause_ms, after = stage.longest_pause_ms(), megabytes(terminal.process.pid)
        end(terminal)
    numbers = recorded("a.bdf")[1]
    report = (
        f"{SECONDS * RATE:,} bad packets, all counted; {len(numbers):,} good samples, "
        f"{out_of_sequence(numbers)} out of "
        f"sequence; no pause in OSC over {pause_ms:.0f} ms; {before:.0f} to {after:.0f} MB"
    )
    assert not out_of_sequence(numbers) and pause_ms < 200 and after < before + 10, report
    return report
