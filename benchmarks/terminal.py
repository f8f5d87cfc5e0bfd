"""Running a program as its user would, and measuring what it takes."""

import contextlib
import os
import pty
import subprocess
import sys
import termios
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

EEGTERM = [sys.executable, "-m", "eegterm"]
_UNWANTED = ("COLUMNS", "LINES", "SSH_CONNECTION", "SSH_TTY", "PYTHONDONTWRITEBYTECODE")
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in _UNWANTED} | {
    "TERM": "xterm-256color",
    "COLORTERM": "truecolor",
    "OPENBLAS_NUM_THREADS": "1",
}


def peer(name: str) -> list[str]:
    return [sys.executable, str(Path(__file__).parent / "peers" / f"{name}.py")]


def start_in_terminal(command: list[str]) -> tuple[subprocess.Popen, int]:
    """The process, and the master side of its 120x40 pseudo-terminal."""
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (40, 120))
    process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, env=ENVIRONMENT)
    os.close(slave)
    return process, master


@contextlib.contextmanager
def in_terminal(command: list[str]) -> Iterator[psutil.Process]:
    """Another process throws its output away."""
    process, master = start_in_terminal(command)
    drain = subprocess.Popen(["cat"], stdin=master, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    os.close(master)
    try:
        yield psutil.Process(process.pid)
    finally:
        process.terminate()
        process.wait()
        drain.wait()


def usage(parent: psutil.Process, seconds: float) -> tuple[float, float]:
    """Percent of one core over so long, and resident megabytes, each summed over every process."""
    family = [parent, *parent.children(recursive=True)]
    before_s = sum(sum(process.cpu_times()[:2]) for process in family)
    time.sleep(seconds)
    used_s = sum(sum(process.cpu_times()[:2]) for process in family) - before_s
    return 100 * used_s / seconds, sum(process.memory_info().rss for process in family) / 1e6


def peak_megabytes(process: subprocess.Popen) -> float:
    """Waits for it to end well. The kernel's own count would start from this process's size."""
    peak = 0
    while process.poll() is None:
        with contextlib.suppress(OSError, IndexError):
            peak = int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
        time.sleep(0.01)
    assert process.returncode == 0
    return peak * 1024 / 1e6


def is_apart() -> bool:
    return "EEGTERM_APART" in os.environ


def apart(module: str, *arguments: str) -> None:
    """Run a module with mounts of its own, and a network that has only loopback."""
    inside = ["unshare", "--net", "--mount", *["--map-root-user"] * (os.geteuid() != 0)]
    inside += ["sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable, "-m", module, *arguments]
    if status := subprocess.call(inside, env=ENVIRONMENT | {"EEGTERM_APART": "1"}):
        sys.exit(status)
