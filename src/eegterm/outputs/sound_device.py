"""The system's sound output, through miniaudio."""

import contextlib
import ctypes
import functools
from collections.abc import Callable, Generator, Iterator
from typing import Any

from eegterm.core.errors import EegtermError
from eegterm.core.stream import Floats
from eegterm.dsp.audio import RATE, pcm

_PERIOD_MS, _PERIODS = 30, 3
LATENCY = RATE * _PERIOD_MS * (_PERIODS - 1) // 1000
"""About how many frames the device holds before they are heard."""
ADVICE = "'eegterm audify FILE -o OUT.wav' writes the sound to a file."
_ALSA_NULL = "Discard all samples"
_REPORTERS = (
    ("libasound.so.2", "snd_lib_error_set_handler"),
    ("libjack.so.0", "jack_set_error_function"),
    ("libjack.so.0", "jack_set_info_function"),
)


@functools.cache
def _hush() -> object:
    """Stop ALSA and JACK from printing. Muting standard error would not do: the screen is drawn through it."""
    ignore = ctypes.CFUNCTYPE(None)(lambda: None)
    for library, setter in _REPORTERS:
        with contextlib.suppress(OSError, AttributeError):
            getattr(ctypes.CDLL(library), setter)(ignore)
    return ignore  # The cache keeps it alive for the libraries.


def _backends() -> list[Any]:
    """Not NULL, which plays to nowhere."""
    from miniaudio import Backend

    return [backend for backend in Backend if backend not in (Backend.NULL, Backend.CUSTOM)]


def playback_devices() -> list[str]:
    import miniaudio

    _hush()
    # With NULL as the last resort there is always a context; miniaudio does not clean up after a failed one.
    devices = miniaudio.Devices([*_backends(), miniaudio.Backend.NULL])
    try:
        names = [] if devices.backend == "Null" else [device["name"] for device in devices.get_playbacks()]
    except miniaudio.MiniaudioError:
        return []
    return [f"{name} ({devices.backend})" for name in names if not name.startswith(_ALSA_NULL)]


@contextlib.contextmanager
def speaker(pull: Callable[[int], Floats], period_ms: int = _PERIOD_MS, periods: int = _PERIODS) -> Iterator[None]:
    """The default device, which calls `pull` on a thread of its own for so many frames."""
    import miniaudio

    def feed() -> Generator[bytes, int, None]:
        frames = yield b""
        while True:
            frames = yield pcm(pull(frames)).tobytes()

    _hush()
    next(feeding := feed())
    with contextlib.ExitStack() as stack:
        try:
            device = miniaudio.PlaybackDevice(
                nchannels=1,
                sample_rate=RATE,
                buffersize_msec=period_ms,
                callback_periods=periods,
                backends=_backends(),
                app_name="eegterm",
            )
            stack.callback(device.close)
            device.start(feeding)
        except miniaudio.MiniaudioError as error:
            raise EegtermError("there is no sound device", ADVICE) from error
        yield
