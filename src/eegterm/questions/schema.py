"""The frame store's format, and its place beside a recording."""

import hashlib
from pathlib import Path
from typing import NamedTuple

STORE_VERSION = 1
APPLICATION_ID = int.from_bytes(b"EEGT")
SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {STORE_VERSION};
CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE channels (number INTEGER PRIMARY KEY, name TEXT NOT NULL, unit TEXT NOT NULL);
CREATE TABLE frames (
    start_s REAL NOT NULL, end_s REAL NOT NULL, flagged INTEGER NOT NULL, artifacts TEXT NOT NULL,
    filled REAL NOT NULL, engagement REAL, focus TEXT NOT NULL, power BLOB NOT NULL, usable BLOB NOT NULL
);
CREATE TABLE faces (time_s REAL NOT NULL, mouth REAL NOT NULL, smile REAL NOT NULL, roll REAL NOT NULL);
CREATE TABLE markers (time_s REAL NOT NULL, duration_s REAL NOT NULL, label TEXT NOT NULL);
CREATE TABLE bars (time_s REAL NOT NULL, bar INTEGER NOT NULL);
CREATE TABLE filters (time_s REAL NOT NULL, description TEXT NOT NULL);
"""


class FrameRow(NamedTuple):
    start_s: float
    end_s: float
    flagged: bool
    artifacts: str
    filled: float
    engagement: float | None
    focus: str
    power: bytes
    """Little-endian float32, (channels, bands), in µV²."""
    usable: bytes
    """A byte for each channel."""


def store_path(recording: Path) -> Path:
    return recording.with_suffix(".sqlite")


def companion(store: Path, ending: str) -> Path:
    """One of the files that SQLite keeps beside a database while it is open."""
    return store.with_name(f"{store.name}-{ending}")


def fingerprint(recording: Path) -> str:
    """Of those parts of a BDF file that are settled once its first record is written."""
    with recording.open("rb") as file:
        head = file.read(256)
        rest = file.read(int(head[184:192]))
    # From the start date on, so that an anonymised file keeps its store; less the count of records.
    return hashlib.sha256(head[168:236] + head[244:] + rest).hexdigest()
