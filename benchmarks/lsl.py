"""Many channels at 1,000 Hz from LSL, in a network namespace that has only loopback."""

import contextlib
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

from benchmarks.terminal import EEGTERM, ENVIRONMENT, apart, in_terminal, peer, usage

WARM_UP_S = 8
MEASURED_S = 20
RECORDED_S = 60


@contextlib.contextmanager
def sending(channels: int) -> Iterator[None]:
    with subprocess.Popen(
        [*peer("lsl_sender"), str(channels)], env=ENVIRONMENT, stderr=subprocess.DEVNULL
    ) as sender:
        try:
            yield
        finally:
            sender.terminate()


def measure(command: list[str], seconds: float) -> tuple[float, float]:
    with in_terminal(command) as process:
        time.sleep(WARM_UP_S)
        return usage(process, seconds)


def beside_mne_lsl() -> None:
    ours = [*EEGTERM, "--source", "lsl:benchmark", "--headless"]
    peers = {"MNE-LSL": peer("mne_lsl_bands"), "MNE-LSL, tuned": [*peer("mne_lsl_bands"), "tuned"]}
    commands = {"eegterm": ours, "eegterm, with OSC": [*ours, "--osc", "9"], **peers}
    with sending(64):
        results = {name: measure(command, MEASURED_S) for name, command in commands.items()}
    for name, (cpu, megabytes) in results.items():
        ratio = results["eegterm"][0] / cpu
        print(f"  64 channels, {name:18} {cpu:5.1f}% of a core  {megabytes:4.0f} MB   eegterm / this {ratio:4.2f}")


def recording() -> None:
    with tempfile.TemporaryDirectory() as folder, sending(306):
        path = Path(folder) / "take.bdf"
        cpu, megabytes = measure([*EEGTERM, "--source", "lsl:benchmark", "--record", str(path)], RECORDED_S)
        raw = mne.io.read_raw_bdf(path, verbose="error")
        counts = np.round(raw.get_data([-1], units="uV")[0, : -round(raw.info["sfreq"])])
        gaps = sum("gap" in text for text in raw.annotations.description)
    print(
        f"  306 channels, recording, "
        f"dashboard {cpu:5.1f}% of a core  {megabytes:4.0f} MB   of {len(counts):,} samples, "
        f"{(np.diff(counts) % 100 != 1).sum()} out of sequence and {gaps} gaps"
    )


def main() -> None:
    apart("benchmarks.lsl")


if __name__ == "__main__":
    beside_mne_lsl()
    recording()
