"""BrainVision, EEGLAB and FIF: recognising them, and handing them to MNE under the names it insists on."""

import contextlib
import gzip
import io
import re
import shutil
import struct
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError
from eegterm.core.limits import MAX_CHANNELS
from eegterm.core.notices import Notices
from eegterm.core.text import open_text
from eegterm.files.base import Recording
from eegterm.files.libraries import GZIP_MAGIC, from_extra, reading, unzipped
from eegterm.files.mat_values import number
from eegterm.files.mne_raw import MneRecording
from eegterm.files.units import ignore_units_option

_FIF_MAGIC = bytes.fromhex("000000640000001f00000014")
_BRAINVISION = re.compile(rb"(?:\xef\xbb\xbf)?\s*Brain ?Vision [\w -]*Header File")
_HEADERS = {".eeg": (".vhdr", ".ahdr"), ".dat": (".vhdr",), ".vmrk": (".vhdr",), ".fdt": (".set",)}


def is_fif(head: bytes) -> bool:
    return unzipped(head).startswith(_FIF_MAGIC)


def is_brainvision(head: bytes) -> bool:
    return bool(_BRAINVISION.match(head))


def header_of(path: Path) -> Path | None:
    """The file that describes `path`, if that holds only samples or markers."""
    headers = (path.with_suffix(ending) for ending in _HEADERS.get(path.suffix.lower(), ()))
    return next((header for header in headers if header.is_file()), None)


def open_fif(path: Path, settings: SourceSettings, notices: Notices, quick: bool = False) -> Recording:
    with path.open("rb") as file:
        ending = ".fif.gz" if file.read(2) == GZIP_MAGIC else ".fif"

    def load(mne: Any, name: Path) -> Any:
        with gzip.open(path) if ending == ".fif.gz" else path.open("rb") as file:
            _check_tags(file)
        return mne.io.read_raw_fif(name, allow_maxshield=True, verbose="error")

    return _open(path, "FIF", load, (ending,), (), settings, notices, quick)


def _check_tags(file: io.BufferedIOBase) -> None:
    """Each tag of a FIF file says where the next is, and MNE would follow a circle of them for ever."""
    at, jumps = 0, set()
    while at >= 0 and file.seek(at) == at and len(tag := file.read(16)) == 16:
        size, following = struct.unpack(">8xii", tag)
        if size < 0 or following in jumps:
            raise ValueError(f"its tag at byte {at:,} is damaged")
        if following:
            jumps.add(following)
        at = following or at + 16 + size


def open_brainvision(path: Path, settings: SourceSettings, notices: Notices, quick: bool = False) -> Recording:
    with open_text(path) as file:
        entries = {
            key.lower(): value.strip() for key, value in re.findall(r"^(\w+) *=(.*)", file.read(2**20), re.M)
        }
    # MNE sizes its arrays by this number before it looks at anything else.
    count = entries.get("numberofchannels", "")
    if not (count.isdecimal() and len(count) < 9 and 1 <= int(count) <= MAX_CHANNELS):
        raise EegtermError(f"{path} gives NumberOfChannels as '{count}'", f"eegterm takes 1 to {MAX_CHANNELS}.")
    if (domain := entries.get("datatype", "TIMEDOMAIN")).upper() != "TIMEDOMAIN":
        raise EegtermError(f"{path} holds {domain} data", "eegterm reads signals over time.")
    companions = [entries[key] for key in ("datafile", "markerfile") if entries.get(key)]

    def load(mne: Any, name: Path) -> Any:
        if "markerfile" in entries and not (path.parent / entries["markerfile"]).is_file():
            notices.warn(
                "markers", f"{path.name} names the marker file '{entries['markerfile']}', which is missing."
            )
        return mne.io.read_raw_brainvision(name, verbose="error")

    return _open(path, "BrainVision", load, (".vhdr", ".ahdr"), companions, settings, notices, quick)


def open_eeglab(
    path: Path, dataset: dict[str, Any], settings: SourceSettings, notices: Notices, quick: bool = False
) -> Recording:
    """`dataset` is the file's own struct. It is emptied, because MNE loads the samples again."""
    trials = number(dataset.get("trials")) or 1
    companions = [dataset["data"]] if isinstance(dataset["data"], str) else []
    dataset.clear()

    def load(mne: Any, name: Path) -> Any:
        if trials == 1:
            return mne.io.read_raw_eeglab(name, verbose="error")
        epochs = mne.read_epochs_eeglab(name, verbose="error")
        samples, fs = epochs.get_data().transpose(1, 0, 2), epochs.info["sfreq"]
        notices.warn("joined", f"{path.name}: its {len(epochs)} epochs are joined end to end, each with an event.")
        labels = {code: label for label, code in epochs.event_id.items()}
        onsets = [count * samples.shape[2] / fs - epochs.tmin for count in range(len(epochs))]
        raw = mne.io.RawArray(samples.reshape(len(samples), -1), epochs.info, verbose="error")
        return raw.set_annotations(mne.Annotations(onsets, 0, [labels[code] for code in epochs.events[:, 2]]))

    return _open(path, "EEGLAB", load, (".set",), companions, settings, notices, quick)


def _open(
    path: Path,
    kind: str,
    load: Callable[[Any, Path], Any],
    endings: tuple[str, ...],
    companions: Iterable[str],
    settings: SourceSettings,
    notices: Notices,
    quick: bool,
) -> Recording:
    mne = from_extra("mne", path, f"in {kind} format")
    ignore_units_option(path, settings.units, notices)
    with contextlib.ExitStack() as cleanup, reading(path, kind, "mne"):
        name = path
        if not path.name.endswith(endings) or path.name in endings:
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
            name = folder / f"{path.stem}_{endings[0]}"
            _link(path, name)
            for companion in {Path(companion).name for companion in companions}:
                if (path.parent / companion).is_file():
                    _link(path.parent / companion, folder / companion)
        recording = MneRecording(path, kind, load(mne, name), notices)
        if not quick:
            list(recording.finish())
        recording.cleanup.push(cleanup.pop_all())
        return recording


def _link(target: Path, name: Path) -> None:
    try:
        name.symlink_to(target.resolve())
    except OSError:  # Windows keeps symbolic links for administrators.
        if not name.is_symlink():
            shutil.copyfile(target, name)
