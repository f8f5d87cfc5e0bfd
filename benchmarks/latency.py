"""From a UDP packet going in to the last OSC message of its frame coming out: 8 channels, dashboard running."""

import contextlib
import json
import socket
import time

import numpy as np
import psutil

from benchmarks.terminal import EEGTERM, in_terminal, peer

WARM_UP = 150
PACKETS = 750
PERIOD_S = 0.04


def measure(command: list[str]) -> list[float]:
    """Milliseconds for each packet. `command` has {inlet} and {outlet} for the ports."""
    random, times_ms = np.random.default_rng(0), []
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        inlet = probe.getsockname()
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind(("127.0.0.1", 0))
        with in_terminal([word.format(inlet=inlet[1], outlet=link.getsockname()[1]) for word in command]):
            time.sleep(4)
            began = time.perf_counter()
            for number in range(WARM_UP + PACKETS):
                packet = json.dumps(
                    {"type": "timeSeriesRaw", "data": random.normal(0, 20, (8, 10)).tolist()}
                ).encode()
                time.sleep(max(0.0, began + number * PERIOD_S - time.perf_counter()))
                link.setblocking(False)
                with contextlib.suppress(BlockingIOError):
                    while True:
                        link.recv(65535)
                link.settimeout(5)
                sent = time.perf_counter()
                link.sendto(packet, inlet)
                while b"/eeg/frame" not in link.recv(65535):
                    pass
                times_ms.append(1000 * (time.perf_counter() - sent))
    return times_ms[WARM_UP:]


def main() -> None:
    stolen_s, ports = psutil.cpu_times().steal, ["{inlet}", "{outlet}"]
    results = {
        # At the default rate of 20, one packet in five would have no frame of its own to time.
        "eegterm": measure([*EEGTERM, "--source", "udp:{inlet}", "--osc", "{outlet}", "--rate", "100"]),
        "plain script": measure([*peer("plain_script"), *ports]),
        "bare relay": measure([*peer("relay"), *ports]),
    }
    ours = np.median(results["eegterm"])
    for name, times_ms in results.items():
        median, p99 = np.percentile(times_ms, [50, 99])
        print(f"  {name:14} median {median:5.2f} ms   p99 {p99:5.2f} ms   eegterm / this {ours / median:4.2f}")
    print(f"  meanwhile the host took {psutil.cpu_times().steal - stolen_s:.1f} s of CPU from this machine")
