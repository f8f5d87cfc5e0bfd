"""Calling other projects' readers, which log, warn and raise whatever they like."""

import contextlib
import importlib
import logging
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from eegterm.core.errors import EegtermError, reason
from eegterm.core.extras import install_advice

GZIP_MAGIC = b"\x1f\x8b"


def from_extra(module: str, path: Path, kind: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise EegtermError(
            f"{path} is {kind}, which needs eegterm's mne extra ({module} is missing)",
            install_advice("mne"),
        ) from error


def unzipped(head: bytes) -> bytes:
    """The start of a file, or of what it holds if it is gzip."""
    if head.startswith(GZIP_MAGIC):
        with contextlib.suppress(zlib.error):
            return zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(head, 256)
    return head


class _Errors(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


@contextlib.contextmanager
def reading(path: Path, kind: str, library: str) -> Iterator[list[str]]:
    """Keeps `library` off the terminal, and blames the file if it fails. Yields the errors it logs."""
    logger, errors = logging.getLogger(library), _Errors()
    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [errors], False
    try:
        with warnings.catch_warnings(action="ignore"):
            yield errors.messages
    except EegtermError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            cause = f"{Path(error.filename).name}: {reason(error)}"
        else:
            cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise EegtermError(
            f"cannot read {path} as {kind}: {cause}", "Check that it is whole, with any files that belong to it."
        ) from error
    finally:
        logger.handlers, logger.propagate = before
