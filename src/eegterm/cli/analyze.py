"""eegterm analyze: the bar table."""

import argparse
import codecs
import contextlib
import csv
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from eegterm.cli.common import print_notices, settings_from
from eegterm.cli.entrainment import write_table
from eegterm.cli.progress import Progress
from eegterm.config.settings import BANDS, Power, Settings
from eegterm.core.errors import EegtermError, reason
from eegterm.core.notices import Notices
from eegterm.core.text import HEAD_BYTES, spreadsheet_text
from eegterm.dsp.spectrum import in_unit
from eegterm.engine.analysis import Analysis, Bar, refuse_clock
from eegterm.files.select import is_recording, open_recording

_FIRST_COLUMNS = "bar,start_s,end_s,samples,bpm,numerator,denominator,channel"
COLUMNS = (*_FIRST_COLUMNS.split(","), *BANDS, "quality", "artifacts", "notes", "velocity")
_POWERS = ",".join(["%.9g"] * len(BANDS))


def run(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    refuse_clock(settings)
    for name in options.files:  # Better now than after an hour's work on the files before it.
        Path(name).stat()
    with _output(options.output, [*options.files, options.config]) as output:
        if options.entrainment:
            write_table(options.files, settings, options, output)
        else:
            _write_bars(settings, options, output)
    return 0


def _write_bars(settings: Settings, options: argparse.Namespace, output: TextIO) -> None:
    several = len(options.files) > 1
    header = ",".join((*COLUMNS, "file") if several else COLUMNS) + "\n"
    with Progress(len(options.files), shown=not output.isatty()) as progress:
        for name in options.files:
            progress.begin(Path(name).name)
            notices, last = Notices(), f",{_field(name)}\n" if several else "\n"
            with open_recording(Path(name), settings.source, notices) as recording:
                analysis = Analysis(recording, settings, notices, options.channels)
                output.write(header)  # A file that cannot be read prints none.
                header, names = "", [_field(name) for name in analysis.channels]
                for bar in analysis.bars():
                    progress.reach(bar.end_s / recording.duration_s)
                    output.write(_rows(bar, names, options.power, last))
            print_notices(notices)


def _rows(bar: Bar, names: list[str], unit: Power, last: str) -> str:
    """Made by hand, as the csv module takes twice as long."""
    first = f"{bar.bar},{bar.start_s:.6f},{bar.end_s:.6f},{bar.samples},"
    first += f"{bar.bpm:.6g},{bar.numerator},{bar.denominator}"
    more = f"{'+'.join(bar.artifacts)},{bar.notes},{'' if bar.velocity is None else f'{bar.velocity:.4g}'}{last}"
    return "".join(
        f"{first},{name},{_POWERS % tuple(power)},{quality},{more}"
        for name, power, quality in zip(names, in_unit(bar.power, unit).tolist(), bar.quality, strict=True)
    )


def _field(text: str) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow([spreadsheet_text(text)])
    return line.getvalue()


@contextlib.contextmanager
def _output(name: str | None, inputs: list[str | None]) -> Iterator[TextIO]:
    """An old table is replaced only by a finished one, and a recording never is."""
    if name in (None, "-"):
        yield sys.stdout
        return
    path = Path(str(name))
    if path.is_file():
        if any(given and Path(given).exists() and path.samefile(given) for given in inputs):
            raise EegtermError(f"{path} is an input, and eegterm never overwrites one", "Choose another name.")
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        is_table = head.removeprefix(codecs.BOM_UTF8).startswith(
            (_FIRST_COLUMNS.encode(), b"channel,level,rate_hz")
        )
        if not is_table and (head.startswith(b"MThd") or is_recording(path, head)):
            raise EegtermError(f"{path} is a recording, and eegterm never overwrites one", "Choose another name.")
    in_place = path.is_symlink() or (path.exists() and not path.is_file())
    draft = path if in_place else path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8", newline="") as table:
            yield table
        if not in_place:
            draft.replace(path)
    except OSError as error:
        raise EegtermError(f"cannot write {path}: {reason(error)}") from error
    finally:
        if not in_place:
            with contextlib.suppress(OSError):
                draft.unlink()
