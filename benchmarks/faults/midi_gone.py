"""The MIDI clock's sender vanishes with no Stop, and comes back."""

import contextlib
import itertools
import socket
import threading
from collections.abc import Iterator

from benchmarks.faults.stage import Stage, end, out_of_sequence, recorded, watch
from tests.support.running import free_port, on_schedule
from tests.support.terminal import Terminal

TIMES = 5


@contextlib.contextmanager
def ticking(port: int) -> Iterator[None]:
    """Start, then clock at 120 BPM."""
    done = threading.Event()

    def send() -> None:
        with socket.create_connection(("127.0.0.1", port)) as link, contextlib.suppress(OSError):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for message in on_schedule(itertools.chain([b"\xfa"], itertools.repeat(b"\xf8")), 1 / 48):
                if done.is_set():
                    return
                link.send(message)

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def run() -> str:
    stage, port, carried = Stage(), free_port(socket.SOCK_STREAM), []
    with stage.running(), Terminal(*stage.options, "--tempo", f"midi-tcp:{port}", "--record", "a.bdf") as terminal:
        terminal.wait_for("REC 00:01")
        for _ in range(TIMES):
            with ticking(port):
                terminal.wait_for("locked")
                watch(terminal, 3)
            terminal.wait_for("LOST")
            before = len(stage.bars)
            watch(terminal, 4.2)
            carried.append([int(bar[2]) for bar in stage.bars[before:]])
        pause_ms = stage.longest_pause_ms()
        end(terminal)
    lengths, broken = [length for bars in carried for length in bars], out_of_sequence(recorded("a.bdf")[1])
    report = (
        f"{TIMES} times: shown as lost, and locked again; {len(lengths)} bars went on without it, "
        f"{min(lengths)} to "
        f"{max(lengths)} samples long; {broken} samples out of sequence; no pause in OSC over {pause_ms:.0f} ms"
    )
    assert min(map(len, carried)) >= 2 and max(abs(length - 500) for length in lengths) <= 5, report
    assert not broken and pause_ms < 200, report
    return report
