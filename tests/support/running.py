"""Running eegterm as a user does."""

import contextlib
import csv
import io
import os
import socket
import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "eegterm"]
SILENT = {
    "PULSE_SERVER": "unix:none",
    "ALSA_CONFIG_PATH": os.devnull,
    "JACK_DEFAULT_SERVER": "eegterm-none",
    "JACK_NO_START_SERVER": "1",
}
"""An environment in which no sound server of this computer's is found."""


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)


def table(*arguments):
    """The rows of `eegterm analyze`."""
    result = run("analyze", *arguments)
    assert result.returncode == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


@contextlib.contextmanager
def headless(*arguments, **options):
    """An engine that has written its first status line, so its ports are open."""
    process = subprocess.Popen(
        [*COMMAND, "--headless", *map(str, arguments)], stderr=subprocess.PIPE, text=True, **options
    )
    try:
        process.log = ""
        while " | " not in process.log:
            line = process.stderr.readline()
            assert line, process.log
            process.log += line
        yield process
    finally:
        process.kill()
        process.wait()
        process.stderr.close()


def finish(process, status=0):
    """Wait for a headless engine to end, and return all it wrote."""
    log = process.log + process.stderr.read()
    assert process.wait(60) == status, log
    return log


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, timeout_s=30):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


def on_schedule(items, period_s):
    """Each item at its own time, catching up after a hold-up as a real sender does."""
    began = time.monotonic()
    for index, item in enumerate(items):
        time.sleep(max(0, began + index * period_s - time.monotonic()))
        yield item


def read_until(process, words):
    """Follow a headless engine's log to the next line that has these words."""
    while words not in (line := process.stderr.readline()):
        assert line, f"'{words}' never came in:\n{process.log}"
        process.log += line
    process.log += line
    return line
