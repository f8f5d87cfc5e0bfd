"""CPU and memory of the whole program: 8 channels at 120x40, 20 frames a second."""

import time

import numpy as np

from benchmarks.terminal import EEGTERM, in_terminal, peer, usage
from tests.support.cyton import EmulatedCyton

RANDOM = np.random.default_rng(0)
WARM_UP_S = 8
MEASURED_S = 20


def measure(command: list[str]) -> tuple[float, float]:
    with in_terminal(command) as parent:
        time.sleep(WARM_UP_S)
        return usage(parent, MEASURED_S)


def main() -> None:
    with EmulatedCyton(values=lambda first, stop: RANDOM.integers(-900, 900, (8, stop - first))) as board:
        cyton = measure([*EEGTERM, "--osc", "127.0.0.1:9", "--source", f"cyton:{board.port}"])
    results = {
        "eegterm": measure([*EEGTERM, "--osc", "127.0.0.1:9"]),
        "emulated Cyton": cyton,
        "headless": measure([*EEGTERM, "--osc", "127.0.0.1:9", "--headless"]),
        "Sparkline": measure(peer("sparklines")),
    }
    for name, (cpu, megabytes) in results.items():
        ratio = results["eegterm"][0] / cpu
        print(f"  {name:14} {cpu:5.1f}% of a core   {megabytes:4.0f} MB   eegterm / this {ratio:4.2f}")
