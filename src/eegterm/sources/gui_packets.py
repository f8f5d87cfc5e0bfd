"""The JSON packets of the OpenBCI GUI and of the bridges that imitate it."""

import contextlib
import json
import re
from typing import Annotated, Literal, NamedTuple

import msgspec
import numpy as np

from eegterm.core.limits import MAX_JSON_DEPTH
from eegterm.core.nesting import is_too_deep
from eegterm.core.stream import Floats

_TYPE = re.compile(rb'"type"\s*:\s*"(\w+)"')
_SIGNAL_TYPES = ("eeg", "timeseriesraw", "timeseriesfilt", "timeseriesfiltered")
_MARKER_BYTES = 4


class BadPacket(Exception):
    """The message completes "the packet ..."."""


class Packet(NamedTuple):
    kind: str
    samples: Floats
    """(channels, samples); NaN where the sender gave no number."""


class _Usual(msgspec.Struct, forbid_unknown_fields=True):
    type: Literal["timeSeriesRaw", "timeSeriesFilt", "timeSeriesFiltered"]
    data: Annotated[list[Annotated[list[float], msgspec.Meta(min_length=1)]], msgspec.Meta(min_length=1)]


_decode_usual = msgspec.json.Decoder(_Usual).decode


def parse_packet(data: bytes) -> Packet | None:
    """None for the GUI's other streams, which may share the port and are not always valid JSON."""
    with contextlib.suppress(ValueError):  # What today's GUI sends is read in a third of the time.
        usual = _decode_usual(data)
        return Packet(usual.type.lower(), np.array(usual.data))
    named = _TYPE.search(data)
    kind = named[1].decode().lower() if named else ""
    if (named and kind not in _SIGNAL_TYPES) or (len(data) == _MARKER_BYTES and not data.isalpha()):
        return None
    if is_too_deep(data):
        raise BadPacket(f"is nested more than {MAX_JSON_DEPTH} deep")
    try:
        message = json.loads(data)
    except (ValueError, RecursionError):
        raise BadPacket("is not valid JSON") from None
    if not (named and isinstance(message, dict) and isinstance(message.get("data"), list)):
        raise BadPacket("has no 'type' or no 'data' list")
    try:
        values = np.array(message["data"], np.float64)
    except (ValueError, TypeError, OverflowError):
        raise BadPacket("has 'data' that is not a table of numbers") from None
    if not values.size or values.ndim > 2:
        raise BadPacket("has 'data' that is empty or nested too deeply")
    if values.ndim == 1:
        return Packet(kind, values[:, None])
    return Packet(kind, values.T if kind == "eeg" else values)
