"""Region files on a disk."""

from pathlib import Path

from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError, reason
from eegterm.core.notices import Notices
from eegterm.files.base import Recording
from eegterm.files.region_files.metadata import MAX_BYTES, PLACE, decode
from eegterm.files.region_files.recording import RegionRecording
from eegterm.files.units import ignore_units_option


def metadata_of(path: Path) -> Path | None:
    """The regions.json that `path` is, or that the folder `path` holds."""
    choices = (path, path / PLACE, path / Path(PLACE).name)
    return next((one for one in choices if one.absolute().match(PLACE) and one.is_file()), None)


def open_regions(path: Path, settings: SourceSettings, notices: Notices) -> Recording:
    with path.open("rb") as file:
        metadata = decode(file.read(MAX_BYTES + 1), str(path))
    folder = path.parent.resolve().parent
    for region in metadata.regions.values():
        if not (stored := folder / region.file).is_file():
            raise EegtermError(f"{stored} is missing", "Keep the metadata and regions folders side by side.")
        if (size := stored.stat().st_size) != metadata.size(region):
            raise EegtermError(f"{stored} has {size:,} bytes, not {metadata.size(region):,}", "Copy it again.")
    ignore_units_option(folder, settings.units, notices)
    return RegionRecording(folder, metadata, _Folder(folder), notices)


class _Folder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def read(self, file: str, start: int, stop: int) -> bytes:
        path = self._folder / file
        try:
            with path.open("rb") as opened:
                opened.seek(start)
                data = opened.read(stop - start)
        except OSError as error:
            raise EegtermError(f"cannot read {path}: {reason(error)}") from error
        if len(data) < stop - start:
            raise EegtermError(f"{path} was cut short while it was being read")
        return data

    def close(self) -> None:
        """No file stays open between reads."""
