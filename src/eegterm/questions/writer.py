"""Writing a frame store. Each batch is one transaction, so a crash leaves all the batches before it."""

import contextlib
import shutil
import sqlite3
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from eegterm.core.errors import EegtermError
from eegterm.core.stream import SignalInfo
from eegterm.questions.schema import SCHEMA, companion

LEAST_FREE_BYTES = 50_000_000
"""The last of the disk is left to the recording."""
_READERS_WAIT_S = 2.0


class StoreWriter:
    def __init__(self, path: Path, info: SignalInfo, about: Mapping[str, str]) -> None:
        self._path = path
        self._check_room()
        for taken in (path, *(companion(path, ending) for ending in ("wal", "shm", "journal"))):
            if taken.exists():
                raise EegtermError(f"{taken.name} exists, and eegterm never overwrites a file")
        path.touch(exist_ok=False)
        self._connection = connection = sqlite3.connect(path)
        try:
            connection.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; BEGIN; {SCHEMA}")
            self._insert("about", ("fs", repr(info.fs)))
            self._insert("about", ("simulated", str(int(info.simulated))))
            for entry in about.items():
                self._insert("about", entry)
            for number, channel in enumerate(info.channels, 1):
                self._insert("channels", (number, channel.name, channel.unit))
            connection.commit()
        except sqlite3.Error:
            connection.close()
            for made in (path, companion(path, "wal"), companion(path, "shm")):
                made.unlink(missing_ok=True)
            raise

    def add(self, rows: Iterable[tuple[str, Sequence[object]]]) -> None:
        """Each row comes with the name of its table."""
        self._check_room()
        with self._connection:
            for table, row in rows:
                self._insert(table, row)

    def close(self) -> None:
        """Without its log the store is one file, which opens in a read-only folder. A reader can prevent that."""
        with contextlib.closing(self._connection):
            deadline_s = time.monotonic() + _READERS_WAIT_S
            self._connection.execute("PRAGMA busy_timeout = 0")
            while time.monotonic() < deadline_s:
                try:
                    self._connection.execute("PRAGMA journal_mode = DELETE")
                except sqlite3.Error as error:
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                        return
                    time.sleep(0.05)
                else:
                    return

    def _insert(self, table: str, row: Sequence[object]) -> None:
        # A label from a terminal may hold lone surrogates, which are not UTF-8.
        values = [value.encode(errors="replace").decode() if isinstance(value, str) else value for value in row]
        self._connection.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(values))})", values)

    def _check_room(self) -> None:
        if shutil.disk_usage(self._path.parent).free < LEAST_FREE_BYTES:
            raise EegtermError("the disk is nearly full")
