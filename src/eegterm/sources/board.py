"""Any board that BrainFlow drives."""

import contextlib
import re
import time
from typing import Any

import numpy as np

from eegterm.config.settings import SourceSettings
from eegterm.core.converters import converter_channel
from eegterm.core.errors import EegtermError, suggest
from eegterm.core.notices import Notices
from eegterm.core.stream import Channel, Floats, SignalInfo, unique_names
from eegterm.core.system import native_output_muted, now
from eegterm.dsp.counter import LossCounter
from eegterm.sources import boards
from eegterm.sources.base import Delivery, Source
from eegterm.sources.ports import check_port

_POLL_S = 0.001
_BUFFER_S = 20
_SILENCE_S = 0.6
_ADVICE = {
    "UNABLE_TO_OPEN_PORT_ERROR": "Check the port's name, and close other programs that use it.",
    "SET_PORT_ERROR": "Check that this is the board's serial port.",
    "BOARD_NOT_READY_ERROR": "Switch the board on, and check its battery and its dongle.",
    "INVALID_ARGUMENTS_ERROR": "Give its port or address, as in --source {name}:PORT, or set [source.board].",
}


class BoardSource(Source):
    polled = gives_up = True

    def __init__(self, name: str, argument: str, settings: SourceSettings, notices: Notices) -> None:
        if name == "ganglion" and not _is_serial_port(argument) and "serial_port" not in settings.board:
            name = "ganglion-native"
        self.name = name
        self._where = f"{name} on {argument}" if argument else name
        self._driver = boards.driver()
        self._parameters = self._input_parameters(argument, settings)
        self._board: Any = None
        self._arrival_s = now()
        ids = boards.board_names()
        # A playback or streaming board carries the signal of another.
        layout = next((n for n, number in ids.items() if number == self._parameters.master_board), name)
        self._description = description = self._driver.BoardShim.get_board_descr(ids[layout])
        self.label = str(description.get("name", name))
        self.rows: list[int] = next(
            (description[k] for k in ("eeg_channels", "emg_channels", "ecg_channels") if description.get(k)),
            [],
        )
        if not self.rows:
            advice = "Set master_board under [source.board]." if ids[name] < -1 else ""
            raise EegtermError(f"the board {name} has no EEG, EMG or ECG channels", advice)
        fs = float(description["sampling_rate"])
        if settings.fs not in (None, fs):
            notices.warn("fs", f"{self.label} runs at {fs:g} Hz, so --fs is not used.")
        given = description.get("eeg_names", "").split(",") + [""] * len(self.rows)
        self.fs, self.gain, self.has_gain = fs, settings.gain or 24.0, name.startswith("cyton")
        self.resistance_rows: list[int] = description.get("resistance_channels", [])
        self._setup = ""
        if self.has_gain and self.gain != 24:
            self._setup = "".join(boards.channel_command(row, self.gain) for row in range(len(self.rows)))
        elif settings.gain and not layout.startswith("cyton"):
            notices.warn("gain", f"{self.label} has no gain to set, so --gain is not used.")
        rail_uv = boards.rail_uv(layout, self.gain)
        channels = (
            converter_channel(label, rail_uv) if rail_uv else Channel(label)
            for label in unique_names(given[: len(self.rows)])
        )
        self._info = SignalInfo(fs, tuple(channels), simulated=layout == "synthetic")
        self._losses = LossCounter(boards.counter_rule(layout), fs)

    def connect(self, timeout_s: float) -> SignalInfo:
        try:
            with native_output_muted():
                self._board = self._driver.BoardShim(boards.board_names()[self.name], self._parameters)
                self._board.prepare_session()
                if self._setup:
                    self._board.config_board(self._setup)
                self._board.start_stream(round(_BUFFER_S * self._info.fs))
        except self._driver.BrainFlowError as error:
            code = str(error).partition(":")[0]
            advice = _ADVICE.get(code, "Check that it is on and in range.").format(name=self.name)
            words = code.removesuffix("_ERROR").replace("_", " ").lower()
            raise EegtermError(f"cannot connect to {self._where}: {words}", advice) from error
        self._arrival_s = now()
        return self._info

    def read(self, timeout_s: float) -> Delivery | None:
        until_s = now() + timeout_s
        while not self._board.get_board_data_count():
            if now() >= until_s:
                return None
            time.sleep(_POLL_S)
        if now() - self._arrival_s > _SILENCE_S:
            time.sleep(0.1)  # Samples that were only held up come in a rush: see all of it before counting loss.
        table = self._board.get_board_data()
        self._arrival_s = now()
        # BrainFlow's own timestamps follow the wall clock, which can step.
        arrivals_s = np.full(table.shape[1], self._arrival_s)
        counts = table[self._description["package_num_channel"]]
        return Delivery(self._losses.split(table[self.rows], counts, arrivals_s), self._arrival_s)

    def command(self, text: str) -> None:
        try:
            self._board.config_board(text)
        except self._driver.BrainFlowError as error:
            raise EegtermError(f"{self._where} did not take the command {text}", "Check its link.") from error

    def collect(self, seconds: float, by_clock: bool = False) -> Floats:
        """All of BrainFlow's rows for the next so many seconds, of signal or of the clock."""
        self._board.get_board_data()
        began_s = now()
        while now() - began_s < seconds or not (
            by_clock or self._board.get_board_data_count() >= seconds * self.fs
        ):
            if now() - began_s > seconds + 3:
                raise EegtermError(f"no signal from {self._where}", "Check its power and its link.")
            time.sleep(0.02)
        table: Floats = self._board.get_board_data()
        return table

    def close(self) -> None:
        if self._board is not None:
            # stop_stream() raises once the board is unplugged; releasing stops the stream as well.
            with native_output_muted(), contextlib.suppress(self._driver.BrainFlowError):
                self._board.release_session()
            self._board = None

    def _input_parameters(self, argument: str, settings: SourceSettings) -> Any:
        parameters = self._driver.BrainFlowInputParams()
        options: dict[str, str | int] = {**_address_options(self.name, argument), **settings.board}
        for key, value in options.items():
            if key not in vars(parameters):
                raise EegtermError(f"there is no setting 'source.board.{key}'", suggest(key, vars(parameters)))
            if key == "master_board" and (master := boards.find_board(str(value))):
                value = boards.board_names()[master]
            try:
                setattr(parameters, key, type(getattr(parameters, key))(value))
            except ValueError:
                raise EegtermError(f"source.board.{key} cannot be {value!r}", "It takes a whole number.") from None
        check_port(parameters.serial_port)
        return parameters


def _is_serial_port(argument: str) -> bool:
    return argument.startswith(("/", "\\\\")) or re.fullmatch(r"COM\d+", argument, re.IGNORECASE) is not None


def _address_options(name: str, argument: str) -> dict[str, str | int]:
    """What follows the board's name, as the BrainFlow parameter that its form implies."""
    if not argument:
        return {}
    if name == "playback-file":
        return {"file": argument}
    if _is_serial_port(argument) or name in ("cyton", "cyton-daisy"):
        return {"serial_port": argument}
    if re.fullmatch(r"([0-9a-f]{2}:){5}[0-9a-f]{2}|[0-9a-f-]{36}", argument, re.IGNORECASE):
        return {"mac_address": argument}
    if match := re.fullmatch(r"(\d+(?:\.\d+){3})(?::(\d+))?", argument):
        return {"ip_address": match[1], "ip_port": int(match[2] or 0)}
    return {"serial_number": argument}
