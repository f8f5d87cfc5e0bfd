"""Region files on a web server, fetched a byte range at a time."""

import contextlib
import http.client
import posixpath
import re
import tempfile
import threading
from pathlib import Path
from urllib.parse import SplitResult, quote, unquote, urlsplit

from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError, reason
from eegterm.core.notices import Notices
from eegterm.files.base import Recording
from eegterm.files.region_files.connection import Connection
from eegterm.files.region_files.metadata import MAX_BYTES, PLACE, decode
from eegterm.files.region_files.recording import RegionRecording
from eegterm.files.region_files.span_cache import SpanCache
from eegterm.files.units import ignore_units_option

_EXAMPLE = f"Write it as in http://127.0.0.1:8000/{PLACE}."
_KEPT = "/%:@!$&'()*+,;=?"


def open_url(text: str, settings: SourceSettings, notices: Notices) -> Recording:
    try:
        url = _parse(text)
        connection = Connection(url)
    except (ValueError, http.client.InvalidURL) as error:
        raise EegtermError(f"cannot use the address '{text}': {error}", _EXAMPLE) from error
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(connection.close)
        metadata = decode(_document(connection, url.path), url.geturl())
        folder = posixpath.dirname(posixpath.dirname(url.path)).rstrip("/")
        sizes = {region.file: metadata.size(region) for region in metadata.regions.values()}
        path = Path(url.netloc + unquote(folder))
        ignore_units_option(path, settings.units, notices)
        recording = RegionRecording(path, metadata, _Server(url, folder, sizes, connection, notices), notices)
        cleanup.pop_all()
    return recording


def _parse(text: str) -> SplitResult:
    url = urlsplit(text.strip())
    if url.username is not None:
        raise EegtermError("eegterm sends no user name or password", "Reach the server through an SSH tunnel.")
    if url.scheme not in ("http", "https") or not url.hostname or url.port == 0:
        raise ValueError("it is not http:// or https:// and a host")
    url.hostname.encode("idna")
    path = url.path if url.path.endswith(".json") else f"{url.path.rstrip('/')}/{PLACE}"
    return url._replace(path=quote(path, _KEPT), query=quote(url.query, _KEPT), fragment="")


def _document(connection: Connection, path: str) -> bytes:
    data = bytearray()

    def attempt() -> None:
        response = connection.get(path, f"{len(data)}-" if data else "")
        if response.status == 200:
            data.clear()
        else:
            _stated_size(response, path, len(data))
        while len(data) <= MAX_BYTES and (chunk := connection.receive(MAX_BYTES)):
            data.extend(chunk)
        connection.release()

    connection.persist(path, attempt, data.__len__)
    return bytes(data)


def _stated_size(response: http.client.HTTPResponse, path: str, start: int) -> int | None:
    """Of the whole file. A part of it must begin at `start`."""
    if response.status == 200:
        return response.length
    match = re.fullmatch(r"bytes (\d{1,20})-\d+/(\d{1,20}|\*)", response.getheader("Content-Range", "").strip())
    if not match or int(match[1]) != start:
        raise EegtermError(f"the server sent other bytes of {path} than were asked for", "Try 'eegterm serve'.")
    return None if match[2] == "*" else int(match[2])


def _check(response: http.client.HTTPResponse, path: str, start: int, size: int) -> None:
    if (stated := _stated_size(response, path, start)) not in (None, size):
        raise EegtermError(f"{path} has {stated:,} bytes on the server, not {size:,}", "Copy it there again.")


class _Server:
    def __init__(
        self, url: SplitResult, folder: str, sizes: dict[str, int], connection: Connection, notices: Notices
    ) -> None:
        self._url, self._folder, self._sizes, self._notices = url, folder, sizes, notices
        self._connection = connection
        self._cache = SpanCache(self._fetch)
        self._downloads: dict[str, _Download] = {}
        self._lock = threading.Lock()

    def read(self, file: str, start: int, stop: int) -> bytes:
        with self._lock:
            return self._cache.read(file, start, stop)

    def close(self) -> None:
        downloads = list(self._downloads.values())
        for connection in (self._connection, *(download.connection for download in downloads)):
            connection.interrupt()
        # A thread that is still connecting cannot be woken, and is not worth waiting for.
        if self._lock.acquire(timeout=0.2):
            self._connection.close()
            for download in downloads:
                download.close()
            self._lock.release()

    def _fetch(self, file: str, start: int, stop: int) -> bytes:
        path, connection, data = f"{self._folder}/{file}", self._connection, bytearray()

        def attempt() -> None:
            while (at := start + len(data)) < stop and file not in self._downloads:
                response = connection.get(path, f"{at}-{stop - 1}")
                _check(response, path, at, self._sizes[file])
                if response.status == 200 and stop - at < self._sizes[file]:
                    self._download(file, path)
                    return
                while (left := stop - start - len(data)) and (chunk := connection.receive(left)):
                    data.extend(chunk)
                if start + len(data) == at:
                    raise ConnectionError("the connection was dropped")
                connection.release()

        connection.persist(path, attempt, data.__len__)
        return self._downloads[file].read(start, stop) if file in self._downloads else bytes(data)

    def _download(self, file: str, path: str) -> None:
        """The whole file is on its way, so it keeps the connection."""
        self._downloads[file] = _Download(self._connection, path, self._sizes[file])
        self._connection = Connection(self._url)
        self._notices.warn(
            "ranges", f"{self._url.netloc} ignores byte ranges, so a seek waits for all that lies before it."
        )


class _Download:
    """A file that only comes from its start. It is taken as far as it is needed, into a temporary file."""

    def __init__(self, connection: Connection, path: str, size: int) -> None:
        self.connection, self._path, self._size = connection, path, size
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 - closed by close()
        self._held = self._coming = 0
        """How many bytes are kept, and which one the answer gives next."""

    def read(self, start: int, stop: int) -> bytes:
        self.connection.persist(self._path, lambda: self._advance(stop), lambda: self._held)
        self._spool.seek(start)
        return self._spool.read(stop - start)

    def close(self) -> None:
        self.connection.close()
        self._spool.close()

    def _advance(self, stop: int) -> None:
        while self._held < stop:
            if not self.connection.is_answering:
                response = self.connection.get(self._path, f"{self._held}-")
                _check(response, self._path, self._held, self._size)
                self._coming = 0 if response.status == 200 else self._held
            if not (chunk := self.connection.receive(self._size - self._coming)):
                raise ConnectionError("the connection was dropped")
            try:
                self._spool.seek(self._coming)
                self._spool.write(chunk)
                self._spool.flush()
            except OSError as error:
                raise EegtermError(f"cannot keep {self._path} in a temporary file: {reason(error)}") from error
            self._coming += len(chunk)
            self._held = max(self._held, self._coming)
        if self._held == self._size:
            self.connection.close()
