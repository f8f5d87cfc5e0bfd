"""Reading a frame store, which may be being written, left by a crash, or in a read-only folder."""

import contextlib
import itertools
import json
import math
import shutil
import sqlite3
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eegterm.core.errors import EegtermError, reason
from eegterm.core.stream import Channel, Event, SignalInfo
from eegterm.questions.frames import Take, gather
from eegterm.questions.schema import APPLICATION_ID, STORE_VERSION, FrameRow, companion


class UnusableStore(EegtermError):
    """Nothing is lost but time and face values: the frames can be computed again."""


class Stored(NamedTuple):
    take: Take
    about: dict[str, str]


def read_store(path: Path, until_s: float = math.inf) -> Stored:
    try:
        try:
            return _read(path, path.name, until_s)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY):
                raise
        # Replaying a crash's log takes an index file, which SQLite cannot make in a read-only folder.
        with tempfile.TemporaryDirectory(prefix="eegterm-") as folder:
            for part in (path, *filter(Path.exists, [companion(path, "wal")])):
                shutil.copyfile(part, Path(folder, part.name))
            return _read(Path(folder, path.name), path.name, until_s)
    except OSError as error:
        raise UnusableStore(f"{path.name} cannot be read ({reason(error)})") from error
    except (sqlite3.Error, ValueError, TypeError, KeyError) as error:
        raise UnusableStore(f"{path.name} is damaged or not a frame store ({error})") from error


def _read(path: Path, name: str, until_s: float) -> Stored:
    with contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as connection:
        ask = connection.execute
        ask("BEGIN")
        if ask("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise UnusableStore(f"{name} is not a frame store of eegterm's")
        if (version := ask("PRAGMA user_version").fetchone()[0]) > STORE_VERSION:
            raise EegtermError(
                f"{name} is a frame store of version {version}, and this eegterm reads up to {STORE_VERSION}",
                "Upgrade eegterm, or move the store away to have the frames computed.",
            )
        about = dict(ask("SELECT key, value FROM about"))
        listed = ask("SELECT name, unit FROM channels ORDER BY number")
        channels = tuple(Channel(str(channel), unit=str(unit)) for channel, unit in listed)
        try:
            info = SignalInfo(float(about["fs"]), channels, about["simulated"] == "1")
        except EegtermError as error:
            raise ValueError(error.cause) from error
        rows = ask(f"SELECT {', '.join(FrameRow._fields)} FROM frames WHERE end_s <= ? ORDER BY rowid", [until_s])
        frames = gather(map(FrameRow._make, rows), len(channels))

        def timed(table: str, columns: str) -> sqlite3.Cursor:
            return ask(f"SELECT time_s, {columns} FROM {table} WHERE time_s <= ? ORDER BY time_s, rowid", [until_s])

        faces = np.fromiter(itertools.chain.from_iterable(timed("faces", "mouth, smile, roll")), float)
        filters = [str(description) for _, description in timed("filters", "description")]
        take = Take(
            info,
            frames,
            0.0,
            float(frames.end_s.max(initial=0)),
            f"stored in {name}",
            "; then ".join(filters[:4]) + "; and more" * (len(filters) > 4),
            [Event(at, str(label), float(length)) for at, label, length in timed("markers", "label, duration_s")],
            [(at, int(bar)) for at, bar in timed("bars", "bar")],
            faces.reshape(-1, 4),
            tuple((float(low), float(high)) for low, high in json.loads(about["edges"])),
        )
        if len(take.edges) != frames.power.shape[2]:
            raise ValueError("its bands are not five")
        return Stored(take, about)
