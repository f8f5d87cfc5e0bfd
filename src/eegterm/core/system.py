"""Everything that differs between operating systems or reaches below Python."""

import contextlib
import functools
import os
import signal
import socket
import stat
import struct
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from eegterm.core.errors import EegtermError, reason

now: Callable[[], float] = time.perf_counter
"""The computer's clock in seconds: monotonic, fine-grained, and the same in every process."""

_MUTE_LOCK = threading.Lock()
_MUTED: list[int] = []
"""The real standard error, once for each thread that has it muted."""


def debugging() -> bool:
    return bool(os.environ.get("EEGTERM_DEBUG"))


def silence(descriptor: int) -> int:
    """Point a file descriptor at nothing. Returns a copy of what it was."""
    saved = os.dup(descriptor)
    with open(os.devnull, "wb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), descriptor)
    return saved


@contextlib.contextmanager
def native_output_muted() -> Iterator[None]:
    """Keep C libraries, which write straight to standard error, off the terminal."""
    with _MUTE_LOCK:
        sys.stderr.flush()
        _MUTED.append(_MUTED[0] if _MUTED else silence(2))
    try:
        yield
    finally:
        with _MUTE_LOCK:
            saved = _MUTED.pop()
            if not _MUTED:
                os.dup2(saved, 2)
                os.close(saved)


def on_termination(handler: Callable[[], object], on_hang_up: Callable[[], object] | None = None) -> None:
    """Call `handler` on Ctrl-C and `kill`. A signal that is being ignored, as under `nohup`, stays so."""
    for name, action in (("SIGINT", handler), ("SIGTERM", handler), ("SIGHUP", on_hang_up)):
        number = getattr(signal, name, None)
        if action and number is not None and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, functools.partial(_call, action))


def _call(action: Callable[[], object], *_: object) -> None:
    action()


def data_folder() -> Path:
    if chosen := os.environ.get("EEGTERM_DATA_DIR"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_data_path("eegterm", appauthor=False)


def private_folder() -> Path:
    """A folder that only this user can enter. Not XDG_RUNTIME_DIR, which goes with the last login."""
    if sys.platform == "win32":
        raise EegtermError("attaching needs Unix sockets, which Python lacks on Windows")
    folder = Path(os.environ.get("EEGTERM_RUNTIME_DIR") or f"/tmp/eegterm-{os.getuid()}")
    try:
        folder.mkdir(0o700, exist_ok=True)
        found = folder.lstat()
    except OSError as error:
        raise EegtermError(f"cannot use {folder}: {reason(error)}", "Set EEGTERM_RUNTIME_DIR.") from error
    if found.st_uid != os.getuid() or found.st_mode & 0o077 or not stat.S_ISDIR(found.st_mode):
        raise EegtermError(
            f"{folder} is not a folder of yours alone", "Give it mode 700, or set EEGTERM_RUNTIME_DIR to another."
        )
    return folder


def is_same_user(peer: socket.socket) -> bool:
    """Where the system cannot say, the private folder is the only guard."""
    if sys.platform != "linux":
        return True
    _, user, _ = struct.unpack("iII", peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return bool(user == os.getuid())


def apart_from_terminal() -> dict[str, Any]:
    """Popen arguments for a child that the terminal's signals do not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def in_background() -> dict[str, Any]:
    """Popen arguments for a child that Ctrl-C does not reach, and that will call `give_way`."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS}
    # Not a session of its own: Linux shares time among sessions first, and niceness counts only within one.
    return {"process_group": 0}


def give_way() -> None:
    """Lower this process's priority, and that of the threads it starts from now on."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.nice(10)


def allow_rebind(listener: socket.socket) -> None:
    """Let a restarted program have its TCP port back at once. On Windows the option would share the port."""
    if sys.platform != "win32":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
